// Files that know their columns' names and types (Stata's and Parquet), as sheets of the cells that a CSV file would hold.
import { InputError } from "../../errors.js";
import { MAX_COLUMNS, MAX_ROWS, type Sheet, tooMany, type Variable } from "./sheet.js";

export const MILLISECONDS_A_DAY = 86_400_000;

/** Row 0 is the header, so a row's line is the number of its observation. */
export function variablesSheet(variables: readonly Variable[], rows: number, where: string, name?: string): Sheet {
  if (rows > MAX_ROWS) throw tooMany(where, MAX_ROWS, "rows");
  if (variables.length > MAX_COLUMNS) throw tooMany(where, MAX_COLUMNS, "columns");
  if (rows === 0 || variables.length === 0) throw new InputError(`${where} has no rows of data. Save it again.`);
  const cells = (row: number): string[] => variables.map(({ name, cell }) => (row === 0 ? name : cell(row - 1)));
  return { where, name, variables, length: rows + 1, cells, text: (row) => cells(row).join(" "), line: (row) => row };
}

/** Computes each key's value once. */
export function remembered<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}

export function numberText(value: number): string {
  return Number.isNaN(value) ? "" : String(value);
}

/** The shortest decimal that is stored as this 4-byte float: -99.99, and not -99.98999786376953. */
export function floatText(value: number): string {
  if (Number.isInteger(value) || !Number.isFinite(value)) return numberText(value);
  for (let digits = 6; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return numberText(rounded);
  }
  return numberText(Number(value.toPrecision(9)));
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
