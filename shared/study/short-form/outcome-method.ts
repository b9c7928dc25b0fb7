// From one replication's outcome of a method to the method itself.
import { UsageError } from "../../numerics/failure.js";
import { outcomeWarnings } from "../methods/checks/fields.js";
import { settingsCheck } from "../methods/checks/fixed-settings.js";
import { levelIn, roundLevel } from "../methods/levels.js";
import type { Estimator, EstimatorResult, Statistic, StatisticMeasure, Values } from "../methods/types.js";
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
  estimate: ["se", "truth", "criticalValue", "criticalValues", "measures", "finiteMoments"],
  statistic: ["criticalValue", "criticalValues", "tail", "measures", "finiteMoments"],
  pValue: ["level"],
};

const P_VALUE_MEASURE = /^(rejection|mean|sd|median|iqr|decile-range|(q|rejection)\d+(\.\d+)?)$/;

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

/** Null is a missing number, as R and Python send it. */
function holdsNumbers(value: unknown): boolean {
  return value === null || numbersIn(value) !== undefined;
}

function hasInterval({ lower, upper }: Fields): boolean {
  return lower !== undefined && holdsNumbers(lower) && holdsNumbers(upper);
}

/** `criticalValues`, copied out of the replication's matrices. The method itself refuses what is not a table. */
function tableSetting({ criticalValues: table }: Fields): Statistic<never>["criticalValues"] {
  if (typeof table !== "object" || table === null || numbersIn(table)) return (numbersIn(table) ?? table) as never;
  const copyOf = (key: string): unknown => numericSetting({ criticalValues: (table as Fields)[key] }, "criticalValues");
  return Object.fromEntries(Object.keys(table).map((key) => [key, copyOf(key)])) as never;
}

/** `main` is the field that holds its numbers, which is `lower` for an interval without an estimate. */
function estimator(name: string, first: Fields, main: "estimate" | "lower"): Adapted {
  const { measures, finiteMoments, level } = first as unknown as EstimateOutcome;
  const [truth, criticalValue] = [numericSetting(first, "truth"), numericSetting(first, "criticalValue")];
  if (truth === undefined && main === "lower") throw new UsageError("its interval needs a truth");
  if (truth === undefined)
    throw new UsageError("its estimate needs a truth. For the distribution alone, return { statistic } instead");
  const quantities = quantitiesOf(first, main === "lower" && first.lower === -Infinity ? "upper" : main, "parameter");
  const hasSe = main === "estimate" && first.se !== undefined;
  const returns = { estimate: main === "estimate", se: hasSe, interval: hasInterval(first) };
  const isTested = hasSe || returns.interval;
  const hasDf = hasSe && numbersIn(first.df) !== undefined;
  const criticalValues = hasSe ? tableSetting(first) : undefined;
  const baseline = returns.estimate && typeof first.baseline === "string" ? first.baseline : undefined;
  const nullValue = isTested && first.nullValue !== null ? numericSetting(first, "nullValue") : undefined;
  const hasLevel = criticalValue === undefined && (level === undefined || significanceOf(level) !== undefined);
  const settings = {
    truth,
    criticalValue,
    quantities,
    measures,
    finiteMoments,
    ...(criticalValues && { criticalValues }),
    ...(baseline && { baseline }),
    ...(isTested && { nullValue: nullValue ?? 0 }),
    ...(isTested && hasLevel && { level: level ?? 0.05 }),
  };
  const check = settingsCheck(name, main, settings, ["truth", "criticalValue"]);
  const newField = (what: string): UsageError =>
    new UsageError(
      `method ${name}: it has ${what}, which its first replication had not. Return one every time, as NaN if it fails`,
    );

  function compute(sample: Fields): EstimatorResult {
    const outcome = resolved(sample[name]);
    const estimate = returns.estimate ? valuesIn(outcome, "estimate") : undefined;
    check(outcome);
    const fields = outcome as Fields;
    if (fields.se !== undefined && returns.estimate && !hasSe && !measures) throw newField("an se");
    const se = fields.se === undefined || !returns.estimate ? undefined : valuesIn(outcome, "se");
    const df = hasDf ? ((fields.df ?? NaN) as Values) : undefined;
    if (returns.interval)
      return { estimate, se, df, lower: (fields.lower ?? NaN) as Values, upper: (fields.upper ?? NaN) as Values };
    if (hasInterval(fields)) throw newField("an interval");
    return { estimate, se, df };
  }
  const method: Estimator<Fields> = {
    kind: "estimator",
    ...settings,
    level: isTested ? level : undefined,
    // Each replication returns its own.
    df: hasDf ? NaN : undefined,
    knownFields: returns,
    compute,
  };
  const used = [
    ["truth", "measures", "finiteMoments"],
    returns.estimate ? ["se"] : [],
    isTested ? ["nullValue", "level"] : [],
    hasSe ? ["criticalValue", "criticalValues"] : [],
    hasDf ? ["df"] : [],
    returns.interval ? ["lower", "upper"] : [],
    baseline ? ["baseline"] : [],
  ];
  return { method, used: used.flat() };
}

function statistic(name: string, first: Fields): Adapted {
  const { tail, level, measures, finiteMoments } = first as unknown as StatisticOutcome;
  const [criticalValue, criticalValues] = [numericSetting(first, "criticalValue"), tableSetting(first)];
  const quantities = quantitiesOf(first, "statistic", "model");
  const settings = {
    criticalValue,
    ...(criticalValues && { criticalValues }),
    quantities,
    tail,
    measures,
    finiteMoments,
  };
  const check = settingsCheck(name, "statistic", { ...settings, tail: tail ?? "upper" }, ["criticalValue"]);
  function compute(sample: Fields): Values {
    const outcome = resolved(sample[name]);
    const values = valuesIn(outcome, "statistic");
    if (typeof outcome !== "number" || criticalValue !== undefined) check(outcome);
    return values;
  }
  return { method: { kind: "statistic", ...settings, level, compute }, used: [...FIELDS.statistic, "level"] };
}

/** The engine rejects strictly below a critical value; a bootstrap's p-value of exactly 10/200 must reject at 5%. */
function justAbove(level: number): number {
  return level * (1 + 1e-12);
}

function pValue(name: string, first: Fields): Adapted {
  const { level = 0.05, measures: asked } = first as unknown as PValueOutcome;
  if (!(level > 0 && level < 1)) throw new UsageError(`its level must be between 0 and 1, not ${describeValue(level)}`);
  const quantities = quantitiesOf(first, "pValue", "model");
  const measures = measuresAmong<StatisticMeasure>(asked, (measure) => P_VALUE_MEASURE.test(measure));
  const check = settingsCheck(name, "pValue", { level, quantities, ...(measures && { measures }) });
  const otherLevels = (measures ?? []).flatMap((measure) => levelIn(measure, "rejection") ?? []);
  const whose = `method ${name}: its pValue`;
  for (const value of numbersIn(first.pValue) ?? []) checkPValue(value, "its pValue");
  const method: Statistic<Fields> = {
    kind: "statistic",
    quantities,
    criticalValue: justAbove(level),
    criticalValues: Object.fromEntries(otherLevels.map((size) => [roundLevel(100 * size), justAbove(size)])),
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
  const isIntervalAlone = hasInterval(first) && Object.keys(FIELDS).every((main) => first[main] === undefined);
  const field = isIntervalAlone ? "lower" : mainField(first, FIELDS);
  const succeeded = !Number.isNaN(first[field]);
  // A bare { estimate: NaN } says nothing of the method.
  if ((field === "estimate" || field === "lower") && first.truth === undefined) valuesIn(first, field);
  const { method, used } =
    field === "estimate" || field === "lower"
      ? estimator(name, first, field)
      : { statistic, pValue }[field](name, first);
  return { method, succeeded, warnings: succeeded ? outcomeWarnings(name, first, [field, "quantities", ...used]) : [] };
}
