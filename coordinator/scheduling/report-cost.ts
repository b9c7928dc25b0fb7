/** What reports cost the scheduler's one thread, in seconds. It decides how work is cut, and never a row. */
export interface ReportCost {
  /** Merging a typical report, with its histograms. */
  report: number;
  /** The same for one that a worker has merged from many threads, whose histograms are fuller. */
  mergedReport: number;
  /** Storing one cell's summaries and making its rows, apart from the draws. */
  cell: number;
  /** Each draw that is kept for a cell's quantiles. */
  draw: number;
}

/** Measured by bench/coordinator.ts, with a margin. */
export const CLUSTER_REPORT_COST: ReportCost = { report: 0.016, mergedReport: 0.08, cell: 0.003, draw: 150e-9 };

/** Each thread's share of a report, when a shard is for `shardThreads` of them. */
export function costPerThread(cost: ReportCost | undefined, shardThreads: number): number {
  return cost ? Math.min(cost.report, cost.mergedReport / shardThreads) : 0;
}
