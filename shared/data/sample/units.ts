// Percent or decimals? Returns differ a hundredfold between the two, which their size shows. A factor that is
// not a return, such as cay or consumption growth, may have any size, so it is no evidence either way.
import { InputError } from "../../errors.js";
import { type Frequency, MONTHS_IN } from "../dates/calendar.js";
import { median } from "../lists.js";
import { folded } from "../names.js";
import type { NumberColumn } from "../values/numbers.js";
import type { Options, Units } from "../options.js";

/** The columns that are used of one file. */
export interface UsedColumns {
  where: string;
  frequency: Frequency;
  names: string[];
  columns: NumberColumn[];
}

/** Monthly volatilities: stocks reach 0.25 in decimals, and only the shortest bonds stay under 0.4 in percent. */
const RETURN_SIZES = { decimal: [0, 0.25], percent: [0.4, Infinity] };
/** A factor with a name that we do not know must be just the size of a stock portfolio's return. */
const UNKNOWN_FACTOR_SIZES = { decimal: [0.015, 0.1], percent: [1.5, 10] };
const TRADED_FACTOR =
  /^(?:(?:ex)?(?:mkt|market|rm)[-._ ]?(?:rf|excess)?|smb|hml|rmw|cma|mom|umd|wml|[sl]t[-._ ]?rev|bab|qmj)$/;
const RISK_FREE = /^(?:rf|r_f|rfree|risk[-._ ]?free|t[-._ ]?bill)(?![a-z])/;
/** A month's. A stock portfolio in basis points has about 500. */
const HIGHEST_PERCENT_VOLATILITY = 100;
/** A bill rate above this much a month is not in decimals. */
const HIGHEST_DECIMAL_RATE = 0.05;

export function isRiskFreeName(name: string): boolean {
  return RISK_FREE.test(folded(name));
}

function present({ values }: NumberColumn): number[] {
  return values.filter((value) => !Number.isNaN(value));
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** From the mean absolute deviation, which outliers move less than they do the variance. */
function monthlyVolatility(values: readonly number[], frequency: Frequency): number {
  const centre = mean(values);
  return mean(values.map((value) => Math.abs(value - centre))) * Math.sqrt(Math.PI / 2 / MONTHS_IN[frequency]);
}

function isPersistent(values: readonly number[]): boolean {
  const centre = mean(values);
  const deviations = values.map((value) => value - centre);
  const autocovariance = mean(deviations.slice(1).map((deviation, index) => deviation * deviations[index]));
  return (
    autocovariance / mean(deviations.map((deviation) => deviation * deviation)) > 0.25 + 1 / Math.sqrt(values.length)
  );
}

function unitsOfSize(size: number, sizes: Record<Units, number[]>): Units | undefined {
  return (["decimal", "percent"] as const).find((units) => size > sizes[units][0] && size <= sizes[units][1]);
}

function rateUnits(values: readonly number[], frequency: Frequency): Units | undefined {
  if (values.some((value) => value / MONTHS_IN[frequency] > HIGHEST_DECIMAL_RATE)) return "percent";
  // Rates near zero are as small in percent, but then show only a digit or two: 0.00, 0.01.
  const places = frequency === "daily" ? 3 : 2;
  if (values.some((value) => Number(value.toFixed(places)) !== value)) return "decimal";
  return frequency !== "annual" && values.includes(0) && values.some((value) => value !== 0) ? "percent" : undefined;
}

function factorUnits(name: string, column: NumberColumn, frequency: Frequency, isRate: boolean): Units | undefined {
  if (column.hasPercentSigns) return "percent";
  const values = present(column);
  if (isRate) return rateUnits(values, frequency);
  const size = monthlyVolatility(values, frequency);
  if (TRADED_FACTOR.test(folded(name))) return unitsOfSize(size, RETURN_SIZES);
  return isPersistent(values) ? undefined : unitsOfSize(size, UNKNOWN_FACTOR_SIZES);
}

/** What the returns are in, as stated or as they look. Undefined if their size fits both. */
export function unitsOfReturns({ where, frequency, names, columns }: UsedColumns, options: Options): Units | undefined {
  const sizes = columns.map((column) => monthlyVolatility(present(column), frequency));
  const size = median(sizes.filter((value) => value > 0));
  const apparent = columns.some((column) => column.hasPercentSigns) ? "percent" : unitsOfSize(size, RETURN_SIZES);
  const odd = sizes.findIndex((own) => own > 0 && (own > 30 * size || own < size / 30));
  if (odd >= 0) {
    const comparison = sizes[odd] > size ? "more" : "less";
    options.note(
      `Warning: ${where}: ${names[odd]} varies far ${comparison} than the other assets. Check that it is a return in the same units.`,
    );
  }
  if (columns.every(({ values }) => values.length >= 24 && !values.some((value) => value <= 0))) {
    options.note(
      `Warning: ${where}: every value is positive. Check that these are net returns, not prices, counts or gross returns.`,
    );
  } else if (size > HIGHEST_PERCENT_VOLATILITY) {
    options.note(
      `Warning: ${where}: the returns are very large even for percent. If they are basis points, divide by 100.`,
    );
  }
  if (options.returnUnits && apparent && apparent !== options.returnUnits) {
    options.note(
      `Warning: ${where} looks like ${apparent} returns, but is read as --return-units ${options.returnUnits}.`,
    );
  }
  return options.returnUnits ?? apparent;
}

export function unclearUnits(where: string): InputError {
  return new InputError(
    `${where}: the size of the returns fits both percent and decimals. Add --return-units percent or --return-units decimal.`,
  );
}

/**
 * What each factor file is in: as stated, or else like the returns, provided that nothing in it says otherwise.
 * `isRate` picks out risk-free rates.
 */
export function unitsOfFactors(
  files: readonly UsedColumns[],
  returns: { where: string; units?: Units },
  isRate: (name: string) => boolean,
  { factorUnits: stated, note }: Options,
): (Units | undefined)[] {
  const evidence = files.map(({ names, columns, frequency }) =>
    names.flatMap((name, index) => {
      const units = factorUnits(name, columns[index], frequency, isRate(name));
      return units ? [{ name, units }] : [];
    }),
  );
  return files.map(({ where }, index) => {
    const given = stated?.[stated.length === 1 ? 0 : index];
    const units = given ?? returns.units;
    if (!returns.units && (given ?? evidence[index].length > 0)) throw unclearUnits(returns.where);
    const clash = evidence[index].find((column) => column.units !== units);
    if (!clash) return units;
    const problem = `${where}: column ${clash.name} looks like ${clash.units} values`;
    if (stated?.length === files.length) {
      note(`Warning: ${problem}, but is read as --factor-units ${units}.`);
      return units;
    }
    const asAssumed = files.map(() => units).join(",");
    const asTheyLook = evidence
      .map((found) => (found.find((column) => column.units !== units) ?? { units }).units)
      .join(",");
    const rival = given ? `--factor-units says ${given} of every file` : `the returns in ${returns.where} are ${units}`;
    const isMixed = evidence[index].some((column) => column.units === units);
    const remedy = isMixed
      ? "Rescale that column"
      : `Add --factor-units ${asTheyLook} to convert to the returns' units`;
    throw new InputError(
      `${problem}, but ${rival}. ${remedy}, or --factor-units ${asAssumed} to take the numbers as they are.`,
    );
  });
}

/** Rounded to 15 digits, so that 0.0296 becomes exactly the 2.96 of a file in percent. */
export function convert(values: readonly number[], to: Units): number[] {
  return values.map((value) => Number((to === "percent" ? value * 100 : value / 100).toPrecision(15)));
}

/** French's codes for a missing value, after someone has divided the whole table by 100. */
export function withoutScaledCodes(values: readonly number[]): number[] {
  return values.map((value) => (Math.abs(value + 0.9999) < 1e-7 || Math.abs(value + 9.99) < 1e-6 ? NaN : value));
}
