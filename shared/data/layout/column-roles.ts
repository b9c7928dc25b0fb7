// What the columns of a dated table are for, besides the dates.
import { InputError } from "../../errors.js";
import { indices, steps } from "../../lists.js";
import type { Frequency } from "../dates/calendar.js";
import { isDateName, isDatePartName } from "../dates/date-column.js";
import { spellDate } from "../dates/date-spelling.js";
import type { DatedTable } from "./dated-tables.js";
import { ASSET_NAMES, isRiskFreeName, isTradedFactorName, PRICE_NAMES, RETURN_NAMES } from "./known-names.js";
import { folded, quoted } from "../names.js";
import { hasOnlyWords, isMissingNumber, isNumber, isWholeNumber } from "../values/number-spelling.js";
import type { Options } from "../options.js";
import { cellsAt, columnsOf, placeOf, remarksLeftOut } from "./table.js";

const ROW_NUMBER_NAME = /^(?:|unnamed: ?\d+|x|\.\.\.1|v1|var1|index|row|rows|obs|id|n|_n|no\.?|nr\.?|#|t)$/;
/** Stata counts periods from 1960, and exports the count unless it has a date's format. */
const PERIOD_COUNT_NAME = /^(?:[dwmqy]_?date|date_?[dwmqy]?|y[mq]|[mq]ofd|time|period)$/;
const ROWS_SAMPLED = 200;

/** Those of `columns` whose cells pass a test. The first rows rule out nearly all, so few are read in full. */
function columnsWhere(
  table: DatedTable,
  columns: number[],
  test: (cells: string[], column: number) => boolean,
): Set<number> {
  const passing = (candidates: number[], rows: number[]): number[] => {
    const cells = columnsOf({ ...table, rows }, candidates);
    return candidates.filter((column, index) => test(cells[index], column));
  };
  return new Set(passing(passing(columns, table.rows.slice(0, 3)), table.rows));
}

/** Row numbers, further spellings of the date, and the empty columns that trailing separators leave. */
function isBookkeeping(name: string, cells: readonly string[], isBeforeDate: boolean): boolean {
  if (cells.every((cell) => cell === "")) return name === "" || folded(name).startsWith("unnamed:");
  if (isDateName(name) && [...new Set(cells)].every((cell) => spellDate(cell))) return true;
  // A spreadsheet may have given them decimals.
  if (!cells.every((cell) => /^\d+(?:[.,]0+)?$/.test(cell))) return false;
  if (isDatePartName(name)) return true;
  const countsUp = cells.length > 2 && steps(cells.map((cell) => parseInt(cell))).every((step) => step === 1);
  const isNamedSo = ROW_NUMBER_NAME.test(folded(name)) && (name !== "" || isBeforeDate);
  const countsPeriods = countsUp && (isBeforeDate || PERIOD_COUNT_NAME.test(folded(name)));
  return isNamedSo ? new Set(cells).size === cells.length : countsPeriods;
}

/** Whether a column, whatever its name, has on every row a date in the year of the row's own. */
function repeatsDates({ rows, dates }: DatedTable, cells: readonly string[]): boolean {
  const yearOf = (cell: string): number => {
    const date = spellDate(cell);
    return date && date.kind !== "serial" ? date.year % 100 : NaN;
  };
  return cells.every((cell, row) => yearOf(cell) === yearOf(dates.dateAt(rows[row])));
}

/** Terminals export each series beside its own dates. Those cannot be passed over unless they agree with the first. */
function requireSameDates(table: DatedTable, columns: number[]): void {
  for (let row = 0; row < table.rows.length && columns.length > 0; row++) {
    const cells = cellsAt(table, row);
    const date = table.dates.dateAt(table.rows[row]);
    const odd = columns.find(
      (column) => cells[column] !== date && spellDate(cells[column])?.kind === spellDate(date)?.kind,
    );
    if (odd !== undefined) {
      throw new InputError(
        `${placeOf(table, row, odd)}: ${quoted(cells[odd])} differs from the row's date, ${date}. ` +
          "Keep one column of dates, and line up every series with it.",
      );
    }
  }
}

/** The columns that are neither dates nor bookkeeping. */
export function dataColumns(table: DatedTable, { note }: Options): number[] {
  const columns = indices(table.names.length).filter((column) => !table.dates.columns.includes(column));
  const dated = columnsWhere(table, columns, (cells) => repeatsDates(table, cells));
  const aside = columnsWhere(
    table,
    columns,
    (cells, column) => dated.has(column) || isBookkeeping(table.names[column], cells, column < table.dates.columns[0]),
  );
  const firstData = columns.find((column) => !aside.has(column)) ?? Infinity;
  const lastData = columns.findLast((column) => !aside.has(column)) ?? -Infinity;
  requireSameDates(
    table,
    [...aside].filter(
      (column) => column > firstData && column < lastData && (dated.has(column) || isDateName(table.names[column])),
    ),
  );
  const firstRow = cellsAt(table, 0);
  for (const column of aside) {
    if (firstRow[column])
      note(`${table.sheet.where}: column ${column + 1} only numbers or dates the rows, and is left out.`);
  }
  return columns.filter((column) => !aside.has(column));
}

/** Leaves out columns of words alone, unless that leaves nothing. */
export function withoutRemarks(table: DatedTable, columns: number[], { note }: Options): number[] {
  const remarks = columnsWhere(table, columns, hasOnlyWords);
  if (remarks.size === columns.length) return columns;
  for (const column of remarks) note(remarksLeftOut(table, column));
  return columns.filter((column) => !remarks.has(column));
}

/** About `ROWS_SAMPLED` rows, from all over the table. */
function sampleRows(table: DatedTable): string[][] {
  const stride = Math.ceil(table.rows.length / ROWS_SAMPLED);
  return indices(Math.ceil(table.rows.length / stride)).map((index) => cellsAt(table, index * stride));
}

/** The columns of names and of values, if the table has a row for each date and asset and they can be told. */
export function longColumns(
  table: DatedTable,
  { distinct, frequency }: { distinct: readonly number[]; frequency: Frequency },
  columns: number[],
  holdsPrices: boolean,
): number[] | "unclear" | undefined {
  const sample = sampleRows(table);
  const named = (patterns: RegExp[], among: number[]): number[][] =>
    patterns.map((pattern) => among.filter((column) => pattern.test(folded(table.names[column]))));
  const first = (choices: number[][]): number[] => choices.find((found) => found.length > 0) ?? [];
  const all = (test: (cell: string) => boolean): number[] =>
    columns.filter((column) => sample.every((cells) => test(cells[column])));
  const texts = all((cell) => !isNumber(cell) && !isMissingNumber(cell));
  const recur = 3 * distinct.length <= 2 * table.rows.length;
  const identifiers = [...texts, ...all(isWholeNumber)];
  const namedAssets = named(ASSET_NAMES, recur ? columns : identifiers);
  // Beside a year, a whole number that the header does not explain is as likely to be a month.
  const unnamedAssets = recur ? [texts, frequency === "annual" ? [] : identifiers] : [];
  const assets = first([...namedAssets, ...unnamedAssets]);
  if (assets.length === 0 || columns.length < 2) return undefined;
  const labels = [...assets, ...namedAssets.flat(), ...texts];
  const others = columns.filter((column) => !labels.includes(column));
  const isFactor = (name: string): boolean => isTradedFactorName(name) || isRiskFreeName(name);
  const ownColumns = recur ? others.filter((column) => !isFactor(table.names[column])) : [];
  const values = first([
    others.length === 1 ? others : [],
    ...named(holdsPrices ? PRICE_NAMES : RETURN_NAMES, others),
    ownColumns,
  ]);
  if (assets.length === 1 && values.length === 1) return [assets[0], values[0]];
  return recur ? "unclear" : undefined;
}
