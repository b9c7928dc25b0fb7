// Percent or decimals? Returns differ a hundredfold between the two, which their size shows. A factor that is
// not a return, such as cay or consumption growth, may have any size, so it is no evidence either way.
import { InputError } from "../../errors.js";
import { median } from "../../lists.js";
import { type Frequency, MONTHS_IN } from "../dates/calendar.js";
import { isRiskFreeName, isTradedFactorName } from "../layout/known-names.js";
import type { FileUnits, Options, Units } from "../options.js";
import { isRoundCode } from "../values/number-spelling.js";
import { isPersistent, present, volatility } from "../values/shape.js";
import type { UsedColumn, UsedColumns } from "./series.js";

/** Monthly volatilities: stocks reach 0.25 in decimals, and only the shortest bonds stay under 0.4 in percent. */
const RETURN_SIZES = { decimal: [0, 0.25], percent: [0.4, Infinity] };
/** A factor with a name that we do not know must be just the size of a stock portfolio's return. */
const UNKNOWN_FACTOR_SIZES = { decimal: [0.015, 0.1], percent: [1.5, 10] };
/** A month's volatility. A stock portfolio in basis points has about 500. */
const HIGHEST_PERCENT_VOLATILITY = 100;
/** A bill rate above this much a month is not in decimals. */
const HIGHEST_DECIMAL_RATE = 0.05;
/** A bill rate below this is not in decimals either, since that would be -6% a year. */
const LOWEST_DECIMAL_RATE = -0.005;

/** One code such as -99 would make decimals look like percent. */
function monthlyVolatility(values: readonly number[], frequency: Frequency): number {
  return volatility(values, isOrdinary) / Math.sqrt(MONTHS_IN[frequency]);
}

function isOrdinary(value: number): boolean {
  return !Number.isNaN(value) && !isRoundCode(value);
}

function unitsOfSize(size: number, sizes: Record<Units, number[]>): Units | undefined {
  return (["decimal", "percent"] as const).find((units) => size > sizes[units][0] && size <= sizes[units][1]);
}

/**
 * Coins and penny stocks in decimals vary as much as short bonds in percent. But they often fall, and gain over 150%
 * without ever losing over 100%.
 */
function areWildDecimals(columns: readonly UsedColumn[]): boolean {
  const values = columns.flatMap((column) => column.values.filter((value) => value && !isRoundCode(value)));
  const count = (test: (value: number) => boolean): number => values.filter(test).length;
  return (
    count((value) => value < -1) === 0 &&
    count((value) => value > 1.5) >= 5 &&
    count((value) => value < 0) > 0.4 * values.length
  );
}

function rateUnits(values: readonly number[], frequency: Frequency): Units | undefined {
  const monthly = values.map((value) => value / MONTHS_IN[frequency]);
  if (monthly.some((value) => value > HIGHEST_DECIMAL_RATE) || median(monthly) < LOWEST_DECIMAL_RATE) return "percent";
  // Rates near zero are as small in percent, but then show only a digit or two: 0.00, 0.01.
  const places = frequency === "daily" ? 3 : 2;
  if (values.some((value) => Number(value.toFixed(places)) !== value)) return "decimal";
  return frequency !== "annual" && values.includes(0) && values.some((value) => value !== 0) ? "percent" : undefined;
}

function factorUnits(column: UsedColumn, frequency: Frequency): Units | undefined {
  if (column.units) return undefined;
  if (column.hasPercentSigns) return "percent";
  const values = present(column.values);
  if (isRate(column)) return rateUnits(values, frequency);
  const size = monthlyVolatility(values, frequency);
  if (isTradedFactorName(column.name)) return unitsOfSize(size, RETURN_SIZES);
  return isPersistent(values) ? undefined : unitsOfSize(size, UNKNOWN_FACTOR_SIZES);
}

function isRate({ role, name }: UsedColumn): boolean {
  return role === "rate" || isRiskFreeName(name);
}

/** The columns of a factor file that show its units, the surest first. */
function evidenceIn({ columns, frequency }: UsedColumns): { name: string; units: Units }[] {
  return [...columns.filter((column) => !isRate(column)), ...columns.filter(isRate)].flatMap((column) => {
    const units = factorUnits(column, frequency);
    return units ? [{ name: column.name, units }] : [];
  });
}

function unlessPrices(units: FileUnits | undefined): Units | undefined {
  return units === "prices" ? undefined : units;
}

/** How many more of the values are above a size than below it, leaving out zeros. */
function surplusAbove(values: readonly number[], limit: number): number {
  let surplus = 0;
  for (let row = 0; row < values.length; row++) {
    const size = Math.abs(values[row]);
    if (size > 0) surplus += Number(size > limit) - Number(size < limit);
  }
  return surplus;
}

/** Whether the returns are too large even for percent, as they are in basis points. */
export function areOversized({ columns, frequency }: UsedColumns): boolean {
  const large = 0.5 * HIGHEST_PERCENT_VOLATILITY * Math.sqrt(MONTHS_IN[frequency]);
  return 2 * columns.filter(({ values }) => surplusAbove(values, large) > 0).length > columns.length;
}

/**
 * What the returns are in, as stated or as they look. Undefined if their size fits both. Returns that are all made
 * from prices take the units of the factors.
 */
export function unitsOfReturns([returns, ...factors]: readonly UsedColumns[], options: Options): Units | undefined {
  const { where, frequency } = returns;
  const columns = returns.columns.filter(({ fromPrices }) => !fromPrices);
  if (columns.length === 0) {
    const stated = options.factorUnits?.map(unlessPrices).find(Boolean);
    return stated ?? factors.flatMap(evidenceIn).at(0)?.units ?? "percent";
  }
  const stated = unlessPrices(options.returnUnits);
  const sizes = columns.map(({ values }) => monthlyVolatility(values, frequency));
  // Bills and levels vary too little, or too much, to show the units of the returns beside them.
  const isSteady = ({ values }: UsedColumn): boolean =>
    !values.some((value) => value < 0) && isPersistent(present(values));
  const informative = sizes.filter((value, index) => value > 0 && !isSteady(columns[index]));
  const size = median(informative.length > 0 ? informative : sizes.filter((value) => value > 0));
  const isWild = size > RETURN_SIZES.decimal[1] && size < 2 && areWildDecimals(columns);
  const bySize = isWild ? "decimal" : unitsOfSize(size, RETURN_SIZES);
  const apparent = columns.some((column) => column.hasPercentSigns) ? "percent" : bySize;
  const odd = sizes.findIndex((own) => own > 0 && (own > 30 * size || own < size / 30));
  if (odd >= 0) {
    const comparison = sizes[odd] > size ? "more" : "less";
    options.note(
      `Warning: ${where}: ${columns[odd].name} varies far ${comparison} than the other assets. Check that it is a return in the same units.`,
    );
  }
  if (columns.every(({ values }) => values.length >= 24 && !values.some((value) => value <= 0))) {
    options.note(
      `Warning: ${where}: every value is positive. Check that these are net returns, not prices, counts or gross returns.`,
    );
  } else if (size > HIGHEST_PERCENT_VOLATILITY || areOversized({ ...returns, columns })) {
    options.note(
      `Warning: ${where}: the returns are very large even for percent. If they are basis points, divide by 100.`,
    );
  }
  if (stated && apparent && apparent !== stated) {
    options.note(`Warning: ${where} looks like ${apparent} returns, but is read as --return-units ${stated}.`);
  }
  return stated ?? apparent;
}

export function unclearUnits(where: string): InputError {
  return new InputError(
    `${where}: the size of the returns fits both percent and decimals. Add --return-units percent or --return-units decimal.`,
  );
}

/**
 * What each factor file is in: as `stated`, or else like the returns, provided that nothing in it says otherwise.
 * Columns beside prices are in the units that they look to be in.
 */
export function unitsOfFactors(
  files: readonly UsedColumns[],
  returns: { where: string; units?: Units },
  stated: readonly (FileUnits | undefined)[],
  { factorUnits: flag, note }: Options,
): (Units | undefined)[] {
  const evidence = files.map(evidenceIn);
  return files.map(({ where, columns }, index) => {
    const given = stated[index] === "prices" ? evidence[index].at(0)?.units : unlessPrices(stated[index]);
    const units = given ?? returns.units;
    const hasUnits = given !== undefined || evidence[index].length > 0 || columns.some((column) => column.units);
    if (!returns.units && hasUnits) throw unclearUnits(returns.where);
    const clash = evidence[index].find((column) => column.units !== units);
    if (!clash) return units;
    const problem = `${where}: column ${clash.name} looks like ${clash.units} values`;
    if (stated[index] === "prices") throw new InputError(`${problem}, unlike those beside it. Rescale that column.`);
    if (flag?.length === files.length) {
      note(`Warning: ${problem}, but is read as --factor-units ${units}.`);
      return units;
    }
    const asAssumed = stated.map((own) => (own === "prices" ? own : units)).join(",");
    const asTheyLook = evidence
      .map((found, file) =>
        stated[file] === "prices" ? "prices" : (found.find((column) => column.units !== units) ?? { units }).units,
      )
      .join(",");
    const rival = given ? `--factor-units says ${given} of every file` : `the returns in ${returns.where} are ${units}`;
    const isMixed = evidence[index].some((column) => column.units === units);
    const isRiskFree = columns.some(({ name, role }) => role === "rate" && name === clash.name);
    const remedy = isMixed
      ? "Rescale that column"
      : `Add --factor-units ${asTheyLook} to convert to the returns' units`;
    const forYield = isRiskFree
      ? ` If it is a yield per year, add --risk-free-units ${clash.units}-per-year instead.`
      : "";
    throw new InputError(
      `${problem}, but ${rival}. ${remedy}, or --factor-units ${asAssumed} to take the numbers as they are.${forYield}`,
    );
  });
}

/** Rounded to 15 digits, so that 0.0296 becomes exactly the 2.96 of a file in percent. */
export function convert(values: readonly number[], to: Units): number[] {
  return values.map((value) => Number((to === "percent" ? value * 100 : value / 100).toPrecision(15)));
}

/** French's codes for a missing value, after someone has divided the whole table by 100. */
export function withoutScaledCodes(values: number[]): number[] {
  let cleared = values;
  for (let row = 0; row < values.length; row++) {
    if (!(Math.abs(values[row] + 0.9999) < 1e-7 || Math.abs(values[row] + 9.99) < 1e-6)) continue;
    if (cleared === values) cleared = values.slice();
    cleared[row] = NaN;
  }
  return cleared;
}
