// From the values that R and Python return to those that a study in TypeScript would.
import { remembered } from "../lists.js";
import { EstimationFailure, UsageError } from "../numerics/failure.js";
import { table } from "../study/parameters.js";
import type { Fields } from "../study/short-form/outcomes.js";
import { listed } from "../wording.js";
import type { Named, Raised, Value } from "./process/requests.js";

const NOT_FINITE = { nan: NaN, inf: Infinity, "-inf": -Infinity };
/** The fields that a method computes, where None, NULL or an empty vector is its failure. */
const COMPUTED = new Set(["estimate", "statistic", "pValue", "se", "lower", "upper", "df"]);
/** The first of these that an outcome has names its quantities. */
const MAIN = new Set(["estimate", "statistic", "pValue", "lower"]);
/** R cannot tell a list of one word from the word. */
const LISTS = new Set(["quantities", "measures"]);
/** In R, c(estimate = coef(fit)[2]) is called "estimate.x". */
const INHERITED_NAME = /^(estimate|statistic|p[._]?value|se|lower|upper|truth|df)\.(?!values?$).+/i;

function isNamed(value: Value): value is Named {
  return typeof value === "object" && value !== null && "names" in value;
}

function isRaised(value: Value): value is Raised {
  return typeof value === "object" && value !== null && "text" in value;
}

function failureOf({ text, place }: Raised): EstimationFailure {
  return new EstimationFailure(place ? `${text} (${place})` : text);
}

function objectOf(names: string[], valueAt: (index: number) => unknown): Fields {
  const fields: Fields = {};
  names.forEach((name, index) => {
    if (!name) throw new UsageError(`item ${index + 1} of a list has no name. Name them all`);
    if (name in fields && name !== "constructor")
      throw new UsageError(`the name ${name} is taken. Give each item of a list its own`);
    fields[name] = valueAt(index);
  });
  return fields;
}

/** Whatever has names becomes an object. */
export function plainOf(value: Value): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(plainOf);
  if (isNamed(value)) return objectOf(value.names, (index) => plainOf(value.values[index]));
  return "number" in value ? NOT_FINITE[value.number] : failureOf(value);
}

/** Besides a default or a list of words, a parameter may be a data file: { table, columns, labels }. */
export function declarationsOf(given: unknown): unknown {
  // R's empty list has no names.
  if (Array.isArray(given) && given.length === 0) return {};
  if (typeof given !== "object" || given === null || Array.isArray(given)) return given;
  const declared = Object.entries(given).map(([name, value]: [string, unknown]) => {
    if (Array.isArray(value) || (typeof value !== "object" && !Number.isNaN(value))) return [name, value];
    const { table: path, columns, labels, ...others } = (value ?? {}) as Fields;
    if (path === undefined || Object.keys(others).length > 0) {
      throw new UsageError(
        `the parameter ${name} must be a default, a list of words, or a data file, with the fields table (its path), columns and labels`,
      );
    }
    const names = (it: unknown): string[] | undefined => (it ? [it].flat().map(String) : undefined);
    const fallback = typeof path === "string" ? path : undefined;
    return [name, table({ default: fallback, columns: names(columns), labels: names(labels) })];
  });
  return Object.fromEntries(declared);
}

/** Names are dropped, true counts as 1, and a list of one number is that number. */
function numbersOf(value: Value): unknown {
  if (typeof value === "number") return value;
  if (typeof value === "boolean" || value === null) return Number(value ?? NaN);
  const list = isNamed(value) ? value.values : value;
  if (!Array.isArray(list)) return plainOf(value);
  const items = list.map(numbersOf);
  return items.length === 0 ? NaN : items.length === 1 ? items[0] : items;
}

/** p_value and p.value are pValue. */
const fieldName = remembered((name: string): string => {
  const field = String(name)
    .replace(INHERITED_NAME, "$1")
    .replace(/(?<=[a-z])[._]([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return field === "pvalue" ? "pValue" : field;
});

/** Several numbers with names, such as a fit's coefficients. The name of a lone number is mostly an accident. */
function quantitiesIn(value: Value): string[] | undefined {
  if (!isNamed(value) || value.names.length < 2) return undefined;
  return value.names.every(Boolean) && new Set(value.names).size === value.names.length ? value.names : undefined;
}

/** Puts named numbers in the order of the quantities, if they have the same names. Otherwise their own order counts. */
function aligned(field: string, value: Value, quantities: string[] | undefined): Value {
  if (!quantities || !isNamed(value) || value.names.length !== quantities.length) return value;
  const positions = quantities.map((name) => value.names.indexOf(name));
  if (!positions.includes(-1)) return positions.map((position) => value.values[position]);
  if (positions.every((position, q) => position === q || position === -1)) return value;
  throw new UsageError(
    `${field} is named ${listed(value.names)}, which does not line up with the quantities ${listed(quantities)}. ` +
      "Give it their names, or their order",
  );
}

/** Levels may be written "5%", as statsmodels does. */
function byLevel(value: Value): unknown {
  if (!isNamed(value)) return numbersOf(value);
  const levels = value.names.map((name) => name.replace(/%$/, ""));
  return objectOf(levels, (index) => numbersOf(value.values[index]));
}

/** No field is singled out beyond this, so the short form alone says which there are and what they mean. */
function outcomeOf(entry: Value): unknown {
  if (entry === null) return null;
  if (!isNamed(entry)) return numbersOf(entry);
  const [names, { values }] = [entry.names.map(fieldName), entry];
  const main = names.findIndex((name) => MAIN.has(name));
  if (main < 0 && values.length === 1 && !COMPUTED.has(names[0])) return numbersOf(entry);
  const quantities = main < 0 ? undefined : quantitiesIn(values[main]);
  const outcome = objectOf(names, (index) => {
    if (values[index] === null && !COMPUTED.has(names[index])) return names[index] === "nullValue" ? null : undefined;
    if (names[index] === "criticalValues") return byLevel(values[index]);
    const value = numbersOf(aligned(names[index], values[index], quantities));
    return LISTS.has(names[index]) ? [value].flat().map(String) : value;
  });
  if (quantities) outcome.quantities ??= quantities;
  return outcome;
}

/** What `replicate` or `statistic` returned, as entries by method. */
export function entriesOf(returned: Value): unknown {
  if (isRaised(returned)) throw failureOf(returned);
  if (!isNamed(returned)) return plainOf(returned);
  return objectOf(returned.names, (index) => outcomeOf(returned.values[index]));
}
