// A shortcut for the outcome that most estimators give. The general form is `recordOutcome` in estimator.ts, which takes
// whatever this declines, and a test checks that the two agree. That form visits a dozen small objects for each method,
// which can cost as much as the estimator does.
import { heap } from "../../numerics/arena.js";
import type { Frame } from "./layout-builder.js";
import type { EstimatorResult } from "./types.js";
import { isLiveVector } from "./values.js";

/** The first quantity's place in the frame for each kind of series, or -1 if no row uses it. */
interface UsualSeries {
  errors: number;
  absoluteErrors: number;
  standardErrors: number;
  errorDraws: number;
  covered: number;
  rejected: number;
}

/** False for a NaN too. */
function isUsable(estimate: number, se: number): boolean {
  return estimate - estimate + se >= 0 && se < Infinity;
}

/** Finite estimates and standard errors, as two numbers or two vectors, that are tested at one level. */
export class UsualOutcome {
  /** The truth, the null value and the critical value of each quantity in turn. */
  private readonly settings: number[] = [];
  private readonly count: number;

  /** The critical values are those for an outcome whose degrees of freedom are `df`. */
  constructor(
    private readonly series: UsualSeries,
    private readonly df: number | undefined,
    truth: Float64Array,
    nullValue: Float64Array,
    critical: Float64Array,
  ) {
    this.count = truth.length;
    truth.forEach((value, q) => this.settings.push(value, nullValue[q], critical[q]));
  }

  /** Returns false, and writes nothing, if the outcome is of another kind. */
  record({ estimate, se, lower, df }: EstimatorResult, frame: Frame): boolean {
    const { count } = this;
    if (lower !== undefined || df !== this.df) return false;
    if (typeof estimate === "number" && typeof se === "number") {
      if (count !== 1 || !isUsable(estimate, se)) return false;
    } else if (!isLiveVector(estimate, count) || !isLiveVector(se, count)) return false;
    const { numbers } = heap;
    const estimates = typeof estimate === "number" ? -1 : estimate.address >> 3;
    const ses = typeof se === "number" ? -1 : (se as { address: number }).address >> 3;
    if (ses >= 0) for (let q = 0; q < count; q++) if (!isUsable(numbers[estimates + q], numbers[ses + q])) return false;

    const { settings } = this;
    const { errors, absoluteErrors, standardErrors, errorDraws, covered, rejected } = this.series;
    const { moments, quantiles, counters } = frame;
    for (let q = 0; q < count; q++) {
      const value = typeof estimate === "number" ? estimate : numbers[estimates + q];
      const standardError = typeof se === "number" ? se : numbers[ses + q];
      const error = value - settings[3 * q];
      const margin = settings[3 * q + 2] * standardError;
      if (errors >= 0) moments[errors + q] = error;
      if (absoluteErrors >= 0) moments[absoluteErrors + q] = Math.abs(error);
      if (standardErrors >= 0) moments[standardErrors + q] = standardError;
      if (errorDraws >= 0) quantiles[errorDraws + q] = error;
      // Added without a branch, which the processor could not predict.
      if (covered >= 0) counters[covered + q] += +(Math.abs(error) <= margin);
      if (rejected >= 0) counters[rejected + q] += +(Math.abs(value - settings[3 * q + 1]) > margin);
    }
    return true;
  }
}
