// Files that know their columns' names and types (Stata's and Parquet), as sheets of the cells that a CSV file would hold.
import { InputError } from "../../errors.js";
import { POWERS_OF_TEN } from "../values/number-spelling.js";
import { MAX_COLUMNS, MAX_ROWS, type Sheet, tooMany, type Variable } from "./sheet.js";

/** Row 0 is the header, so a row's line is the number of its observation. */
export function variablesSheet(variables: readonly Variable[], rows: number, where: string, name?: string): Sheet {
  if (rows > MAX_ROWS) throw tooMany(where, MAX_ROWS, "rows");
  if (variables.length > MAX_COLUMNS) throw tooMany(where, MAX_COLUMNS, "columns");
  if (rows === 0 || variables.length === 0) throw new InputError(`${where} has no rows of data. Save it again.`);
  function cell(row: number, column: number): string {
    if (row > rows || column >= variables.length) return "";
    return row === 0 ? variables[column].name : variables[column].cell(row - 1);
  }
  const cells = (row: number): string[] => variables.map((_, column) => cell(row, column));
  return {
    where,
    name,
    variables,
    length: rows + 1,
    width: () => variables.length,
    cell,
    numbers: (sheetRows, columns) =>
      columns.map((column) => variables[column].numbers?.(sheetRows) ?? sheetRows.map(() => NaN)),
    cells,
    text: (row) => cells(row).join(" "),
    line: (row) => row,
  };
}

/** The number that a stored one's text gives without a refusal, or NaN. Adding 0 makes -0 the 0 that its text is. */
export function plainNumber(value: number): number {
  return Math.abs(value) < Infinity ? value + 0 : NaN;
}

export function numberText(value: number): string {
  return Number.isNaN(value) ? "" : String(value);
}

/** A 4-byte float has 24 bits and 5¹² has 28, so up to this power of ten their product is an exact double. */
const MAX_EXACT_PLACES = 12;

/** A positive 4-byte float, to so many significant digits. `toPrecision` alone would take ten times as long. */
function rounded(size: number, digits: number): number {
  for (let places = 0; places <= MAX_EXACT_PLACES && size < POWERS_OF_TEN[digits]; places++) {
    const scaled = size * POWERS_OF_TEN[places];
    if (scaled >= POWERS_OF_TEN[digits - 1]) return Math.round(scaled) / POWERS_OF_TEN[places];
  }
  return Number(size.toPrecision(digits));
}

/** The shortest decimal that is stored as this 4-byte float: -99.99, and not -99.98999786376953. */
export function floatAsDecimal(value: number): number {
  if (Number.isInteger(value) || !Number.isFinite(value)) return value;
  const size = Math.abs(value);
  for (let digits = 6; ; digits++) {
    const decimal = rounded(size, digits);
    if (digits === 9 || Math.fround(decimal) === size) return Math.sign(value) * decimal;
  }
}

/** 1964-01-31 or 1964-01-31T09:30:00, from milliseconds since 1970. */
export function timeText(milliseconds: number): string {
  const time = new Date(Math.floor(milliseconds));
  if (Number.isNaN(time.getTime())) return "#DATE!";
  return time.toISOString().replace(/(?:T00:00:00)?\.000Z$|Z$/, "");
}

export function monthText(monthsSinceYearZero: number): string {
  return `${Math.floor(monthsSinceYearZero / 12)}-${String((monthsSinceYearZero % 12) + 1).padStart(2, "0")}`;
}

export function quarterText(quartersSinceYearZero: number): string {
  return `${Math.floor(quartersSinceYearZero / 4)}Q${(quartersSinceYearZero % 4) + 1}`;
}
