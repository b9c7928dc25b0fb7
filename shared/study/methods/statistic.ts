import { Formula } from "../../messages.js";
import {
  type LayoutBuilder,
  needing,
  probabilityOf,
  recipe,
  type Recorder,
  type RowFormula,
  tailQuantiles,
  towardsRejection,
} from "./layout-builder.js";
import type { Statistic, StatisticMeasure } from "./types.js";
import { perQuantity, readValues, significanceOf } from "./values.js";

export function statisticRecorder<Sample>(method: Statistic<Sample>, builder: LayoutBuilder): Recorder<Sample> {
  const { quantities = ["model"], compute, criticalValue, tail = "upper", finiteMoments } = method;
  const leading: StatisticMeasure[] = criticalValue === undefined ? ["mean", "sd"] : ["rejection"];
  const measures = method.measures ?? [...leading, ...tailQuantiles(tail)];
  const level = significanceOf(method.level) ?? 0;
  const count = quantities.length;
  const values = builder.slots("moments", count);
  const draws = builder.slots("quantiles", count);
  const rejected = builder.slots("counters", count);

  const formulas: Partial<Record<StatisticMeasure, (q: number) => RowFormula>> = {
    rejection: (q) => ({ formula: Formula.FORMULA_SHARE, source: rejected.of(q), level }),
    mean: (q) => ({ formula: Formula.FORMULA_MEAN, source: values.of(q), ...needing(2, finiteMoments) }),
    sd: (q) => ({ formula: Formula.FORMULA_SD, source: values.of(q), ...needing(4, finiteMoments) }),
    median: (q) => ({ formula: Formula.FORMULA_QUANTILE, source: draws.of(q), argument: 0.5 }),
    iqr: (q) => ({ formula: Formula.FORMULA_QUANTILE_RANGE, source: draws.of(q), argument: 0.25 }),
    "decile-range": (q) => ({ formula: Formula.FORMULA_QUANTILE_RANGE, source: draws.of(q), argument: 0.1 }),
  };
  const formulaOf = (measure: StatisticMeasure, q: number): RowFormula =>
    formulas[measure]?.(q) ?? {
      formula: Formula.FORMULA_QUANTILE,
      source: draws.of(q),
      argument: probabilityOf(measure),
      absolute: tail === "both",
    };
  const recipes = quantities.flatMap((quantity, q) =>
    measures.map((measure) => recipe(quantity, measure, formulaOf(measure, q))),
  );

  const thresholds = perQuantity(rejected.first >= 0 ? criticalValue : 0, count, "critical value").map((value) =>
    towardsRejection(value, tail),
  );
  const statistic = new Float64Array(count);
  return {
    recipes,
    record(sample, { moments, quantiles, counters }) {
      readValues(compute(sample), statistic, "statistic");
      for (let q = 0; q < count; q++) {
        if (values.first >= 0) moments[values.first + q] = statistic[q];
        if (draws.first >= 0) quantiles[draws.first + q] = statistic[q];
        if (rejected.first >= 0 && towardsRejection(statistic[q], tail) > thresholds[q]) counters[rejected.first + q]++;
      }
    },
  };
}
