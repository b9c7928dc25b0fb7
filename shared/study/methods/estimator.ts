import { Formula, type Recipe } from "../../messages.js";
import { EstimationFailure, UsageError } from "../../numerics/failure.js";
import { SERIES_IN_PAIR, setPair } from "../../summary/ratios.js";
import { didYouMean } from "../../wording.js";
import { type Baselines, type Comparison, COMPARISONS, isComparison } from "./baselines.js";
import { Intervals } from "./intervals.js";
import {
  constant,
  type Frame,
  type LayoutBuilder,
  needing,
  recipe,
  type Recorder,
  type RowFormula,
} from "./layout-builder.js";
import { tabulatedLevels } from "./levels.js";
import type { Estimator, EstimatorMeasure, EstimatorResult, IntervalMeasure } from "./types.js";
import { UsualOutcome } from "./usual-outcome.js";
import { perQuantity, readValues } from "./values.js";

const POINT_MEASURES: readonly EstimatorMeasure[] = [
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
const INTERVAL_MEASURES = ["coverage", "rejection", "bias-eliminated-coverage", "interval-width", "unbounded"];
/** At 5%, whatever the method's own level. */
const ADJUSTED_POWER = { formula: Formula.FORMULA_ADJUSTED_POWER, argument: 0.95, level: 0.05 };

function defaultMeasures(method: Estimator<never>): EstimatorMeasure[] {
  const { estimate, se, interval } = method.knownFields ?? { estimate: true, se: true, interval: false };
  const measures: EstimatorMeasure[] = estimate ? [...POINT_MEASURES] : ["truth"];
  if (se) measures.push("mean-se", "coverage", "rejection");
  if (se) measures.push(...tabulatedLevels(method).map((percent) => `rejection${percent}` as const));
  if (interval) measures.push("coverage", "interval-width");
  if (estimate && typeof method.baseline === "string") measures.push(...COMPARISONS);
  return [...new Set(measures)];
}

export function estimatorRecorder<Sample>(
  name: string,
  method: Estimator<Sample>,
  builder: LayoutBuilder,
  baselines: Baselines,
): Recorder<Sample> {
  const { quantities, compute, measures = defaultMeasures(method), finiteMoments, ratios = [], powerOf } = method;
  const count = quantities.length;
  const truth = perQuantity(method.truth, count, "truth");
  const nullValue = perQuantity(method.nullValue ?? 0, count, "null value");
  const intervals = new Intervals(method, truth, builder);
  const comparison = baselines.comparisonsOf(name, method);
  const asymptoticSe = (q: number): number => perQuantity(method.asymptoticSe, count, "asymptotic standard error")[q];
  const errors = baselines.errorsOf(name, method);
  const absoluteErrors = builder.slots("moments", count);
  const standardErrors = builder.slots("moments", count);
  const errorDraws = builder.slots("quantiles", count);
  const seAndError = builder.slots("moments", SERIES_IN_PAIR * count);
  // t² in this cell, then under the null.
  const squaredT = builder.slots("quantiles", 2);

  // The MCSE of a k-th moment needs the 2k-th.
  const first = { formula: Formula.FORMULA_MEAN, ...needing(2, finiteMoments) };
  const second = needing(4, finiteMoments);
  // A standard error's tail is at least as heavy as its estimate's, so it is held to the stricter rule, and judged too.
  const ofSe = { ...second, momentsKnown: false };
  // The spreads come last, since V8 is slow to add fields to a copy, and a large grid has millions of rows.
  const formulas: Record<Exclude<EstimatorMeasure, IntervalMeasure | Comparison>, (q: number) => RowFormula> = {
    truth: (q) => constant(truth[q]),
    mean: (q) => ({ source: errors.of(q), shift: truth[q], ...first }),
    bias: (q) => ({ source: errors.of(q), ...first }),
    "relative-bias": (q) => ({ source: errors.of(q), scale: 1 / truth[q], ...first }),
    mae: (q) => ({ source: absoluteErrors.of(q), ...first }),
    sd: (q) => ({ formula: Formula.FORMULA_SD, source: errors.of(q), ...second }),
    mse: (q) => ({ formula: Formula.FORMULA_MEAN_SQUARE, source: errors.of(q), ...second }),
    rmse: (q) => ({ formula: Formula.FORMULA_ROOT_MEAN_SQUARE, source: errors.of(q), ...second }),
    "median-bias": (q) => ({ formula: Formula.FORMULA_QUANTILE, source: errorDraws.of(q), argument: 0.5 }),
    iqr: (q) => ({ formula: Formula.FORMULA_QUANTILE_RANGE, source: errorDraws.of(q), argument: 0.25 }),
    "decile-range": (q) => ({ formula: Formula.FORMULA_QUANTILE_RANGE, source: errorDraws.of(q), argument: 0.1 }),
    "asymptotic-se": (q) => constant(asymptoticSe(q)),
    "mean-se": (q) => ({ formula: Formula.FORMULA_MEAN, source: standardErrors.of(q), ...ofSe }),
    "mean-variance": (q) => ({ formula: Formula.FORMULA_MEAN_SQUARE, source: standardErrors.of(q), ...ofSe }),
    "se-rmse": (q) => ({
      formula: Formula.FORMULA_ROOT_MEAN_SQUARE,
      source: standardErrors.of(q),
      argument: asymptoticSe(q),
      ...ofSe,
    }),
    "model-se": (q) => ({ formula: Formula.FORMULA_ROOT_MEAN_SQUARE, source: standardErrors.of(q), ...ofSe }),
    "model-se-error": (q) => ({
      formula: Formula.FORMULA_ROOT_MEAN_SQUARE_OVER_SD,
      source: seAndError.of(SERIES_IN_PAIR * q),
      scale: 100,
      shift: -100,
      ...ofSe,
    }),
  };
  function formulaOf(measure: EstimatorMeasure): (q: number) => RowFormula | undefined {
    if (isComparison(measure)) return (q) => comparison(measure, q);
    if (measure === "relative-bias") return (q) => (truth[q] === 0 ? undefined : formulas[measure](q));
    if (Object.hasOwn(formulas, measure)) return formulas[measure as keyof typeof formulas];
    const ofInterval = intervals.formulaOf(measure, errors);
    if (ofInterval) return ofInterval;
    const known = [...Object.keys(formulas), ...INTERVAL_MEASURES, ...COMPARISONS];
    throw new UsageError(`"${measure}" is not a measure of an estimator.${didYouMean(String(measure), known)}`);
  }
  const rows = measures.map((measure) => ({ measure, formulaFor: formulaOf(measure) }));
  const powered = powerOf === undefined ? -1 : quantities.indexOf(powerOf);
  if (powerOf !== undefined && powered < 0) throw new UsageError(`powerOf names "${powerOf}", which is not a quantity`);

  const recipes: Recipe[] = [];
  quantities.forEach((quantity, q) => {
    for (const { measure, formulaFor } of rows) {
      const formula = formulaFor(q);
      if (formula) recipes.push(recipe(quantity, measure, formula));
    }
    for (const { measure, of, over } of ratios) {
      const formula = { ...formulas[of](q), scale: 1 / perQuantity(over, count, "ratio's divisor")[q] };
      recipes.push(recipe(quantity, measure, formula));
    }
    if (q === powered)
      recipes.push(recipe(quantity, "size-adjusted-power", { source: squaredT.of(0), ...ADJUSTED_POWER }));
  });

  const needsSe = [standardErrors, seAndError, squaredT].some((slots) => slots.first >= 0);
  const needsEstimate = needsSe || [errors, absoluteErrors, errorDraws].some((slots) => slots.first >= 0);
  if (needsEstimate && method.knownFields?.estimate === false)
    throw new UsageError(
      "its measures need an estimate. An interval alone has coverage, interval-width, unbounded and rejection",
    );
  const estimate = new Float64Array(count);
  const se = new Float64Array(count);
  function read(outcome: EstimatorResult): void {
    if (outcome.estimate === undefined && outcome.lower !== undefined && needsEstimate)
      throw new UsageError(
        `method ${name}: its measures need an estimate. For an interval alone, list measures such as coverage and interval-width`,
      );
    // A comparison that is laid out later may yet ask for the errors.
    if (outcome.estimate !== undefined || outcome.lower === undefined || errors.first >= 0)
      readValues(outcome.estimate, estimate, "estimate");
    if (!intervals.read(outcome) && !needsSe) return;
    if (outcome.estimate === undefined)
      throw new UsageError(`method ${name}: its measures need an estimate and its se`);
    if (outcome.se === undefined && outcome.lower !== undefined)
      throw new UsageError(
        `method ${name}: its measures need an se. For an interval, list measures such as coverage and interval-width`,
      );
    readValues(outcome.se, se, "standard error");
    for (let q = 0; q < count; q++) if (se[q] < 0) throw new EstimationFailure("the standard error is negative");
  }
  function poweredSquaredT(): number {
    const distance = estimate[powered] - nullValue[powered];
    return (distance * distance) / (se[powered] * se[powered]);
  }

  function recordOutcome(outcome: EstimatorResult, frame: Frame): void {
    const { moments, quantiles } = frame;
    read(outcome);
    intervals.record(estimate, se, frame);
    for (let q = 0; q < count; q++) {
      const error = estimate[q] - truth[q];
      if (errors.first >= 0) moments[errors.first + q] = error;
      if (absoluteErrors.first >= 0) moments[absoluteErrors.first + q] = Math.abs(error);
      if (standardErrors.first >= 0) moments[standardErrors.first + q] = se[q];
      if (errorDraws.first >= 0) quantiles[errorDraws.first + q] = error;
      if (seAndError.first >= 0) setPair(moments, seAndError.first + SERIES_IN_PAIR * q, se[q], error);
    }
    if (powered >= 0) quantiles[squaredT.first] = poweredSquaredT();
  }

  /** For outcomes like the one just recorded. By then every row is laid out, and the critical values are known. */
  function shortcutFor({ df }: EstimatorResult): UsualOutcome | null {
    const level = intervals.loneLevel();
    if (!level || powered >= 0 || seAndError.first >= 0 || (df !== undefined && typeof df !== "number")) return null;
    const series = {
      errors: errors.first,
      absoluteErrors: absoluteErrors.first,
      standardErrors: standardErrors.first,
      errorDraws: errorDraws.first,
      covered: level.covered.first,
      rejected: level.rejected.first,
    };
    return new UsualOutcome(series, df, truth, nullValue, level.critical);
  }

  let shortcut: UsualOutcome | null | undefined;
  const recorder: Recorder<Sample> = {
    recipes,
    record(sample, frame) {
      const outcome = compute(sample);
      if (shortcut?.record(outcome, frame)) return;
      recordOutcome(outcome, frame);
      if (shortcut === undefined) shortcut = shortcutFor(outcome);
    },
  };
  if (powered >= 0) {
    recorder.recordNull = (sample, { quantiles }) => {
      read(compute(sample));
      quantiles[squaredT.first + 1] = poweredSquaredT();
    };
  }
  return recorder;
}
