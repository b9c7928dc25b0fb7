import { isDivided } from "../../shared/experiment/plan/shares.js";
import type { Cell, CellResult, Experiment, StoppingRule } from "../../shared/messages.js";
import { journalRecords } from "../ledger/journal.js";
import { type LedgerReader, summaryTopic } from "../ledger/ledger.js";
import type { TopicAddress } from "../ledger/summary-log.js";

function stoppingKey({ replications, precision }: StoppingRule): string {
  return JSON.stringify([replications, precision.map(({ measure, mcse }) => [measure, mcse])]);
}

/** Where other experiments of the same Work have recorded the same cells, so that only what is missing is computed. */
export class ReusableResults {
  private readonly bySettings = new Map<string, { experiment: string; cell: number; replications: number }[]>();
  /** Earlier experiments with the same replications and precision targets, whose finished rows can be reused. */
  private readonly sameStopping = new Map<string, Cell[]>();
  /** The settings of the cells that had summaries, here or in another experiment, when this one began. */
  private readonly begun = new Set<string>();

  constructor(private readonly current: Experiment) {}

  add(experiment: string, { cells, replications, precision }: Experiment): void {
    if (stoppingKey({ replications, precision }) === stoppingKey(this.current))
      this.sameStopping.set(experiment, cells);
    cells.forEach(({ settings }, cell) => {
      this.bySettings.set(settings, [...(this.bySettings.get(settings) ?? []), { experiment, cell, replications }]);
    });
  }

  noteBegun({ cells }: Experiment, topics: string[]): void {
    const stored = new Set(topics);
    cells.forEach(({ settings }, cell) => stored.has(summaryTopic(cell, false)) && this.begun.add(settings));
  }

  /** There is nothing to read before the cell is run whole. */
  isUntouched(cell: Cell): boolean {
    return !cell.twoPasses && !isDivided(this.current, cell) && !this.begun.has(cell.settings);
  }

  /** The topics in which other experiments keep summaries of this cell. */
  summariesOf({ settings, twoPasses: hasCentringRun }: Cell, centring: boolean): TopicAddress[] {
    // The run after a centring run depends on the means of all the replications, so it needs the same number of them.
    const carriesOver = (replications: number): boolean =>
      !hasCentringRun || centring || replications === this.current.replications;
    return (this.bySettings.get(settings) ?? [])
      .filter(({ replications }) => carriesOver(replications))
      .map(({ experiment, cell }) => ({ experiment, topic: summaryTopic(cell, centring) }));
  }

  /** The results of wanted cells that another experiment has finished as whole cells, and so has no summaries of. */
  async *results(ledger: LedgerReader, isWanted: (cell: number) => boolean): AsyncIterable<CellResult> {
    for (const [earlier, cells] of this.sameStopping) {
      const topics = new Set(await ledger.topics(earlier));
      const wanted = new Map(
        this.current.cells.flatMap((planned, cell) =>
          isWanted(cell) && !isDivided(this.current, planned) ? [[planned.settings, cell]] : [],
        ),
      );
      const ours = cells.map((planned, cell) =>
        topics.has(summaryTopic(cell, false)) || isDivided(this.current, planned)
          ? undefined
          : wanted.get(planned.settings),
      );
      if (ours.every((cell) => cell === undefined)) continue;
      for await (const { cellDone } of journalRecords(ledger, earlier)) {
        const cell = cellDone ? ours[cellDone.cell] : undefined;
        if (cellDone && cell !== undefined && isWanted(cell)) yield Object.assign(cellDone, { cell });
      }
    }
  }
}
