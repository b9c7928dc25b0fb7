// Values that cannot be returns: codes for a missing value, losses of more than everything, and levels.
import { InputError } from "../../errors.js";
import { indices, median } from "../../lists.js";
import { counted, listed } from "../../wording.js";
import { MONTHS_IN } from "../dates/calendar.js";
import { isLevelName, isMarketName, isReturnName, isTradedFactorName } from "../layout/known-names.js";
import { nameFinder } from "../names.js";
import type { Options, Units } from "../options.js";
import type { Columns } from "../source.js";
import { isRoundCode, SMALLEST_CODE } from "../values/number-spelling.js";
import { correlation, isPersistent, isSmooth, present, volatility } from "../values/shape.js";
import { HIGHEST_USUAL_RATE } from "./risk-free.js";
import type { UsedColumn, UsedColumns } from "./series.js";

/** In percent a month. A smooth column above the first is seldom a bill's return, and above the second no return at all. */
const LEVEL_SIZES = { possible: 0.8, certain: 3 };
/** Yields, spreads and the VIX, which are factors as they stand, are typically below this. */
const LOWEST_INDEX_LEVEL = 30;
/** The highest volatility at which an undated column is taken to be in these units. */
const UNDATED_VOLATILITY = { decimal: 0.25, percent: 25 };

/** Columns of any table, dated or not. */
type Cells = Pick<UsedColumns, "where" | "rows" | "columns" | "describeRow">;

/** The columns that --as-is does not name, and that were not made from prices. */
function columnsToCheck({ columns }: Cells, { asIs }: Options): UsedColumn[] {
  if (asIs.includes("all")) return [];
  const exempt = new Set(asIs.flatMap(nameFinder(columns.map(({ name }) => name))));
  return columns.filter(({ fromPrices }, position) => !exempt.has(position) && !fromPrices);
}

function isReturn({ role, name }: UsedColumn): boolean {
  return role === "asset" || isTradedFactorName(name) || isReturnName(name);
}

function placeOf({ where, describeRow }: Cells, { name, values }: UsedColumn, row: number): string {
  return `${where}: ${name} is ${values[row]} ${describeRow(row)}`;
}

function codeRemedies(code: number, columns: readonly UsedColumn[]): string {
  const names = [...new Set(columns.map(({ name }) => name))];
  return `If it marks a missing value, add --missing-codes ${code}. If it is real, add --as-is ${asIsValue(names)}.`;
}

function asIsValue(names: readonly string[]): string {
  const text = names.length > 5 ? "all" : names.join(",");
  return /^[\w,.-]+$/.test(text) ? text : JSON.stringify(text);
}

function rangeWithoutCodes(values: readonly number[]): number[] {
  const others = present(values).filter((value) => !isRoundCode(Number(value.toFixed(6))));
  return [others.reduce((a, b) => Math.min(a, b), 0), others.reduce((a, b) => Math.max(a, b), 0)];
}

/** Whether a code does not belong among the other values of its column, which run from `lowest` to `highest`. */
function isOutOfPlace(code: number, { role, values }: UsedColumn, row: number, [lowest, highest]: number[]): boolean {
  if (Math.max(lowest - code, code - highest) > (highest - lowest) / 2) return true;
  if (code > 0) return false;
  // A price with CRSP's minus sign is still near those of the dates around it.
  if (role === "price") return !isSmooth(values.slice(Math.max(0, row - 1), row + 2));
  // Incomes and sizes are never negative, however wide their range.
  return role === "variable" && lowest === 0;
}

/** The rows whose values exceed a size. Of returns they are few, so the checks that follow have little to do. */
function rowsBeyond(values: readonly number[], rows: readonly number[], size: number): number[] {
  const found: number[] = [];
  for (let index = 0; index < rows.length; index++) if (Math.abs(values[rows[index]]) > size) found.push(rows[index]);
  return found;
}

/**
 * Refuses round numbers such as -99 that recur, and warns of one that lies far from the rest of its column.
 * `scale` is 100 to look for codes that were divided by 100 with the returns around them.
 */
export function refuseCodes(file: Cells, options: Options, scale = 1): void {
  const columns = columnsToCheck(file, options).filter((column) => scale === 1 || isReturn(column));
  const found = new Map<number, { column: UsedColumn; row: number; isFar: boolean }[]>();
  const wholeNumbers = new Map<number, number>();
  for (const column of columns) {
    let range: number[] | undefined;
    // Smaller values are neither codes nor near them.
    for (const row of rowsBeyond(column.values, file.rows, SMALLEST_CODE / 2 / scale)) {
      const value = Math.round(column.values[row] * scale * 1e6) / 1e6;
      if (Number.isInteger(value)) wholeNumbers.set(value, (wholeNumbers.get(value) ?? 0) + 1);
      if (!isRoundCode(value) || (scale > 1 && value > 0)) continue;
      range ??= rangeWithoutCodes(column.values.map((each) => each * scale));
      const place = { column, row, isFar: isOutOfPlace(value, column, row, range) };
      // Anything but a return may well be 999 many times, as a price is.
      const isOdd = place.isFar || isReturn(column) || value < 0;
      if (isOdd && !found.get(value)?.push(place)) found.set(value, [place]);
    }
  }
  for (const [code, places] of found) {
    const { column, row, isFar } = places.find((place) => place.isFar) ?? places[0];
    // Among many stocks, some really lose 66%, but about as many then lose 65% or 67%.
    const nearby = [-4, -3, -2, -1, 1, 2, 3, 4].map((step) => (code + step === -100 ? 0 : code + step));
    const byChance = nearby.reduce((sum, value) => sum + (value ? (wholeNumbers.get(value) ?? 0) : 0), 0) / 2;
    const isImpossible =
      isFar && (column.role === "price" || column.role === "rate" || (isReturn(column) && Math.abs(code) > 100));
    const times = places.length > 1 ? `, and that value comes ${counted(places.length, "time")}` : "";
    const remedies = codeRemedies(
      column.values[row],
      places.map((place) => place.column),
    );
    const problem = `${placeOf(file, column, row)}${times}. It looks like a code. ${remedies}`;
    const recurs = places.length >= 2 + byChance;
    const cannotRecur =
      isReturn(column) || column.role === "price" || (isFar && (code < 0 || column.role !== "variable"));
    if (isImpossible || (recurs && cannotRecur)) throw new InputError(problem);
    // A series that is not a return may pass through any number, so within its range a code must stand out clearly.
    const isSuspect = isFar ? Math.abs(code) >= 99 || column.role !== "asset" : places.length >= 4 + 2 * byChance;
    if (isSuspect) options.note(`Warning: ${problem}`);
  }
}

/** Looks for codes among the numbers of an undated table, and for losses of over 100% in those named as returns. */
export function checkUndated(
  where: string,
  { names, values }: Columns,
  lineOf: (row: number) => number,
  options: Options,
): void {
  const columns = names.map((name, index): UsedColumn => ({
    name,
    values: values[index],
    role: "variable",
    hasPercentSigns: false,
  }));
  const file: Cells = {
    where,
    columns,
    rows: indices(values[0]?.length ?? 0),
    describeRow: (row) => `at line ${lineOf(row)}`,
  };
  refuseCodes(file, options);
  // Neither the units nor the frequency is known, so this is only a warning.
  for (const column of columnsToCheck(file, options).filter(({ name }) => isReturnName(name))) {
    const size = volatility(column.values);
    const units = size < UNDATED_VOLATILITY.decimal ? "decimal" : "percent";
    const row = column.values.findIndex(
      (value) => value < -(100 + HIGHEST_USUAL_RATE) / (units === "decimal" ? 100 : 1),
    );
    if (row >= 0 && size < UNDATED_VOLATILITY.percent)
      options.note(`Warning: ${lossProblem(file, [column], row, units)}`);
  }
}

/** `row` is where the first of the columns has the loss. */
function lossProblem(file: Cells, columns: readonly UsedColumn[], row: number, units: Units): string {
  return (
    `${placeOf(file, columns[0], row)}, which in ${units === "decimal" ? "decimals" : units} is a loss of more than 100%. ` +
    `Check the value and the units. ${codeRemedies(columns[0].values[row], columns)} Log returns and short positions can fall that far.`
  );
}

/** Refuses returns below -100%, in a file whose units are known. */
export function refuseLosses(file: UsedColumns, units: Units, options: Options): void {
  // A total loss less the risk-free rate is a little below -100%.
  const rate = options.riskFree ? 0 : HIGHEST_USUAL_RATE * MONTHS_IN[file.frequency];
  const losses = columnsToCheck(file, options).flatMap((column) => {
    if (!isReturn(column)) return [];
    // A long-short factor can lose on both sides.
    const percent = column.role === "asset" || isMarketName(column.name) ? 100 + rate : 200;
    const limit = percent / (units === "decimal" ? 100 : 1);
    const row = rowsBeyond(column.values, file.rows, limit).find((each) => column.values[each] < 0);
    return row === undefined ? [] : [{ column, row }];
  });
  if (losses.length === 0) return;
  const columns = losses.map(({ column }) => column);
  throw new InputError(lossProblem(file, columns, losses[0].row, units));
}

/** The typical size of a column that moves as a level does, and else 0. CRSP gives some prices a minus sign. */
function levelOf({ values, hasPercentSigns, role, units }: UsedColumn): number {
  if (hasPercentSigns || units || role === "rate" || !isSmooth(values)) return 0;
  const given = values.filter(Boolean);
  if (given.length < 8) return 0;
  const sizes = given.map(Math.abs);
  const isPositive = given.every((value) => value > 0);
  return isPositive || (role === "asset" && given.length >= 16 && isPersistent(sizes)) ? median(sizes) : 0;
}

function levelsProblem({ where }: UsedColumns, levels: readonly UsedColumn[]): string {
  const names = levels.map(({ name }) => name);
  const flag = levels[0].role === "asset" ? "--return-units" : "--factor-units";
  return (
    `${where}: ${listed(names)} ${names.length > 1 ? "look" : "looks"} like prices or index levels, not returns. ` +
    `Add ${flag} prices to turn levels into returns, or --as-is ${asIsValue(names)} to use the numbers as they stand.`
  );
}

/** Refuses levels where returns must be, or where they would be compounded. */
export function refuseLevels(file: UsedColumns, isCompounded: boolean, options: Options): void {
  const months = MONTHS_IN[file.frequency];
  const levels = columnsToCheck(file, options).filter((column) => {
    const lowest = isReturn(column) ? LEVEL_SIZES.certain * months : isCompounded ? LOWEST_INDEX_LEVEL : Infinity;
    return levelOf(column) > lowest && isPersistent(column.values.filter(Boolean).map(Math.abs));
  });
  if (levels.length > 0) throw new InputError(levelsProblem(file, levels));
}

/**
 * Warns of what may be a level. A factor may rightly be one, as a yield is, so it must also be large, or named as a
 * price, or rise and fall with the assets, whose mean return is computed for each of the file's `rows`.
 */
export function noteLevels(file: UsedColumns, meanReturns: () => readonly number[], options: Options): void {
  const levels = columnsToCheck(file, options).filter((column) => {
    const level = levelOf(column);
    if (level === 0) return false;
    if (isReturn(column)) return level > LEVEL_SIZES.possible * MONTHS_IN[file.frequency];
    if (level > LOWEST_INDEX_LEVEL || isLevelName(column.name)) return true;
    const changes = file.rows.map((row) => column.values[row] / column.values[row - 1] - 1);
    const chance = 3.5 / Math.sqrt(changes.length);
    const means = meanReturns();
    return changes.length === means.length && correlation(changes, means) > Math.max(0.5, chance);
  });
  if (levels.length > 0) options.note(`Warning: ${levelsProblem(file, levels)}`);
}
