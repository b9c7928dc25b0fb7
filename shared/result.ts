// The result format, as `--format json` prints it and the library returns it.

export type Scalar = string | number | boolean;

/** The parameters that an experiment sets for one cell. */
export type CellLabel = Record<string, Scalar>;

export interface Row {
  cell: CellLabel;
  method: string;
  quantity: string;
  measure: string;
  /** Null when too few replications succeeded to define it. */
  value: number | null;
  /** The Monte Carlo standard error. This and the fields below are absent from the rows of `estimate`. */
  mcse?: number | null;
  /** Replications in which the method succeeded. */
  n?: number;
  failed?: number;
  /** The 95% Wilson interval of a share, which stays informative at 0 and 1. */
  interval?: [number, number];
  /** Where a quantile measure came from. */
  quantiles?: "exact" | "histogram";
  /** A moment that the value or its MCSE needs does not exist, as the study says or the draws show: read the median and the ranges instead. */
  unstable?: true;
  /** The nominal level of a coverage or a rejection rate, such as 0.95 or 0.05, where it is known. */
  level?: number;
}

/** Why a method failed in some replications of a cell. */
export interface Failure {
  cell: CellLabel;
  method: string;
  reason: string;
  count: number;
  /** The first one, counted from 0, for `mcgrid replay`. */
  replication: number;
}

/** Begins a note which says that some figures cannot be trusted. */
export const WARNING = "Warning: ";

export interface Note {
  text: string;
  /** The cells that it is about; absent if it is about all of them. */
  cells?: CellLabel[];
  /** In a warning of heavy tails, the method whose unstable rows it explains. */
  method?: string;
}

/** A bootstrap statistic's draws, counted in equal bins from `lower` to `upper`. */
export interface BootstrapDistribution {
  method: string;
  quantity: string;
  observed: number;
  lower: number;
  upper: number;
  counts: number[];
}

/** The rows that a table shows, in this order, and how it lays them out. Whatever is absent means all, or automatic. */
export interface View {
  methods?: string[];
  quantities?: string[];
  measures?: string[];
  /** Parameter names, "method", "quantity" or "measure". */
  rows?: string[];
  columns?: string[];
  /** A table for each, in place of one for all the rows, unless the reader chooses quantities or measures. */
  panels?: Panel[];
}

/** One measure of one quantity, in the cells that have the values of `cell`. */
export interface Panel extends Pick<Row, "cell" | "quantity" | "measure"> {
  title: string;
}

export interface Counts {
  planned: number;
  done: number;
}

/** The software that a study in R or Python ran on. */
export interface Environment {
  language: "R" | "Python";
  version: string;
  /** The version of each package that the study loaded, other than the language's own. */
  packages: Record<string, string>;
}

/** All that may differ between two runs with the same rows, and all that is needed to run again. */
export interface Provenance {
  mcgrid: string;
  node: string;
  /** Which kernels a local run had. Both give the same bits. A cluster's workers log theirs. */
  kernels?: "avx2" | "webassembly";
  environment?: Environment;
  /** The resolved experiment, or the flags of a command on data. */
  spec: Record<string, unknown>;
  /** The defaults of the parameters that some cells set and others do not. */
  defaults?: CellLabel;
  /** A command line that gives these rows again. */
  command?: string;
  files: { path: string; sha256: string }[];
  id?: string;
  seed?: string;
  generator?: string;
  engine?: number;
  submitted?: string;
  finished?: string;
}

export interface Result {
  format: 1;
  study: string;
  kind: "simulation" | "bootstrap" | "estimate";
  title: string;
  /** "failed" when some cell failed; the rows of the others are there. */
  status: "complete" | "partial" | "cancelled" | "failed";
  provenance: Provenance;
  /** Absent from the result of `estimate`. */
  progress?: { cells: Counts & { failed: number }; replications: Counts };
  view: View;
  /** The methods among the rows that are mcgrid's own, not the paper's. */
  ours: string[];
  notes: Note[];
  failures: Failure[];
  failedCells: { cell: CellLabel; reason: string }[];
  distributions: BootstrapDistribution[];
  rows: Row[];
}

/** A result whose rows are read from a temporary file by each loop over them, so that they need not fit in memory. */
export interface StreamedResult extends Omit<Result, "rows"> {
  rows: Iterable<Row>;
}

/** Of a cell as an experiment stores it. */
export function labelOf({ label }: { label: string }): CellLabel {
  return JSON.parse(label) as CellLabel;
}

/** "T=60,assets=ff25", as --cell takes it. */
export function cellFlagValue(label: CellLabel): string {
  return Object.entries(label)
    .map(([name, value]) => `${name}=${value}`)
    .join(",");
}

/** "T=60, assets=ff25". */
export function describeCell(label: CellLabel): string {
  return (
    Object.entries(label)
      .map(([name, value]) => `${name}=${value}`)
      .join(", ") || "the default cell"
  );
}
