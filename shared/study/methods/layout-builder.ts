import { Formula, type Recipe } from "../../messages.js";
import { UsageError } from "../../numerics/failure.js";
import type { Tail } from "./types.js";

/** Where a replication's outcomes go: a value for each series (NaN until it is set), and the running counts. */
export interface Frame {
  moments: Float64Array;
  quantiles: Float64Array;
  counters: Uint32Array;
}

/** One method, ready to run. `record` throws before it writes anything, so a failure leaves no trace in the frame. */
export interface Recorder<Sample> {
  recipes: Recipe[];
  record(sample: Sample, frame: Frame): void;
  /** Shows a bootstrap method a pilot draw, from which it learns the scale of its statistic. */
  preview?(sample: Sample): void;
  /** Records the method on the sample drawn under the null. */
  recordNull?(sample: Sample, frame: Frame): void;
}

/** Numbers the series and counters of a cell, across its methods. */
export class LayoutBuilder {
  readonly used = { moments: 0, quantiles: 0, counters: 0 };

  /** A series for each quantity, reserved only if some row asks for it. */
  slots(kind: keyof Frame, quantities: number): Slots {
    return new Slots(() => (this.used[kind] += quantities) - quantities);
  }
}

export class Slots {
  /** The first quantity's series, or -1 while no row uses any. */
  first = -1;

  constructor(private readonly reserve: () => number) {}

  of(quantity: number): number {
    if (this.first < 0) this.first = this.reserve();
    return this.first + quantity;
  }
}

/** A recipe without its names. */
export type RowFormula = Pick<Recipe, "formula"> & Partial<Recipe>;

export function recipe(quantity: string, measure: string, formula: RowFormula): Recipe {
  return {
    quantity,
    measure,
    source: 0,
    argument: 0,
    scale: 1,
    shift: 0,
    absolute: false,
    unstable: false,
    level: 0,
    momentsKnown: false,
    secondSource: 0,
    acceleration: 0,
    ...formula,
  };
}

export function constant(value: number): RowFormula {
  return { formula: Formula.FORMULA_CONSTANT, shift: value };
}

/** The row of a measure such as "q95". Callers try their other measures first, so one that is no quantile is refused. */
export function quantileRow(formula: Formula, measure: string, source: number, absolute: boolean): RowFormula {
  const percent = /^q\d+(\.\d+)?$/.test(measure) ? Number(measure.slice(1)) : NaN;
  if (!(percent > 0 && percent < 100)) throw new UsageError(`"${measure}" is not a measure of this kind of method`);
  return { formula, source, argument: percent / 100, absolute };
}

/** What a study's count of finite moments, if it gives one, means for a row whose MCSE needs `needed` of them. */
export function needing(needed: number, finiteMoments?: number): Pick<Recipe, "unstable" | "momentsKnown"> {
  return { unstable: (finiteMoments ?? Infinity) < needed, momentsKnown: finiteMoments !== undefined };
}

export function tailQuantiles(tail: Tail): `q${number}`[] {
  return tail === "lower" ? ["q1", "q5", "q10"] : ["q90", "q95", "q99"];
}

/** Turns a statistic so that large values reject. */
export function towardsRejection(value: number, tail: Tail): number {
  return tail === "upper" ? value : tail === "lower" ? -value : Math.abs(value);
}
