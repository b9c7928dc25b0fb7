// From one replication's outcome of a method to the method itself.
import { UsageError } from "../../numerics/failure.js";
import { POINT_MEASURES } from "../methods/estimator.js";
import { outcomeWarnings, settingsCheck } from "../methods/fields.js";
import type { Estimator, Statistic, StatisticMeasure, Values } from "../methods/types.js";
import { checkPValue, significanceOf } from "../methods/values.js";
import {
  describeValue,
  type EstimateOutcome,
  type Fields,
  mainField,
  measuresAmong,
  numbersIn,
  type PValueOutcome,
  quantitiesOf,
  resolved,
  type StatisticOutcome,
  valuesIn,
} from "./outcomes.js";

/** A field that is near one of these is refused as a misspelling. */
const FIELDS = {
  estimate: ["se", "truth", "criticalValue", "measures", "finiteMoments"],
  statistic: ["criticalValue", "tail", "measures", "finiteMoments"],
  pValue: ["level"],
};

const P_VALUE_MEASURE = /^(rejection|mean|sd|median|iqr|decile-range|q\d+(\.\d+)?)$/;

interface Adapted {
  method: Estimator<Fields> | Statistic<Fields>;
  /** The fields of the outcome that count. */
  used: string[];
}

/** A setting's numbers, copied out of the replication's matrices. */
function numericSetting(outcome: Fields, field: string): Values | undefined {
  const given = outcome[field];
  if (given === undefined) return undefined;
  const numbers = numbersIn(given);
  if (numbers?.every(Number.isFinite)) return typeof given === "number" ? given : numbers;
  throw new UsageError(`its ${field} must be a finite number, or one for each quantity, not ${describeValue(given)}`);
}

function estimator(name: string, first: Fields): Adapted {
  const { se, measures, finiteMoments, level } = first as unknown as EstimateOutcome;
  const [truth, criticalValue] = [numericSetting(first, "truth"), numericSetting(first, "criticalValue")];
  if (truth === undefined)
    throw new UsageError("its estimate needs a truth. For the distribution alone, return { statistic } instead");
  const quantities = quantitiesOf(first, "estimate", "parameter");
  const hasSe = se !== undefined;
  const nullValue = hasSe && first.nullValue !== null ? numericSetting(first, "nullValue") : undefined;
  const hasLevel = criticalValue === undefined && (level === undefined || significanceOf(level) !== undefined);
  const settings = {
    truth,
    criticalValue,
    quantities,
    measures,
    finiteMoments,
    ...(hasSe && { nullValue: nullValue ?? 0 }),
    ...(hasSe && hasLevel && { level: level ?? 0.05 }),
  };
  const check = settingsCheck(name, "estimate", settings, ["truth", "criticalValue"]);
  const method: Estimator<Fields> = {
    kind: "estimator",
    quantities,
    truth,
    nullValue,
    level: hasSe ? level : undefined,
    criticalValue,
    measures: measures ?? (hasSe ? undefined : POINT_MEASURES),
    finiteMoments,
    compute(sample) {
      const outcome = resolved(sample[name]);
      const estimate = valuesIn(outcome, "estimate");
      check(outcome);
      if ((outcome as Fields).se === undefined) return { estimate, se: undefined };
      if (hasSe || measures) return { estimate, se: valuesIn(outcome, "se") };
      throw new UsageError(
        `method ${name}: it has an se, which its first replication had not. Return one every time, as NaN if it fails`,
      );
    },
  };
  const ofTest = hasSe ? ["nullValue", "level", "criticalValue"] : [];
  return { method, used: ["se", "truth", "measures", "finiteMoments", ...ofTest] };
}

function statistic(name: string, first: Fields): Adapted {
  const { tail = "upper", level, measures, finiteMoments } = first as unknown as StatisticOutcome;
  const criticalValue = numericSetting(first, "criticalValue");
  const quantities = quantitiesOf(first, "statistic", "model");
  const settings = { criticalValue, quantities, tail, measures, finiteMoments };
  const check = settingsCheck(name, "statistic", settings, ["criticalValue"]);
  function compute(sample: Fields): Values {
    const outcome = resolved(sample[name]);
    const values = valuesIn(outcome, "statistic");
    if (typeof outcome !== "number" || criticalValue !== undefined) check(outcome);
    return values;
  }
  return { method: { kind: "statistic", ...settings, level, compute }, used: [...FIELDS.statistic, "level"] };
}

function pValue(name: string, first: Fields): Adapted {
  const { level = 0.05, measures: asked } = first as unknown as PValueOutcome;
  if (!(level > 0 && level < 1)) throw new UsageError(`its level must be between 0 and 1, not ${describeValue(level)}`);
  const quantities = quantitiesOf(first, "pValue", "model");
  const measures = measuresAmong<StatisticMeasure>(asked, (measure) => P_VALUE_MEASURE.test(measure));
  const check = settingsCheck(name, "pValue", { level, quantities, ...(measures && { measures }) });
  const whose = `method ${name}: its pValue`;
  for (const value of numbersIn(first.pValue) ?? []) checkPValue(value, "its pValue");
  const method: Statistic<Fields> = {
    kind: "statistic",
    quantities,
    // The engine rejects strictly below; a bootstrap's p-value of exactly 10/200 must reject at 5%.
    criticalValue: level * (1 + 1e-12),
    tail: "lower",
    // A level above a half would be taken for an interval's.
    level: level <= 0.5 ? level : undefined,
    measures: measures ?? ["rejection", "mean"],
    compute(sample) {
      const outcome = resolved(sample[name]);
      const values = valuesIn(outcome, "pValue");
      check(outcome);
      if (typeof values === "number") checkPValue(values, whose);
      else for (const value of numbersIn(values) ?? []) checkPValue(value, whose);
      return values;
    },
  };
  return { method, used: measures ? ["level", "measures"] : ["level"] };
}

/** The method that reads outcomes like `first`, and whether `first` is a success, whose shape can be trusted. */
export function methodLike(
  name: string,
  first: Fields | number,
): { method: Adapted["method"]; succeeded: boolean; warnings: string[] } {
  if (typeof first === "number") {
    const { method } = statistic(name, { statistic: first, measures: ["mean", "sd", "q5", "median", "q95"] });
    return { method, succeeded: true, warnings: [] };
  }
  const field = mainField(first, FIELDS);
  const succeeded = !Number.isNaN(first[field]);
  // A bare { estimate: NaN } says nothing of the method.
  if (field === "estimate" && first.truth === undefined) valuesIn(first, field);
  const { method, used } = { estimate: estimator, statistic, pValue }[field](name, first);
  return { method, succeeded, warnings: succeeded ? outcomeWarnings(name, first, [field, "quantities", ...used]) : [] };
}
