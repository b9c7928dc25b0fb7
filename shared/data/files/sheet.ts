import { InputError } from "../../errors.js";
import { indices } from "../../lists.js";
import { withCommas } from "../../wording.js";
import { CellOffsets } from "./cell-offsets.js";
import { linesOf } from "./lines.js";
import type { DecimalMark } from "../options.js";
import { detectSeparator, type Separator } from "./separator.js";

/** A column of a file that knows its columns' names and types. */
export interface Variable {
  name: string;
  /** From row 0. A missing value is empty. */
  cell: (row: number) => string;
  /** Like the sheet's `numbers`, for a column that is stored as numbers. It takes the sheet's rows, which count from 1. */
  numbers?: (sheetRows: readonly number[]) => number[];
  holdsDates?: boolean;
  /** What it holds, if that cannot be read. */
  unreadable?: string;
  /** A cell's value label, for where the column serves as text. */
  label?: (cell: string) => string;
  /** What to tell the user where it serves as numbers. */
  noteOnNumbers?: () => string | undefined;
}

/** A text file or a worksheet. A cell becomes a string only when it is asked for. */
export interface Sheet {
  /** For messages: the file, and the worksheet or the archive's member. */
  where: string;
  /** The worksheet's or the member's name. */
  name?: string;
  /** A worksheet has none. */
  separator?: Separator;
  /** Only Stata's files and Parquet have them. */
  variables?: readonly Variable[];
  length: number;
  /** How many cells the row has. */
  width(row: number): number;
  /** Without quotation marks and surrounding spaces. Empty beyond the row's end. */
  cell(row: number, column: number): string;
  /** Each column's numbers, where they can be had without making their text. NaN says only that the text must be read. */
  numbers(rows: readonly number[], columns: readonly number[], mark: DecimalMark): number[][];
  cells(row: number): string[];
  /** The row as it is laid out in the file. */
  text(row: number): string;
  /** From 1, as an editor or a spreadsheet shows it. */
  line(row: number): number;
}

export const MAX_ROWS = 10_000_000;
export const MAX_COLUMNS = 100_000;
/** Also for a long table once it is spread out by date and asset. */
export const MAX_CELLS = 50_000_000;

const LINES_SAMPLED = 1000;
/** ASCII's unit separator joins cells that have been parsed already. */
const JOINT = "\x1f";

export function tooMany(where: string, limit: number, things: string): InputError {
  return new InputError(
    `${where} has more than the limit of ${withCommas(limit)} ${things}. Export only what you need.`,
  );
}

function sheetOf(offsets: CellOffsets, where: string, cell: Sheet["cell"]): Omit<Sheet, "text"> {
  function width(row: number): number {
    const count = offsets.width(row);
    if (count > MAX_COLUMNS) throw tooMany(where, MAX_COLUMNS, "columns");
    return count;
  }
  return {
    where,
    length: offsets.rows,
    width,
    cell,
    numbers: (rows, columns, mark) => offsets.numbers(rows, columns, mark),
    cells: (row) => indices(width(row)).map((column) => cell(row, column)),
    line: (row) => offsets.firstLines[row] + 1,
  };
}

export function joinCells(cells: readonly string[]): string {
  return cells.map((cell) => cell.replaceAll(JOINT, " ")).join(JOINT);
}

/** A sheet of lines from `joinCells`. */
export function joinedSheet(lines: readonly string[], where: string, name?: string): Sheet {
  const starts = new Int32Array(lines.length + 1);
  lines.forEach((line, row) => (starts[row + 1] = starts[row] + line.length));
  const syntax = { separator: JOINT, hasQuotes: false, maxCells: MAX_COLUMNS + 1 };
  const offsets = new CellOffsets(lines.join(""), starts, syntax, where);
  const sheet = sheetOf(offsets, where, (row, column) => offsets.cell(row, column));
  return { ...sheet, name, text: (row) => lines[row].replaceAll(JOINT, " ") };
}

/** MATLAB and Stata can put text in single quotes; Excel's ="007" keeps zeros. */
function unwrapped(cell: string): string {
  const mayBeWrapped = cell[0] === "'" || cell[0] === "=";
  return mayBeWrapped && /^(?:'.*'|=".*")$/.test(cell) ? cell.slice(cell[0] === "=" ? 2 : 1, -1).trim() : cell;
}

export function textSheet(content: string, where: string, name?: string): Sheet {
  // DOS ends a file with Ctrl-Z.
  const text = content.endsWith("\x1a") ? content.slice(0, -1) : content;
  const lines = linesOf(text, MAX_ROWS + 1);
  if (lines.length > MAX_ROWS) throw tooMany(where, MAX_ROWS, "lines");
  const separator = detectSeparator(indices(Math.min(lines.length, LINES_SAMPLED)).map(lines.at));
  // The line that declares the separator becomes a blank one.
  if (/^"?sep=/.test(lines.at(0))) lines.starts[0] = lines.starts[1];
  const syntax = { separator, hasQuotes: text.includes('"'), maxCells: MAX_COLUMNS + 1 };
  const offsets = new CellOffsets(text, lines.starts, syntax, where);
  const sheet = sheetOf(offsets, where, (row, column) => unwrapped(offsets.cell(row, column)));
  return { ...sheet, name, separator, text: (row) => lines.at(offsets.firstLines[row]) };
}
