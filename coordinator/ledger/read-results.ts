import { InputError } from "../../shared/errors.js";
import type { ResultPart } from "../../shared/messages.js";
import { unfinishedCellResult } from "../../shared/summary/cell-result.js";
import { Journal, journalRecords } from "./journal.js";
import { type LedgerReader, summaryTopic } from "./ledger.js";
import { SummaryLog } from "./summary-log.js";

export function unknownExperiment(id: string): InputError {
  return new InputError(`There is no experiment ${id}. \`mcgrid list\` shows those that there are.`);
}

/** Streams what the ledger holds of an experiment, finished or not. Unfinished cells give rows on what is recorded. */
export async function* readResults(ledger: LedgerReader, id: string): AsyncIterable<Partial<ResultPart>> {
  let journal: Journal | undefined;
  for await (const record of journalRecords(ledger, id)) {
    if (record.submitted) {
      journal ??= new Journal(id, record.submitted);
      yield { experiment: record.submitted };
    }
    if (record.cellDone) yield { cell: record.cellDone };
    journal?.apply(record);
  }
  if (!journal) throw unknownExperiment(id);

  const topics = new Set(journal.cellsLeft > 0 ? await ledger.topics(id) : []);
  let inUnfinishedCells = 0;
  for (let cell = 0; cell < journal.experiment.cells.length; cell++) {
    const topic = summaryTopic(cell, false);
    if (journal.hasEnded(cell) || !topics.has(topic)) continue;
    const { summary } = await SummaryLog.read(ledger, { experiment: id, topic });
    if (!summary) continue;
    inUnfinishedCells += summary.replications;
    yield { cell: unfinishedCellResult(cell, summary, journal.experiment.replications) };
  }
  yield { status: journal.status(inUnfinishedCells) };
}
