import { FolderReader, isLedger } from "../coordinator/ledger/folder-ledger.js";
import { Journal, journalOutline, submittedExperiment } from "../coordinator/ledger/journal.js";
import { FINAL_STATUS, type LedgerReader } from "../coordinator/ledger/ledger.js";
import { readResults } from "../coordinator/ledger/read-results.js";
import { StoredProgress } from "../coordinator/ledger/stored-progress.js";
import { InputError } from "../shared/errors.js";
import { type Blobs, blobsOf } from "../shared/experiment/plan/blobs.js";
import type { Plan } from "../shared/experiment/plan/plan.js";
import { assembleResult } from "../shared/experiment/results/assemble-result.js";
import { Status } from "../shared/messages.js";
import type { StreamedResult } from "../shared/result.js";
import { shellQuoted } from "../shared/wording.js";

export interface StoredPlan extends Plan {
  /** The ledger that it was read from, if any. */
  folder?: string;
}

interface StoredExperiment {
  ledger: FolderReader;
  id: string;
}

/** Submitting again appends to the journal, so the last submission can be anywhere in it. */
async function lastSubmitted(ledger: LedgerReader, id: string): Promise<number> {
  let time = -Infinity;
  for await (const record of journalOutline(ledger, id)) if (record.submitted) time = record.time;
  return time;
}

/** A folder gains a generation each time its experiment grows. This finds the one that was submitted last. */
export async function latestExperiment(ledger: LedgerReader): Promise<string | undefined> {
  let latest: { id?: string; time: number } = { time: -Infinity };
  for (const id of await ledger.experiments()) {
    const time = await lastSubmitted(ledger, id);
    if (time > latest.time) latest = { id, time };
  }
  return latest.id;
}

/** Without an id, it is the folder's latest experiment. */
export async function experimentInFolder(folder: string, known?: string): Promise<StoredExperiment> {
  const ledger = new FolderReader(folder);
  const id = known ?? (await latestExperiment(ledger));
  if (id === undefined) {
    throw new InputError(
      `${folder} holds no experiment yet. Start one with: mcgrid run STUDY --out ${shellQuoted(folder)}`,
    );
  }
  return { ledger, id };
}

/** Undefined if the folder does not exist yet, or has not begun that experiment. */
export async function statusInFolder(folder: string, id: string): Promise<Status | undefined> {
  if (!isLedger(folder)) return undefined;
  const ledger = new FolderReader(folder);
  for await (const bytes of ledger.read(id, FINAL_STATUS)) return Status.decode(bytes);
  const journal = await Journal.read(ledger, id);
  return journal?.status((await StoredProgress.read(ledger, journal)).total);
}

export function resultIn(ledger: LedgerReader, id: string): Promise<StreamedResult> {
  return assembleResult(readResults(ledger, id));
}

/** What the folder holds so far. */
export async function resultInFolder(folder: string): Promise<StreamedResult> {
  const { ledger, id } = await experimentInFolder(folder);
  return resultIn(ledger, id);
}

/** The experiment as it was submitted, with its data and its code. */
export async function planInFolder(folder: string, known?: string): Promise<StoredPlan> {
  const { ledger, id } = await experimentInFolder(folder, known);
  const damaged = (what: string): InputError =>
    new InputError(`${folder} has lost ${what}. The command that made it restores it.`);
  const experiment = await submittedExperiment(ledger, id);
  if (!experiment) throw damaged("its experiment");
  const blobs: Blobs = new Map();
  for (const hash of blobsOf(experiment)) {
    const bytes = await ledger.getBlob(hash);
    if (!bytes) throw damaged(`its copy of the study's code or data (blobs/${hash})`);
    blobs.set(hash, bytes);
  }
  return { experiment, blobs, folder };
}
