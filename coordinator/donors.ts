import type { Cell, Experiment } from "../shared/messages.js";
import { passTopic } from "./ledger.js";
import type { Place } from "./pass-log.js";

/** Where other experiments of the same Work have recorded the same cells, so that only what is missing is computed. */
export class Donors {
  private readonly bySettings = new Map<string, { experiment: string; cell: number; replications: number }[]>();

  constructor(private readonly replications: number) {}

  add(experiment: string, { cells, replications }: Experiment): void {
    cells.forEach(({ settings }, cell) => {
      this.bySettings.set(settings, [...(this.bySettings.get(settings) ?? []), { experiment, cell, replications }]);
    });
  }

  of({ settings, twoPasses }: Cell, firstPass: boolean): Place[] {
    // A second pass depends on the means of all the replications, so it carries over only if they are as many.
    const carriesOver = (replications: number): boolean =>
      !twoPasses || firstPass || replications === this.replications;
    return (this.bySettings.get(settings) ?? [])
      .filter(({ replications }) => carriesOver(replications))
      .map(({ experiment, cell }) => ({ experiment, topic: passTopic(cell, firstPass) }));
  }
}
