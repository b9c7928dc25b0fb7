// When a cell with precision targets stops. It is decided only at fixed checkpoints, on exactly the replications before
// them, so it does not depend on timing.
import type { CellResult, Measurement, Precision, StoppingRule } from "../../messages.js";
import { WARNING } from "../../result.js";
import { unfinishedCellResult } from "../../summary/cell-result.js";
import { Z_95 } from "../../summary/measures.js";
import type { Summary } from "../../summary/summary.js";

const FIRST_CHECKPOINT = 1024;

/** The replications to have before the next decision, given that `reached` are needed: 1024, 1536, 2048, 3072, ... */
export function checkpointFrom(reached: number, { replications, precision }: StoppingRule): number {
  if (precision.length === 0) return replications;
  let power = FIRST_CHECKPOINT;
  while (1.5 * power < reached) power *= 2;
  return Math.min(replications, reached <= power ? power : 1.5 * power);
}

/** A share of 0 or 1 has an MCSE of zero however few the draws, whereas its Wilson interval is honest. */
function errorOf({ mcse, interval, unstable, fewDraws }: Measurement): number {
  if (unstable || fewDraws) return Infinity;
  return interval.length === 2 ? Math.max(mcse, (interval[1] - interval[0]) / (2 * Z_95)) : mcse;
}

/** A sentence on each reason for which some row misses a target. */
function missedTargets({ methods }: CellResult, targets: readonly Precision[]): string[] {
  return targets.flatMap(({ measure, mcse }) => {
    const missed = methods.flatMap(({ name, measurements }) =>
      measurements.filter((row) => row.measure === measure && !(errorOf(row) <= mcse)).map((row) => ({ name, row })),
    );
    const namesOf = (rows: typeof missed): string => [...new Set(rows.map(({ name }) => name))].join(", ");
    const unbounded = missed.filter(({ row }) => row.unstable);
    const unsupported = missed.filter(({ row }) => !row.unstable && row.fewDraws && Number.isFinite(row.mcse));
    return [
      unbounded.length > 0 &&
        `The MCSE of ${measure} does not exist for ${namesOf(unbounded)}, so all the replications were used. Target a quantile measure, or leave those methods out.`,
      unsupported.length > 0 &&
        `${WARNING}the MCSE of ${measure} for ${namesOf(unsupported)} rests on very few draws, or on draws that are all equal, so all the replications were used. Raise --reps if an event is rare; if the figure is a constant, target another measure or leave that method out.`,
      missed.length > unbounded.length + unsupported.length &&
        `The replications ran out before the MCSE of ${measure} fell to ${mcse}. Raise --reps to go on.`,
    ].filter((sentence) => sentence !== false);
  });
}

/** The cell's result if it stops at the checkpoint that `summary` has reached. */
export function resultIfStopped(cell: number, summary: Summary, rule: StoppingRule): CellResult | undefined {
  const result = unfinishedCellResult(cell, summary, rule.replications);
  const missed = missedTargets(result, rule.precision);
  if (missed.length > 0 && summary.replications < rule.replications) return undefined;
  return { ...result, notes: [...result.notes, ...missed] };
}
