import type { GeneratorName } from "../../numerics/random/generators.js";
import type { Scalar, View } from "../../result.js";
import type { Grid } from "../../study/study.js";

/** The settings that a simulation and a bootstrap share. */
export interface Repetition {
  seed?: string | number;
  /** For each cell; with `precision`, the most that it may use. */
  replications?: number | string;
  /** Only these methods. */
  methods?: string[];
  generator?: GeneratorName;
  /** Runs each cell until every row of these measures has at most this MCSE. */
  precision?: Record<string, number | string>;
  /** Quantiles are exact in cells of up to this many replications, and come from a histogram in larger ones. */
  exactQuantiles?: number | string;
}

/** An experiment as a user writes it, in a file or a program. */
export interface ExperimentSpec extends Repetition, Grid {
  /** A built-in study, or the path of a custom one. */
  study: string;
  /** Cells that differ only in these parameters get the same random numbers. */
  commonDraws?: string[];
  title?: string;
  view?: View;
}

/** Where a field or a parameter was written, for error messages and relative paths. */
export interface Origin {
  /** Such as "grid.yaml:7" or "--set". */
  place: string;
  folder?: string;
}

/** By field name, or by "set NAME" for a parameter and "exclude" for the exclusions. */
export type Origins = Record<string, Origin | undefined>;

export interface LocatedSpec {
  spec: ExperimentSpec;
  origins: Origins;
}

export function placed(origin: Origin | undefined, message: string): string {
  return origin ? `${origin.place}: ${message}` : message;
}

/** Gives a parameter these values, whatever the spec said of it. Several values make an axis of the grid. */
export function withSetting(spec: ExperimentSpec, name: string, values: Scalar[]): ExperimentSpec {
  const without = <Value>(record: Record<string, Value> = {}): Record<string, Value> =>
    Object.fromEntries(Object.entries(record).filter(([key]) => key !== name));
  return {
    ...spec,
    parameters: without(spec.parameters),
    cells: spec.cells?.map(without),
    grid: { ...spec.grid, [name]: values },
  };
}
