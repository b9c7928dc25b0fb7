/** What reports cost the scheduler's one thread, in seconds. It decides how work is cut, and never a row. */
export interface Intake {
  /** A usual report, with its histograms. */
  report: number;
  /** A cell whose summaries are kept, and each draw for its quantiles. */
  cell: number;
  draw: number;
}

/** As bench/coordinator.ts finds them, with a margin. */
export const CLUSTER_INTAKE: Intake = { report: 0.016, cell: 0.003, draw: 150e-9 };
