import { Formula } from "../../messages.js";
import {
  type LayoutBuilder,
  needing,
  quantileRow,
  recipe,
  type Recorder,
  type RowFormula,
  type Slots,
  tailQuantiles,
  towardsRejection,
} from "./layout-builder.js";
import { givenCriticalValue, levelIn, noCriticalValue, tabulatedLevels } from "./levels.js";
import type { Statistic, StatisticMeasure } from "./types.js";
import { perQuantity, readValues, significanceOf } from "./values.js";

export function statisticRecorder<Sample>(method: Statistic<Sample>, builder: LayoutBuilder): Recorder<Sample> {
  const { quantities = ["model"], compute, criticalValue, tail = "upper", finiteMoments } = method;
  const rates: StatisticMeasure[] = tabulatedLevels(method).map((percent) => `rejection${percent}` as const);
  if (criticalValue !== undefined) rates.unshift("rejection");
  const measures = method.measures ?? [
    ...(rates.length > 0 ? rates : (["mean", "sd"] as const)),
    ...tailQuantiles(tail),
  ];
  const count = quantities.length;
  const values = builder.slots("moments", count);
  const draws = builder.slots("quantiles", count);
  const tests: { rejected: Slots; thresholds: Float64Array }[] = [];

  const formulas: Partial<Record<StatisticMeasure, (q: number) => RowFormula>> = {
    mean: (q) => ({ formula: Formula.FORMULA_MEAN, source: values.of(q), ...needing(2, finiteMoments) }),
    sd: (q) => ({ formula: Formula.FORMULA_SD, source: values.of(q), ...needing(4, finiteMoments) }),
    median: (q) => ({ formula: Formula.FORMULA_QUANTILE, source: draws.of(q), argument: 0.5 }),
    iqr: (q) => ({ formula: Formula.FORMULA_QUANTILE_RANGE, source: draws.of(q), argument: 0.25 }),
    "decile-range": (q) => ({ formula: Formula.FORMULA_QUANTILE_RANGE, source: draws.of(q), argument: 0.1 }),
  };
  for (const measure of new Set(measures)) {
    const size = levelIn(measure, "rejection");
    if (size === undefined && measure !== "rejection") continue;
    const level = size ?? significanceOf(method.level) ?? (criticalValue === undefined ? 0.05 : 0);
    const given = givenCriticalValue(method, size);
    if (given === undefined) throw noCriticalValue(measure, level, size ? "return a pValue" : "a criticalValue");
    const thresholds = perQuantity(given, count, "critical value").map((value) => towardsRejection(value, tail));
    const rejected = builder.slots("counters", count);
    tests.push({ rejected, thresholds });
    formulas[measure] = (q) => ({ formula: Formula.FORMULA_SHARE, source: rejected.of(q), level });
  }
  const formulaOf = (measure: StatisticMeasure, q: number): RowFormula =>
    formulas[measure]?.(q) ?? quantileRow(Formula.FORMULA_QUANTILE, measure, draws.of(q), tail === "both");
  const recipes = quantities.flatMap((quantity, q) =>
    measures.map((measure) => recipe(quantity, measure, formulaOf(measure, q))),
  );

  const statistic = new Float64Array(count);
  return {
    recipes,
    record(sample, { moments, quantiles, counters }) {
      readValues(compute(sample), statistic, "statistic");
      for (let q = 0; q < count; q++) {
        if (values.first >= 0) moments[values.first + q] = statistic[q];
        if (draws.first >= 0) quantiles[draws.first + q] = statistic[q];
        const size = towardsRejection(statistic[q], tail);
        for (let i = 0; i < tests.length; i++)
          counters[tests[i].rejected.first + q] += +(size > tests[i].thresholds[q]);
      }
    },
  };
}
