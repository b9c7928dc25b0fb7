import { Formula } from "../../messages.js";
import { standardNormal } from "../../numerics/distributions.js";
import { EstimationFailure, UsageError } from "../../numerics/failure.js";
import { Z_95 } from "../../summary/measures.js";
import { constant, type LayoutBuilder, needing, recipe, type Recorder, type RowFormula } from "./layout-builder.js";
import type { Estimator, EstimatorMeasure } from "./types.js";
import { perQuantity, readValues, significanceOf } from "./values.js";

export const POINT_MEASURES: readonly EstimatorMeasure[] = [
  "truth",
  "mean",
  "bias",
  "sd",
  "rmse",
  "mae",
  "median-bias",
  "iqr",
  "decile-range",
];
const DEFAULT_MEASURES: readonly EstimatorMeasure[] = [...POINT_MEASURES, "mean-se", "coverage", "rejection"];

export function estimatorRecorder<Sample>(method: Estimator<Sample>, builder: LayoutBuilder): Recorder<Sample> {
  const { quantities, compute, measures = DEFAULT_MEASURES, finiteMoments, ratios = [], powerOf } = method;
  const count = quantities.length;
  const truth = perQuantity(method.truth, count, "truth");
  const nullValue = perQuantity(method.nullValue ?? 0, count, "null value");
  const level = significanceOf(method.level);
  const normalValue = level === undefined ? Z_95 : standardNormal.criticalValue(level);
  const critical = perQuantity(method.criticalValue ?? normalValue, count, "critical value");
  // A critical value of the study's own may be for any level.
  const size = level ?? (method.criticalValue === undefined ? 0.05 : undefined);
  const asymptoticSe = (q: number): number => perQuantity(method.asymptoticSe, count, "asymptotic standard error")[q];
  const errors = builder.slots("moments", count);
  const absoluteErrors = builder.slots("moments", count);
  const standardErrors = builder.slots("moments", count);
  const errorDraws = builder.slots("quantiles", count);
  const covered = builder.slots("counters", count);
  const rejected = builder.slots("counters", count);
  // t² in this cell, then under the null.
  const squaredT = builder.slots("quantiles", 2);

  // The MCSE of a k-th moment needs the 2k-th.
  const first = { formula: Formula.FORMULA_MEAN, ...needing(2, finiteMoments) };
  const second = needing(4, finiteMoments);
  // A standard error's tail is at least as heavy as its estimate's, so it is held to the stricter rule, and judged too.
  const ofSe = { ...second, momentsKnown: false };
  const formulas: Record<EstimatorMeasure | "mse", (q: number) => RowFormula> = {
    truth: (q) => constant(truth[q]),
    mean: (q) => ({ ...first, source: errors.of(q), shift: truth[q] }),
    bias: (q) => ({ ...first, source: errors.of(q) }),
    "relative-bias": (q) => ({ ...first, source: errors.of(q), scale: 1 / truth[q] }),
    mae: (q) => ({ ...first, source: absoluteErrors.of(q) }),
    sd: (q) => ({ ...second, formula: Formula.FORMULA_SD, source: errors.of(q) }),
    mse: (q) => ({ ...second, formula: Formula.FORMULA_MEAN_SQUARE, source: errors.of(q) }),
    rmse: (q) => ({ ...second, formula: Formula.FORMULA_ROOT_MEAN_SQUARE, source: errors.of(q) }),
    "median-bias": (q) => ({ formula: Formula.FORMULA_QUANTILE, source: errorDraws.of(q), argument: 0.5 }),
    iqr: (q) => ({ formula: Formula.FORMULA_QUANTILE_RANGE, source: errorDraws.of(q), argument: 0.25 }),
    "decile-range": (q) => ({ formula: Formula.FORMULA_QUANTILE_RANGE, source: errorDraws.of(q), argument: 0.1 }),
    "asymptotic-se": (q) => constant(asymptoticSe(q)),
    "mean-se": (q) => ({ ...ofSe, formula: Formula.FORMULA_MEAN, source: standardErrors.of(q) }),
    "mean-variance": (q) => ({ ...ofSe, formula: Formula.FORMULA_MEAN_SQUARE, source: standardErrors.of(q) }),
    "se-rmse": (q) => ({
      ...ofSe,
      formula: Formula.FORMULA_ROOT_MEAN_SQUARE,
      source: standardErrors.of(q),
      argument: asymptoticSe(q),
    }),
    coverage: (q) => ({ formula: Formula.FORMULA_SHARE, source: covered.of(q), level: size ? 1 - size : 0 }),
    rejection: (q) => ({ formula: Formula.FORMULA_SHARE, source: rejected.of(q), level: size ?? 0 }),
  };
  const unknown = measures.find((measure) => !Object.hasOwn(formulas, measure));
  if (unknown) throw new UsageError(`"${unknown}" is not a measure of an estimator`);
  const powered = powerOf === undefined ? -1 : quantities.indexOf(powerOf);
  if (powerOf !== undefined && powered < 0) throw new UsageError(`powerOf names "${powerOf}", which is not a quantity`);

  const recipes = quantities.flatMap((quantity, q) => [
    ...measures
      .filter((measure) => measure !== "relative-bias" || truth[q] !== 0)
      .map((measure) => recipe(quantity, measure, formulas[measure](q))),
    ...ratios.map(({ measure, of, over }) =>
      recipe(quantity, measure, { ...formulas[of](q), scale: 1 / perQuantity(over, count, "ratio's divisor")[q] }),
    ),
    ...(q === powered
      ? [
          recipe(quantity, "size-adjusted-power", {
            formula: Formula.FORMULA_ADJUSTED_POWER,
            source: squaredT.of(0),
            argument: 0.95,
            level: 0.05,
          }),
        ]
      : []),
  ]);

  const needsSe = [standardErrors, covered, rejected, squaredT].some((slots) => slots.first >= 0);
  const estimate = new Float64Array(count);
  const se = new Float64Array(count);
  function estimateOn(sample: Sample): void {
    const outcome = compute(sample);
    readValues(outcome.estimate, estimate, "estimate");
    if (!needsSe) return;
    readValues(outcome.se, se, "standard error");
    for (let q = 0; q < count; q++) if (se[q] < 0) throw new EstimationFailure("the standard error is negative");
  }
  function poweredSquaredT(): number {
    const distance = estimate[powered] - nullValue[powered];
    return (distance * distance) / (se[powered] * se[powered]);
  }

  const recorder: Recorder<Sample> = {
    recipes,
    record(sample, { moments, quantiles, counters }) {
      estimateOn(sample);
      for (let q = 0; q < count; q++) {
        const error = estimate[q] - truth[q];
        const margin = critical[q] * se[q];
        if (errors.first >= 0) moments[errors.first + q] = error;
        if (absoluteErrors.first >= 0) moments[absoluteErrors.first + q] = Math.abs(error);
        if (standardErrors.first >= 0) moments[standardErrors.first + q] = se[q];
        if (errorDraws.first >= 0) quantiles[errorDraws.first + q] = error;
        if (covered.first >= 0 && Math.abs(error) <= margin) counters[covered.first + q]++;
        if (rejected.first >= 0 && Math.abs(estimate[q] - nullValue[q]) > margin) counters[rejected.first + q]++;
      }
      if (powered >= 0) quantiles[squaredT.first] = poweredSquaredT();
    },
  };
  if (powered >= 0) {
    recorder.recordNull = (sample, { quantiles }) => {
      estimateOn(sample);
      quantiles[squaredT.first + 1] = poweredSquaredT();
    };
  }
  return recorder;
}
