// Whole cells, the worker's side: it runs a cell from start to finish and reports the cell's rows in place of a summary.
// The other side, coordinator/scheduling/whole-cells.ts, says when and why.
import type { PreparedCell } from "../../shared/experiment/plan/prepare-cell.js";
import { packResult } from "../../shared/experiment/results/packed-result.js";
import { checkpointFrom, resultIfStopped } from "../../shared/experiment/results/precision.js";
import { CellResult, PackedResult, type Shard, type ShardReport } from "../../shared/messages.js";
import type { Summary } from "../../shared/summary/summary.js";
import { replicate } from "./replicate.js";

type Report = Partial<ShardReport>;

/** The exact draws that a whole cell may hold. They are sent only if its time runs out. */
const MAX_DRAWS = 4_000_000;

export function fitsWhole({ id, wantsResult }: Shard, quantileSeries: number): boolean {
  return wantsResult && id.end * quantileSeries <= MAX_DRAWS;
}

/** A shard whose own replications have been run, or as many as there was time for. */
export interface ShardRun {
  summary: Summary;
  /** On the clock of performance.now(). */
  stopAt: number;
  seconds(): number;
  reportSummary(): Report;
}

/** Runs on from checkpoint to checkpoint until the cell stops. If time or room runs out, it reports the shard's summary. */
export function finishWholeCell(cell: PreparedCell, { id, work, stopping, wantsPacked }: Shard, run: ShardRun): Report {
  const { summary, stopAt } = run;
  // The coordinator takes no summary past the shard's end, so one that may grow is encoded first.
  const firstCheckpoint = stopping ? run.reportSummary() : undefined;
  const rule = stopping ?? { replications: id.end, precision: [] };
  for (let reached = id.end; summary.replications === reached;) {
    if (reached > work.exactQuantileLimit) summary.useHistograms();
    const result = resultIfStopped(id.cell, summary, rule);
    if (result) {
      const encoded = wantsPacked ? PackedResult.encode(packResult(result)) : CellResult.encode(result);
      return { id, result: encoded, seconds: run.seconds() };
    }
    reached = checkpointFrom(reached + 1, rule);
    const histograms = reached > work.exactQuantileLimit;
    if (!histograms && reached * cell.layout.quantileSeries > MAX_DRAWS) break;
    replicate(cell, { start: summary.replications, end: reached }, { histograms, stopAt, summary });
  }
  return firstCheckpoint ?? run.reportSummary();
}
