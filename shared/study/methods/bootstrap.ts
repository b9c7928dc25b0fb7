import { once } from "../../estimators/once.js";
import { tieThreshold } from "../../estimators/ties.js";
import { Formula, type Recipe } from "../../messages.js";
import { withScratch } from "../../numerics/arena.js";
import { EstimationFailure } from "../../numerics/failure.js";
import {
  constant,
  type LayoutBuilder,
  quantileRow,
  recipe,
  type Recorder,
  type RowFormula,
  tailQuantiles,
  towardsRejection,
} from "./layout-builder.js";
import type { BootstrapCoefficients, BootstrapCommon, BootstrapTest, CoefficientMeasure } from "./types.js";
import { perQuantity, readValues, significanceOf } from "./values.js";

export const COEFFICIENT_MEASURES: readonly CoefficientMeasure[] = [
  "estimate",
  "q90",
  "q95",
  "q99",
  "bootstrap-p-value",
  "ci-lower",
  "ci-upper",
  "bootstrap-se",
];

/** How many draws a method sees beforehand, to learn the scale on which its ties are judged. */
const PILOT_DRAWS = 16;

/** Shows a bootstrap's methods the first draws. Every thread does so for itself, and so finds the same ties. */
export function showPilotDraws<Sample>(recorders: Recorder<Sample>[], draw: (replication: number) => Sample): void {
  const previews = recorders.flatMap(({ preview }) => preview ?? []);
  for (let replication = 0; replication < PILOT_DRAWS && previews.length > 0; replication++) {
    const sample = once(() => draw(replication));
    withScratch(() => {
      for (const preview of previews) {
        try {
          preview(sample());
        } catch {
          // The run meets the error again in this draw, and counts or reports it.
        }
      }
    });
  }
}

/** The value from which each quantity's draws count as extreme. All are turned so that large values reject. */
class Thresholds {
  readonly values: Float64Array;
  private readonly pilot: number[][];

  constructor(
    private readonly observed: Float64Array,
    private readonly magnitudes: Float64Array = observed,
  ) {
    this.values = observed.map((value, q) => tieThreshold(value, [], magnitudes[q]));
    this.pilot = Array.from(observed, () => []);
  }

  learn(draw: Float64Array): void {
    this.pilot.forEach((draws, q) => {
      draws.push(draw[q]);
      this.values[q] = tieThreshold(this.observed[q], draws, this.magnitudes[q]);
    });
  }
}

/** Whether a standard error is zero, but for the last digits of its estimate. */
export function isRoundingError(se: number, estimate: number): boolean {
  return se <= 1e-14 * Math.abs(estimate);
}

/** A variance that is zero comes out near 1e-16 of the squares that it is made from, and so its root near 1e-8. */
const SMALLEST_SHARE_OF_SE = 1e-6;

function zeroStandardError(quantity: string): EstimationFailure {
  return new EstimationFailure(
    `the standard error of ${quantity} is zero or rounding error. Such draws are the most extreme, so without them ` +
      "the interval is too short and the p-value unreliable. Use more data, or in a study of your own leave out se",
  );
}

function formulasFor({ quantileRule, exhaustive }: BootstrapCommon): { quantile: Formula; pValue: Formula } {
  return {
    quantile: quantileRule === "order-statistic" ? Formula.FORMULA_ORDER_STATISTIC : Formula.FORMULA_QUANTILE,
    pValue: exhaustive ? Formula.FORMULA_SHARE : Formula.FORMULA_BOOTSTRAP_P_VALUE,
  };
}

function histogramOf(quantity: string, source: number, observed: number, absolute: boolean): Recipe {
  const argument = absolute ? Math.abs(observed) : observed;
  return recipe(quantity, "", { formula: Formula.FORMULA_DISTRIBUTION, source, argument, absolute });
}

export function bootstrapTestRecorder<Sample>(method: BootstrapTest<Sample>, builder: LayoutBuilder): Recorder<Sample> {
  const { quantities = ["model"], compute, tail = "upper" } = method;
  const count = quantities.length;
  const observed = perQuantity(method.observed, count, "observed statistic");
  const draws = builder.slots("quantiles", count);
  const exceedances = builder.slots("counters", count);
  const { quantile, pValue } = formulasFor(method);
  const absolute = tail === "both";
  const recipes = quantities.flatMap((quantity, q) => [
    recipe(quantity, "statistic", constant(observed[q])),
    ...tailQuantiles(tail).map((measure) =>
      recipe(quantity, measure, quantileRow(quantile, measure, draws.of(q), absolute)),
    ),
    recipe(quantity, "bootstrap-p-value", { formula: pValue, source: exceedances.of(q) }),
    histogramOf(quantity, draws.of(q), observed[q], absolute),
  ]);

  const thresholds = new Thresholds(observed.map((value) => towardsRejection(value, tail)));
  const statistic = new Float64Array(count);
  return {
    recipes,
    preview(sample) {
      readValues(compute(sample), statistic, "statistic");
      thresholds.learn(statistic.map((value) => towardsRejection(value, tail)));
    },
    record(sample, { quantiles, counters }) {
      readValues(compute(sample), statistic, "statistic");
      for (let q = 0; q < count; q++) {
        quantiles[draws.first + q] = statistic[q];
        if (towardsRejection(statistic[q], tail) >= thresholds.values[q]) counters[exceedances.first + q]++;
      }
    },
  };
}

export function bootstrapCoefficientsRecorder<Sample>(
  method: BootstrapCoefficients<Sample>,
  builder: LayoutBuilder,
): Recorder<Sample> {
  const { quantities, compute, measures = COEFFICIENT_MEASURES } = method;
  const count = quantities.length;
  const observed = perQuantity(method.observed.estimate, count, "observed estimate");
  const observedSe = perQuantity(method.observed.se, count, "observed standard error");
  const centre = perQuantity(method.centre ?? observed, count, "centre");
  const observedT = perQuantity(method.nullValue ?? 0, count, "null value").map(
    (value, q) => (observed[q] - value) / observedSe[q],
  );
  const deviations = builder.slots("moments", count);
  const draws = builder.slots("quantiles", count);
  const exceedances = builder.slots("counters", count);
  const { quantile, pValue } = formulasFor(method);
  const eachTail = (significanceOf(method.level) ?? 0.05) / 2;
  const { ciRule } = method;
  // Without standard errors, t* is the deviation itself.
  const deviationDraws = method.basic ? draws : builder.slots("quantiles", count);
  const below = builder.slots("counters", count);
  function intervalEnd(q: number, end: "lower" | "upper"): RowFormula {
    const [same, opposite] = end === "lower" ? [eachTail, 1 - eachTail] : [1 - eachTail, eachTail];
    const row = { formula: quantile, shift: observed[q] };
    if (!ciRule) return { ...row, source: draws.of(q), argument: opposite, scale: -observedSe[q] };
    const source = deviationDraws.of(q);
    if (ciRule.kind === "basic") return { ...row, source, argument: opposite, scale: -1 };
    if (ciRule.kind !== "bca") return { ...row, source, argument: same };
    const acceleration = perQuantity(ciRule.acceleration, count, "acceleration")[q];
    return { ...row, formula: Formula.FORMULA_BCA, source, argument: same, secondSource: below.of(q), acceleration };
  }
  const spread = method.spread === "about-centre" ? Formula.FORMULA_ROOT_MEAN_SQUARE : Formula.FORMULA_SD;

  const formulas: Partial<Record<CoefficientMeasure, (q: number) => RowFormula>> = {
    estimate: (q) => constant(observed[q]),
    t: (q) => constant(observedT[q]),
    "bootstrap-p-value": (q) => ({ formula: pValue, source: exceedances.of(q) }),
    "ci-lower": (q) => intervalEnd(q, "lower"),
    "ci-upper": (q) => intervalEnd(q, "upper"),
    "bootstrap-se": (q) => ({ formula: spread, source: deviations.of(q) }),
  };
  const formulaOf = (measure: CoefficientMeasure, q: number): RowFormula =>
    formulas[measure]?.(q) ?? quantileRow(quantile, measure, draws.of(q), true);
  const recipes = quantities.flatMap((quantity, q) => [
    ...measures.map((measure) => recipe(quantity, measure, formulaOf(measure, q))),
    histogramOf(quantity, draws.of(q), observedT[q], true),
  ]);

  const thresholds = new Thresholds(
    observedT.map(Math.abs),
    observedT.map((t, q) => Math.abs(t) + Math.abs(observed[q]) / observedSe[q]),
  );
  const estimate = new Float64Array(count);
  const se = new Float64Array(count);
  function estimateOn(sample: Sample): void {
    const outcome = compute(sample);
    readValues(outcome.estimate, estimate, "estimate");
    readValues(outcome.se, se, "standard error");
    for (let q = 0; q < count && !method.basic; q++) {
      if (se[q] < 0) throw new EstimationFailure("the standard error is negative");
      if (se[q] <= SMALLEST_SHARE_OF_SE * observedSe[q] || isRoundingError(se[q], centre[q]))
        throw zeroStandardError(quantities[q]);
    }
  }
  return {
    recipes,
    preview(sample) {
      estimateOn(sample);
      thresholds.learn(estimate.map((value, q) => Math.abs(value - centre[q]) / se[q]));
    },
    record(sample, { moments, quantiles, counters }) {
      estimateOn(sample);
      for (let q = 0; q < count; q++) {
        const deviation = estimate[q] - centre[q];
        const t = deviation / se[q];
        quantiles[draws.first + q] = t;
        if (deviationDraws.first >= 0) quantiles[deviationDraws.first + q] = deviation;
        if (below.first >= 0 && deviation < 0 && !isRoundingError(-deviation, centre[q])) counters[below.first + q]++;
        if (deviations.first >= 0) moments[deviations.first + q] = deviation;
        if (exceedances.first >= 0 && Math.abs(t) >= thresholds.values[q]) counters[exceedances.first + q]++;
      }
    },
  };
}
