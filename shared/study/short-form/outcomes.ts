// What the author of a study in the short form returns, and how the engine reads it.
import { EstimationFailure, UsageError } from "../../numerics/failure.js";
import { Matrix } from "../../numerics/linear/matrix.js";
import { didYouMean } from "../../wording.js";
import type { Estimator, EstimatorResult, Statistic, Values } from "../methods/types.js";

interface Named {
  /** A name for each number, if there are several. They are called 1, 2, ... otherwise. */
  quantities?: readonly string[];
}

/** Gives bias, RMSE and the like; with `se`, or with `lower` and `upper`, coverage too. */
export interface EstimateOutcome
  extends
    Named,
    EstimatorResult,
    Pick<
      Estimator<never>,
      "truth" | "nullValue" | "level" | "criticalValue" | "criticalValues" | "baseline" | "measures" | "finiteMoments"
    > {}

/** Gives the tail's quantiles; with `criticalValue`, the rejection rate too. */
export interface StatisticOutcome
  extends
    Named,
    Pick<Statistic<never>, "criticalValue" | "criticalValues" | "level" | "tail" | "measures" | "finiteMoments"> {
  statistic: Values;
}

/** Gives the share of p-values that are at most `level`, 0.05 by default. */
export interface PValueOutcome extends Named, Pick<Statistic<never>, "measures"> {
  pValue: Values;
  level?: number;
}

/**
 * One method's result. NaN, null, undefined or an Error is a failure of that method alone. So is an Error that a
 * function throws, and a function is not called if --methods leaves it out.
 */
export type Entry<Result> = Result | number | Error | null | undefined | (() => Result | number | null | undefined);

export type Outcome = EstimateOutcome | StatisticOutcome | PValueOutcome;

/** The results of one replication, by method. */
export type Outcomes = Record<string, Entry<Outcome>>;

export type Fields = Record<string, unknown>;

export function describeValue(value: unknown): string {
  if (value instanceof Matrix) return `a ${value.rows}×${value.columns} matrix`;
  if (value instanceof Promise) return "a promise (it cannot be async)";
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === "object" && value !== null) return `{ ${Object.keys(value).slice(0, 8).join(", ")} }`;
  return typeof value === "string" ? JSON.stringify(value.slice(0, 40)) : String(value).slice(0, 40);
}

/** What `returner` gave, as entries by method. */
export function checkedEntries(returned: unknown, returner: string, example: string): Fields {
  const prototype: unknown = typeof returned === "object" && returned !== null && Object.getPrototypeOf(returned);
  const names = prototype === Object.prototype || prototype === null ? Object.keys(returned as Fields) : [];
  if (names.length > 0 && !(names.includes("estimate") && (names.includes("se") || names.includes("truth"))))
    return returned as Fields;
  throw new UsageError(
    `${returner} must return an object with an entry for each method, such as ${example}, not ${describeValue(returned)}`,
  );
}

/** Calls an entry that is a function, and throws the failure that it stands for, if any. */
export function resolved(entry: unknown): Fields | number {
  const outcome: unknown = typeof entry === "function" ? entry() : entry;
  if (outcome === undefined || outcome === null) throw new EstimationFailure("it returned no result");
  if (outcome instanceof Error) throw outcome;
  if (Number.isNaN(outcome)) throw new EstimationFailure("it returned NaN");
  return outcome as Fields | number;
}

/** The numbers in `values`, or undefined if it holds none. */
export function numbersIn(values: unknown): number[] | undefined {
  if (typeof values === "number") return [values];
  if (values instanceof Matrix) return values.columns === 1 ? values.toArray() : undefined;
  if (!Array.isArray(values) && !ArrayBuffer.isView(values)) return undefined;
  const numbers = Array.from(values as ArrayLike<unknown>);
  return numbers.length > 0 && numbers.every((value) => typeof value === "number") ? numbers : undefined;
}

/** The field of `outcome` that holds its numbers. Fields that are near those in `known` are taken for misspellings. */
export function mainField<Field extends string>(outcome: unknown, known: Record<Field, readonly string[]>): Field {
  const mains = Object.keys(known) as Field[];
  const fields = typeof outcome === "object" && outcome !== null ? Object.keys(outcome) : [];
  const found = mains.filter((main) => fields.includes(main));
  if (found.length > 1) throw new UsageError(`it has both ${found.join(" and ")}. Return them as separate methods`);
  const allowed: string[] = found.length > 0 ? [...found, "quantities", ...known[found[0]]] : mains;
  for (const field of fields.filter((field) => !allowed.includes(field))) {
    const hint = /^(std_?err|standard_?error)/i.test(field) ? " Did you mean se?" : didYouMean(field, allowed);
    if (hint) throw new UsageError(`it has the unknown field "${field}".${hint}`);
  }
  if (found.length === 1) return found[0];
  if (typeof outcome === "boolean")
    throw new UsageError(`it is ${outcome}. Return Number(...) of it: the mean is then the share`);
  throw new UsageError(`it must be a number, or an object with ${mains.join(" or ")}, not ${describeValue(outcome)}`);
}

/** The names of the numbers in `outcome[field]`. */
export function quantitiesOf(outcome: Fields, field: string, loneName: string): string[] {
  const numbers = numbersIn(outcome[field]);
  if (!numbers)
    throw new UsageError(`its ${field} must be a number, a list or a vector, not ${describeValue(outcome[field])}`);
  const { quantities = numbers.length === 1 ? [loneName] : numbers.map((_, q) => String(q + 1)) } = outcome;
  const isNames = Array.isArray(quantities) && quantities.every((name) => typeof name === "string" && name !== "");
  const fits = isNames && (quantities.length === numbers.length || Number.isNaN(outcome[field]));
  if (fits && new Set(quantities).size === quantities.length) return [...(quantities as string[])];
  throw new UsageError(`its quantities must be ${numbers.length} different names, one for each number in its ${field}`);
}

/** The `measures` of an outcome, if it has all of them. */
export function measuresAmong<Measure>(asked: unknown, has: (measure: string) => boolean): Measure[] | undefined {
  const fits = Array.isArray(asked) && asked.length > 0 && asked.every((measure) => has(String(measure)));
  return fits ? (asked as Measure[]) : undefined;
}

/** `outcome[field]`. V8 reads a field several times as fast if its name is written out. */
function fieldOf(outcome: Fields, field: string): unknown {
  if (field === "estimate") return outcome.estimate;
  return field === "se" ? outcome.se : field === "statistic" ? outcome.statistic : outcome[field];
}

/** The field that holds an outcome's numbers, where a lone NaN fails all the quantities. */
export function valuesIn(outcome: Fields | number, field: string): Values {
  const values = typeof outcome === "number" ? outcome : fieldOf(outcome, field);
  if (Number.isNaN(values)) throw new EstimationFailure(`the ${field} is not a finite number`);
  return values as Values;
}
