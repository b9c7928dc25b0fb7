import type { Cell, CellResult, Experiment, StoppingRule } from "../../shared/messages.js";
import { journalRecords } from "../ledger/journal.js";
import { type LedgerReader, passTopic } from "../ledger/ledger.js";
import type { Place } from "../ledger/pass-log.js";

function stoppingKey({ replications, precision }: StoppingRule): string {
  return JSON.stringify([replications, precision.map(({ measure, mcse }) => [measure, mcse])]);
}

/** Where other experiments of the same Work have recorded the same cells, so that only what is missing is computed. */
export class Donors {
  private readonly bySettings = new Map<string, { experiment: string; cell: number; replications: number }[]>();
  /** Those whose cells end just as the recipient's do. */
  private readonly equals = new Map<string, Cell[]>();

  constructor(private readonly recipient: Experiment) {}

  add(experiment: string, { cells, replications, precision }: Experiment): void {
    if (stoppingKey({ replications, precision }) === stoppingKey(this.recipient)) this.equals.set(experiment, cells);
    cells.forEach(({ settings }, cell) => {
      this.bySettings.set(settings, [...(this.bySettings.get(settings) ?? []), { experiment, cell, replications }]);
    });
  }

  of({ settings, twoPasses }: Cell, firstPass: boolean): Place[] {
    // A second pass depends on the means of all the replications, so it carries over only if they are as many.
    const carriesOver = (replications: number): boolean =>
      !twoPasses || firstPass || replications === this.recipient.replications;
    return (this.bySettings.get(settings) ?? [])
      .filter(({ replications }) => carriesOver(replications))
      .map(({ experiment, cell }) => ({ experiment, topic: passTopic(cell, firstPass) }));
  }

  /** The results of the recipient's cells that a donor has finished without keeping a summary. */
  async *results(ledger: LedgerReader, isWanted: (cell: number) => boolean): AsyncIterable<CellResult> {
    for (const [donor, cells] of this.equals) {
      const topics = new Set(await ledger.topics(donor));
      const wanted = new Map(
        this.recipient.cells.flatMap(({ settings }, cell) => (isWanted(cell) ? [[settings, cell]] : [])),
      );
      const ours = cells.map(({ settings }, cell) =>
        topics.has(passTopic(cell, false)) ? undefined : wanted.get(settings),
      );
      if (ours.every((cell) => cell === undefined)) continue;
      for await (const { cellDone } of journalRecords(ledger, donor)) {
        const cell = cellDone ? ours[cellDone.cell] : undefined;
        if (cellDone && cell !== undefined && isWanted(cell)) yield Object.assign(cellDone, { cell });
      }
    }
  }
}
