import { FolderReader } from "../coordinator/ledger/folder-ledger.js";
import { journalRecords } from "../coordinator/ledger/journal.js";
import type { LedgerReader } from "../coordinator/ledger/ledger.js";
import { InputError } from "../shared/errors.js";

export interface StoredExperiment {
  ledger: LedgerReader;
  id: string;
}

/** Submitting again appends to the journal, so that the last submission can be anywhere in it. */
async function lastSubmitted(ledger: LedgerReader, id: string): Promise<number> {
  let time = -Infinity;
  for await (const record of journalRecords(ledger, id)) if (record.submitted) time = record.time;
  return time;
}

/** A folder gains a generation each time its experiment grows. This finds the one that was submitted last. */
export async function experimentInFolder(folder: string): Promise<StoredExperiment> {
  const ledger = new FolderReader(folder);
  let latest: { id?: string; time: number } = { time: -Infinity };
  for (const id of await ledger.experiments()) {
    const time = await lastSubmitted(ledger, id);
    if (time > latest.time) latest = { id, time };
  }
  if (latest.id === undefined) {
    throw new InputError(`${folder} holds no experiment yet. Start one with: mcgrid run STUDY --out ${folder}`);
  }
  return { ledger, id: latest.id };
}
