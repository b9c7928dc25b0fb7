// A whole bootstrap within one replication of a simulation.
import { UsageError } from "../../numerics/failure.js";
import { EstimationFailure, Matrix, type Numbers, withScratch } from "../../numerics/index.js";
import { countAtLeast } from "../ties.js";

export const BOOTSTRAP_TAILS = ["upper", "lower", "symmetric", "equal-tailed"] as const;

export type BootstrapTail = (typeof BOOTSTRAP_TAILS)[number];

export interface DrawOptions {
  draws: number;
  /** How many draws may fail and be left out. With any more the bootstrap fails, and by default with any at all. */
  maxFailures?: number;
}

/** The B draws of a statistic that did not fail. They may be infinite. */
export interface BootstrapDistribution {
  values: Float64Array;
  failures: number;
  mean: number;
  /** With divisor B - 1. */
  sd: number;
  /** (c + 1)/(B + 1), where c draws are at least as extreme. Equal-tailed, it is twice the lesser tail's, up to 1. */
  pValue(statistic: number, tail: BootstrapTail): number;
  /** The value beyond which the p-value is at most `level`. */
  criticalValue(level: number, tail: Exclude<BootstrapTail, "equal-tailed">): number;
  /** The (B + 1)p-th smallest draw. A rank that is not whole is rounded away from the middle. */
  quantile(probability: number): number;
}

/** The most draws, with the sample's own statistic, that a tail of this probability can hold. */
function countInTail(probability: number, draws: number): number {
  return Math.min(draws, Math.floor(probability * (draws + 1) + 1e-9));
}

function sumOf(values: Float64Array): number {
  let sum = 0;
  for (let b = 0; b < values.length; b++) sum += values[b];
  return sum;
}

/** Failed draws are NaN in `all`. `reason` is that of the first. */
export function distributionOf(all: Float64Array, maxFailures: number, reason: string): BootstrapDistribution {
  let sum = sumOf(all);
  const values = Number.isNaN(sum) ? all.filter((value) => !Number.isNaN(value)) : all;
  if (values !== all) sum = sumOf(values);
  const [B, failures] = [values.length, all.length - values.length];
  if (failures > maxFailures || B === 0)
    throw new EstimationFailure(`more bootstrap draws failed than maxFailures allows (${reason})`);
  const mean = sum / B;
  let squares = 0;
  for (let b = 0; b < B; b++) squares += (values[b] - mean) * (values[b] - mean);

  function magnitudes(): Float64Array {
    const sizes = new Float64Array(B);
    for (let b = 0; b < B; b++) sizes[b] = Math.abs(values[b]);
    return sizes;
  }
  function pValue(statistic: number, tail: BootstrapTail): number {
    if (Number.isNaN(statistic)) return NaN;
    if (tail === "equal-tailed") {
      const upper = pValue(statistic, "upper");
      // The lower tail has at least the other draws, so it need not be counted if they are the more.
      return Math.min(1, 2 * upper, upper > 0.5 ? 2 * pValue(statistic, "lower") : 1);
    }
    const count =
      tail === "symmetric"
        ? countAtLeast(Math.abs(statistic), magnitudes(), 1)
        : countAtLeast(statistic, values, tail === "upper" ? 1 : -1);
    return (count + 1) / (B + 1);
  }
  return {
    values,
    failures,
    mean,
    sd: Math.sqrt(squares / (B - 1)),
    pValue,
    criticalValue(level, tail) {
      const count = countInTail(level, B);
      if (count === 0) return tail === "lower" ? -Infinity : Infinity;
      return (tail === "symmetric" ? magnitudes() : values).toSorted()[tail === "lower" ? count - 1 : B - count] ?? NaN;
    },
    quantile(probability) {
      const rank = Math.max(1, countInTail(Math.min(probability, 1 - probability), B));
      return values.toSorted()[probability <= 0.5 ? rank - 1 : B - rank] ?? NaN;
    },
  };
}

function statisticsIn(drawn: unknown): number | number[] {
  if (typeof drawn === "number") return drawn;
  const isList = Array.isArray(drawn) || drawn instanceof Float64Array;
  const list: unknown[] = drawn instanceof Matrix && drawn.columns === 1 ? drawn.toArray() : isList ? [...drawn] : [];
  if (list.length > 0 && list.every((value) => typeof value === "number")) return list;
  throw new UsageError("a bootstrap draw must return a number, or an array or vector of numbers");
}

/**
 * Calls `draw` once for each draw, and frees the matrices that it made. A draw fails by giving NaN or throwing an
 * EstimationFailure. If it gives several statistics, the result has a distribution for each.
 */
export function bootstrapDistribution(draw: (index: number) => number, options: DrawOptions): BootstrapDistribution;
export function bootstrapDistribution(
  draw: (index: number) => Numbers | Matrix,
  options: DrawOptions,
): BootstrapDistribution[];
export function bootstrapDistribution(
  draw: (index: number) => unknown,
  { draws, maxFailures = 0 }: DrawOptions,
): BootstrapDistribution | BootstrapDistribution[] {
  const series: Float64Array[] = [];
  let [isSingle, failures] = [true, 0];
  let reason: string | undefined;
  for (let b = 0; b < draws && failures <= maxFailures; b++) {
    let drawn: number | number[] = NaN;
    try {
      drawn = withScratch(() => statisticsIn(draw(b)));
    } catch (error) {
      if (!(error instanceof EstimationFailure)) throw error;
      reason ??= error.message;
    }
    const statistics = typeof drawn === "number" ? [drawn] : drawn;
    if (statistics.includes(NaN)) {
      reason ??= "a statistic was NaN";
      failures++;
      continue;
    }
    if (series.length === 0) {
      isSingle = typeof drawn === "number";
      for (let q = 0; q < statistics.length; q++) series.push(new Float64Array(draws).fill(NaN));
    }
    if (statistics.length !== series.length)
      throw new UsageError(`one bootstrap draw returned ${series.length} numbers, and another ${statistics.length}`);
    for (let q = 0; q < series.length; q++) series[q][b] = statistics[q];
  }
  const first = distributionOf(series[0] ?? new Float64Array(), maxFailures, reason ?? "");
  return isSingle ? first : [first, ...series.slice(1).map((values) => distributionOf(values, maxFailures, ""))];
}
