import { FolderLedger } from "../../coordinator/ledger/folder-ledger.js";
import { JOURNAL } from "../../coordinator/ledger/ledger.js";
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { type CellResult, JournalRecord } from "../../shared/messages.js";

/** Writes the folder of a finished run without computing it, with the last cell first. */
export async function fillLedger(
  folder: string,
  { experiment, blobs }: Plan,
  resultOf: (cell: number) => CellResult,
): Promise<void> {
  const [ledger, id] = [FolderLedger.open(folder), experimentId(experiment)];
  const write = (event: Partial<JournalRecord>): Promise<void> =>
    ledger.append(id, JOURNAL, JournalRecord.encode({ ...event, time: Date.now() }));
  for (const [hash, bytes] of blobs) await ledger.putBlob(hash, bytes);
  await write({ submitted: experiment });
  for (let cell = experiment.cells.length - 1; cell >= 0; cell--) await write({ cellDone: resultOf(cell) });
  ledger.close();
}
