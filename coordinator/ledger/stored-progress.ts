import { shareSize } from "../../shared/experiment/plan/shares.js";
import type { Cell, Experiment } from "../../shared/messages.js";
import type { Journal } from "./journal.js";
import { type LedgerReader, summaryTopic } from "./ledger.js";
import { replicationsIn } from "./summary-log.js";

/** Reading holds up the experiment, so any further cells are counted only when they are opened. */
const MAX_CELLS = 256;

/** What one recorded replication adds to the progress. A centring run and its main run together count as the latter. */
export function progressWeight(experiment: Experiment, cell: Cell): number {
  const own = shareSize(experiment, cell);
  return cell.twoPasses ? own / (own + experiment.replications) : 1;
}

/** The replications that the ledger holds of unfinished cells. They count as progress until their cell is opened. */
export class StoredProgress {
  private readonly byCell = new Map<number, number>();

  static async read(ledger: LedgerReader, journal: Journal): Promise<StoredProgress> {
    const progress = new StoredProgress();
    const topics = new Set(await ledger.topics(journal.id));
    const { experiment } = journal;
    for (const [cell, planned] of experiment.cells.entries()) {
      if (progress.byCell.size === MAX_CELLS) break;
      if (journal.hasEnded(cell)) continue;
      let replications = 0;
      for (const topic of [summaryTopic(cell, true), summaryTopic(cell, false)])
        if (topics.has(topic)) replications += await replicationsIn(ledger, { experiment: journal.id, topic });
      if (replications > 0) progress.byCell.set(cell, replications * progressWeight(experiment, planned));
    }
    return progress;
  }

  /** In the units of CellRun's `done`. */
  get total(): number {
    return [...this.byCell.values()].reduce((sum, done) => sum + done, 0);
  }

  has(cell: number): boolean {
    return this.byCell.has(cell);
  }

  forget(cell: number): void {
    this.byCell.delete(cell);
  }
}
