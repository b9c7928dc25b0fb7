import { Formula } from "../../messages.js";
import { EstimationFailure } from "../../numerics/failure.js";
import {
  constant,
  type LayoutBuilder,
  probabilityOf,
  recipe,
  type Recorder,
  type RowFormula,
  tailQuantiles,
  towardsRejection,
} from "./layout-builder.js";
import type { BootstrapCoefficients, BootstrapTest, CoefficientMeasure } from "./types.js";
import { perQuantity, readValues } from "./values.js";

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

/** A draw that repeats the data ties with the observed statistic, and must count even if rounding leaves it just short. */
function tieThreshold(observed: number): number {
  return observed - 1e-9 * Math.abs(observed);
}

function formulasFor({ quantileRule, exhaustive }: BootstrapTest<never> | BootstrapCoefficients<never>): {
  quantile: Formula;
  pValue: Formula;
} {
  return {
    quantile: quantileRule === "order-statistic" ? Formula.FORMULA_ORDER_STATISTIC : Formula.FORMULA_QUANTILE,
    pValue: exhaustive ? Formula.FORMULA_SHARE : Formula.FORMULA_BOOTSTRAP_P_VALUE,
  };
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
      recipe(quantity, measure, { formula: quantile, source: draws.of(q), argument: probabilityOf(measure), absolute }),
    ),
    recipe(quantity, "bootstrap-p-value", { formula: pValue, source: exceedances.of(q) }),
    recipe(quantity, "", {
      formula: Formula.FORMULA_DISTRIBUTION,
      source: draws.of(q),
      argument: absolute ? Math.abs(observed[q]) : observed[q],
      absolute,
    }),
  ]);

  const thresholds = observed.map((value) => tieThreshold(towardsRejection(value, tail)));
  const statistic = new Float64Array(count);
  return {
    recipes,
    record(sample, { quantiles, counters }) {
      readValues(compute(sample), statistic, "statistic");
      for (let q = 0; q < count; q++) {
        quantiles[draws.first + q] = statistic[q];
        if (towardsRejection(statistic[q], tail) >= thresholds[q]) counters[exceedances.first + q]++;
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
  const intervalEnd = (q: number, argument: number): RowFormula => ({
    formula: quantile,
    source: draws.of(q),
    argument,
    shift: observed[q],
    scale: -observedSe[q],
  });
  const spread = method.spread === "about-centre" ? Formula.FORMULA_ROOT_MEAN_SQUARE : Formula.FORMULA_SD;

  const formulas: Partial<Record<CoefficientMeasure, (q: number) => RowFormula>> = {
    estimate: (q) => constant(observed[q]),
    t: (q) => constant(observedT[q]),
    "bootstrap-p-value": (q) => ({ formula: pValue, source: exceedances.of(q) }),
    "ci-lower": (q) => intervalEnd(q, 0.975),
    "ci-upper": (q) => intervalEnd(q, 0.025),
    "bootstrap-se": (q) => ({ formula: spread, source: deviations.of(q) }),
  };
  const formulaOf = (measure: CoefficientMeasure, q: number): RowFormula =>
    formulas[measure]?.(q) ?? {
      formula: quantile,
      source: draws.of(q),
      argument: probabilityOf(measure),
      absolute: true,
    };
  const recipes = quantities.flatMap((quantity, q) => [
    ...measures.map((measure) => recipe(quantity, measure, formulaOf(measure, q))),
    recipe(quantity, "", {
      formula: Formula.FORMULA_DISTRIBUTION,
      source: draws.of(q),
      argument: Math.abs(observedT[q]),
      absolute: true,
    }),
  ]);

  const thresholds = observedT.map((t) => tieThreshold(Math.abs(t)));
  const estimate = new Float64Array(count);
  const se = new Float64Array(count);
  return {
    recipes,
    record(sample, { moments, quantiles, counters }) {
      const outcome = compute(sample);
      readValues(outcome.estimate, estimate, "estimate");
      readValues(outcome.se, se, "standard error");
      for (let q = 0; q < count; q++)
        if (!(se[q] > 0)) throw new EstimationFailure("the standard error is not positive");
      for (let q = 0; q < count; q++) {
        const deviation = estimate[q] - centre[q];
        const t = deviation / se[q];
        quantiles[draws.first + q] = t;
        if (deviations.first >= 0) moments[deviations.first + q] = deviation;
        if (exceedances.first >= 0 && Math.abs(t) >= thresholds[q]) counters[exceedances.first + q]++;
      }
    },
  };
}
