import type { Journal } from "./journal.js";
import { type LedgerReader, summaryTopic } from "./ledger.js";
import { replicationsIn } from "./summary-log.js";

/** Reading holds up the experiment, so any further cells are counted only when they are opened. */
const MAX_CELLS = 256;

/** The replications that the ledger holds of unfinished cells. They count as progress until their cell is opened. */
export class StoredProgress {
  private readonly byCell = new Map<number, number>();

  static async read(ledger: LedgerReader, journal: Journal): Promise<StoredProgress> {
    const progress = new StoredProgress();
    const topics = new Set(await ledger.topics(journal.id));
    for (const [cell, { twoPasses: hasCentringRun }] of journal.experiment.cells.entries()) {
      if (progress.byCell.size === MAX_CELLS) break;
      if (journal.hasEnded(cell)) continue;
      let replications = 0;
      for (const topic of [summaryTopic(cell, true), summaryTopic(cell, false)])
        if (topics.has(topic)) replications += await replicationsIn(ledger, { experiment: journal.id, topic });
      if (replications > 0) progress.byCell.set(cell, hasCentringRun ? replications / 2 : replications);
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
