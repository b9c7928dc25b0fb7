import { InputError } from "../../errors.js";
import { remembered } from "../../lists.js";
import { counted, listed } from "../../wording.js";
import { folded, quoted, tidyLabel } from "../names.js";
import type { Sheet } from "../files/sheet.js";
import { filledLength } from "./rows.js";

/** Some rows of a sheet, under one header. */
export interface Table {
  sheet: Sheet;
  /** One for each column; empty where the file gives none. */
  names: string[];
  /** The sheet's rows that hold the data. */
  rows: number[];
  /** How many cells most rows have. Trailing separators make it more than there are names. */
  usualLength: number;
}

export function placeOf(table: Table, row: number, column?: number): string {
  const line = `${table.sheet.where}:${table.sheet.line(table.rows[row])}`;
  if (column === undefined) return line;
  return `${line}, column ${column + 1}${table.names[column] ? ` (${table.names[column]})` : ""}`;
}

export function unreadableColumn(where: string, name: string, content: string): string {
  return `${where}: column ${name} holds ${content}, and cannot be read. To use it, save it as plain numbers, dates or text.`;
}

/** Gives a column's cells as text: their value labels, if Stata gave them any. Equal cells share one string. */
export function labelReader({ sheet }: Table, column: number): (cell: string) => string {
  return remembered((cell) => tidyLabel(sheet.variables?.[column].label?.(cell) ?? cell));
}

export function remarksLeftOut({ sheet, names }: Table, column: number): string {
  const content = sheet.variables?.[column].unreadable;
  if (content) return unreadableColumn(sheet.where, names[column], content);
  return `${sheet.where}: column ${column + 1} (${names[column]}) has only words, and is left out.`;
}

/** The sheet's row for a table's. A cell too few or too many would put values under the wrong names, so that is refused. */
export function checkedRow(table: Table, row: number): number {
  const sheetRow = table.rows[row];
  if (table.sheet.width(sheetRow) === table.names.length) return sheetRow;
  const cells = table.sheet.cells(sheetRow);
  const [filled, width] = [filledLength(cells), table.names.length];
  const endsInEmptyCells = filled < width && [width, Math.max(width, table.usualLength)].includes(cells.length);
  if (filled === width || endsInEmptyCells) return sheetRow;
  const remedy =
    cells.length < width
      ? "Complete the row, with NA for a missing value."
      : "Remove what is extra, and quote any value that holds the separator.";
  const count = counted(filled > width ? filled : cells.length, "field");
  throw new InputError(`${placeOf(table, row)}: the row has ${count} where the table has ${width}. ${remedy}`);
}

export function cellsAt(table: Table, row: number): string[] {
  return table.sheet.cells(checkedRow(table, row));
}

/** The cells of some columns, column by column, each through its column's reader if there are any. */
export function columnsOf(
  table: Table,
  columns: readonly number[],
  readers?: ((cell: string) => string)[],
): string[][] {
  const cells = columns.map(() => new Array<string>(table.rows.length));
  for (let row = 0; row < table.rows.length && columns.length > 0; row++) {
    const sheetRow = checkedRow(table, row);
    for (let index = 0; index < columns.length; index++) {
      const cell = table.sheet.cell(sheetRow, columns[index]);
      cells[index][row] = readers ? readers[index](cell) : cell;
    }
  }
  return cells;
}

/** "2 ("Annual Factors")". */
export function describeTable(titles: readonly string[], index: number): string {
  return `${index + 1}${titles[index] ? ` (${quoted(titles[index])})` : ""}`;
}

/** The position of a table given by its number, its title, or words from its title (the first that has them all). */
export function pickTable(titles: readonly string[], wanted: string, file: string, flag: string): number {
  const words = (text: string): string[] => folded(text).match(/[\p{L}\p{N}]+/gu) ?? [];
  const isPosition = /^[1-9]\d*$/.test(wanted) && Number(wanted) <= titles.length;
  const hasWords = (title: string): boolean =>
    /\p{L}/u.test(wanted) && words(wanted).every((word) => words(title).some((own) => own.startsWith(word)));
  const exact = titles.findIndex((title) => folded(title) === folded(wanted));
  const index = isPosition ? Number(wanted) - 1 : exact >= 0 ? exact : titles.findIndex(hasWords);
  if (index >= 0) return index;
  const choices = listed(titles.map((_, position) => describeTable(titles, position)));
  throw new InputError(`${file} has no table ${quoted(wanted)}. Give ${flag} one of ${choices}.`);
}
