import { messageOf } from "../../shared/errors.js";
import type { PreparedCell } from "../../shared/experiment/plan/prepare-cell.js";
import { arenaMark, releaseTo } from "../../shared/numerics/arena.js";
import { EstimationFailure, isEstimatorFailure } from "../../shared/numerics/failure.js";
import type { Frame } from "../../shared/study/methods/layout-builder.js";
import { addFailure } from "../../shared/summary/failure-tally.js";
import type { Range } from "../../shared/summary/moments/moment-tree.js";
import { Summary } from "../../shared/summary/summary.js";

/** An error in the study's own code, which would be hidden if it were counted as an estimator's failure. */
export class ReplicationError extends Error {
  constructor(
    readonly replication: number,
    cause: unknown,
  ) {
    super(`replication ${replication}: ${messageOf(cause)}`, { cause });
  }
}

function recordMethods(
  { recorders }: PreparedCell,
  sample: unknown,
  frame: Frame,
  summary: Summary,
  replication: number,
): void {
  for (let method = 0; method < recorders.length; method++) {
    try {
      recorders[method].record(sample, frame);
    } catch (error) {
      if (!isEstimatorFailure(error)) throw error;
      addFailure(summary.failures[method], error.message, replication);
    }
  }
}

function recordNullSample(cell: PreparedCell, frame: Frame): void {
  const sample = cell.drawNull();
  for (const { recordNull } of cell.recorders) {
    try {
      recordNull?.(sample, frame);
    } catch (error) {
      // The critical value then rests on one draw fewer, which its MCSE reflects.
      if (!isEstimatorFailure(error)) throw error;
    }
  }
}

function replicateOnce(cell: PreparedCell, replication: number, frame: Frame, summary: Summary): void {
  let sample: unknown;
  try {
    sample = cell.draw(replication);
  } catch (error) {
    if (!(error instanceof EstimationFailure)) throw error;
    for (const tally of summary.failures) addFailure(tally, error.message, replication);
    return;
  }
  recordMethods(cell, sample, frame, summary, replication);
  if (cell.hasNullSample) recordNullSample(cell, frame);
}

/** For so few numbers, a loop is quicker than a call to `fill`. */
function clear(values: Float64Array): void {
  for (let i = 0; i < values.length; i++) values[i] = NaN;
}

export interface ReplicateOptions {
  histograms: boolean;
  /** On the clock of performance.now(). The summary then ends early, after at least one replication. */
  stopAt: number;
  /** A summary of earlier replications, to which these are added. */
  summary?: Summary;
}

export function replicate(
  cell: PreparedCell,
  { start, end }: Range,
  { histograms, stopAt, summary = new Summary(cell.layout) }: ReplicateOptions,
): Summary {
  if (histograms) summary.useHistograms();
  const { momentSeries, quantileSeries } = cell.layout;
  const frame = {
    moments: new Float64Array(momentSeries),
    quantiles: new Float64Array(quantileSeries),
    counters: summary.counters,
  };
  const mark = arenaMark();
  const { link } = cell;
  link.drawsUntil = end;
  let lookAtClock = start + 1;
  for (let replication = start; replication < end; replication++) {
    if (replication >= lookAtClock && replication >= link.computedUntil) {
      if (performance.now() > stopAt) break;
      lookAtClock = replication + Math.min(64, replication - start);
    }
    clear(frame.moments);
    clear(frame.quantiles);
    try {
      replicateOnce(cell, replication, frame, summary);
    } catch (error) {
      throw new ReplicationError(replication, error);
    } finally {
      releaseTo(mark);
    }
    summary.append(replication, frame.moments, frame.quantiles);
    for (const text of link.warnings) addFailure(summary.warnings, text, replication);
  }
  for (const name of link.latePackages) summary.latePackages.add(name);
  return summary;
}
