import { InputError } from "../../errors.js";
import { withCommas } from "../../wording.js";
import { type Lines, linesOf } from "./lines.js";
import { indices } from "../lists.js";
import { detectSeparator, type Separator } from "./separator.js";

/** A column of a file that knows its columns' names and types. */
export interface Variable {
  name: string;
  /** From row 0. A missing value is empty. */
  cell: (row: number) => string;
  holdsDates?: boolean;
  /** What it holds, if that cannot be read. */
  unreadable?: string;
  /** A cell's value label, for where the column serves as text. */
  label?: (cell: string) => string;
  /** What to tell the user where it serves as numbers. */
  noteOnNumbers?: () => string | undefined;
}

/** A text file or a worksheet. Rows stay whole until asked for: as separate cells they take five times the memory. */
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
  /** Without quotation marks and surrounding spaces. */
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

/** By hand, because on short rows `split` takes over twice as long. */
function cut(row: string, separator: string): string[] {
  const cells: string[] = [];
  for (let start = 0; start <= row.length && cells.length <= MAX_COLUMNS;) {
    const found = row.indexOf(separator, start);
    const end = found < 0 ? row.length : found;
    cells.push(row.slice(start, end).trim());
    start = end + 1;
  }
  return cells;
}

function splitAt(separator: string, row: string, where: string): string[] {
  const cells = separator === " " ? row.trim().split(/\s+/, MAX_COLUMNS + 1) : cut(row, separator);
  if (cells.length > MAX_COLUMNS) throw tooMany(where, MAX_COLUMNS, "columns");
  return cells;
}

export function joinCells(cells: readonly string[]): string {
  return cells.map((cell) => cell.replaceAll(JOINT, " ")).join(JOINT);
}

/** A sheet of rows from `joinCells`. */
export function joinedSheet(rows: readonly string[], where: string, name?: string): Sheet {
  return {
    where,
    name,
    length: rows.length,
    cells: (row) => splitAt(JOINT, rows[row], where),
    text: (row) => rows[row].replaceAll(JOINT, " "),
    line: (row) => row + 1,
  };
}

/** MATLAB and Stata can put text in single quotes; Excel's ="007" keeps zeros. */
function unwrapped(cell: string): string {
  return /^(?:'.*'|=".*")$/.test(cell) ? cell.slice(cell.startsWith("=") ? 2 : 1, -1).trim() : cell;
}

async function parsedSheet(lines: Lines, separator: Separator, where: string, name?: string): Promise<Sheet> {
  const { parse, CsvError } = await import("csv-parse/sync");
  const tidy = (line: string): string => (separator === " " ? line.trim().replace(/[ \t]+/g, " ") : line);
  const rows: string[] = [];
  const firstLines = [1];
  const keep = (cells: string[], { lines: lastLine }: { lines: number }): null => {
    rows.push(joinCells(cells));
    firstLines.push(lastLine + 1);
    return null;
  };
  const leniency = { relax_quotes: true, relax_column_count: true, ltrim: separator !== "\t" && separator !== " " };
  try {
    const text = Array.from({ length: lines.length }, (_, row) => tidy(lines.at(row))).join("\n");
    parse(text, { delimiter: separator, record_delimiter: "\n", on_record: keep, ...leniency });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`${where}:${firstLines.at(-1)}: a quotation mark is never closed. Close it or remove it.`);
  }
  const line = (row: number): number => firstLines[row];
  return { ...joinedSheet(rows, where, name), separator, line, text: (row) => lines.at(line(row) - 1) };
}

function splitSheet(lines: Lines, separator: Separator, where: string, name?: string): Sheet {
  const withoutQuotes = (cell: string): string => (cell.startsWith('"') ? cell.slice(1, -1).trim() : cell);
  return {
    where,
    name,
    separator,
    length: lines.length,
    cells: (row) => splitAt(separator, lines.at(row), where).map(withoutQuotes),
    text: (row) => lines.at(row).replaceAll(JOINT, " "),
    line: (row) => row + 1,
  };
}

/** False if quotation marks only wrap whole cells that would be as good without them, as in most of R's files. */
function needsParser(text: string, separator: Separator): boolean {
  const ends = `${separator}\\r\\n`;
  const wrappedCellOrMark = new RegExp(`(?<![^${ends}])"[^"${ends}]*"(?![^${ends}])|"`, "g");
  for (const [found] of text.matchAll(wrappedCellOrMark)) if (found === '"' || separator === " ") return true;
  return false;
}

export async function textSheet(content: string, where: string, name?: string): Promise<Sheet> {
  // DOS ends a file with Ctrl-Z.
  const text = content.endsWith("\x1a") ? content.slice(0, -1) : content;
  const all = linesOf(text, MAX_ROWS + 1);
  if (all.length > MAX_ROWS) throw tooMany(where, MAX_ROWS, "lines");
  const separator = detectSeparator(indices(Math.min(all.length, LINES_SAMPLED)).map(all.at));
  const lines: Lines = /^"?sep=/.test(all.at(0)) ? { ...all, at: (row) => (row === 0 ? "" : all.at(row)) } : all;
  // Most CSV is a matter of splitting, which is several times quicker than the parser.
  const sheet = await (needsParser(text, separator) ? parsedSheet : splitSheet)(lines, separator, where, name);
  return /'|="/.test(text) ? { ...sheet, cells: (row) => sheet.cells(row).map(unwrapped) } : sheet;
}

export function isBlank(cells: readonly string[]): boolean {
  return cells.every((cell) => cell === "");
}

/** The count of cells, not counting empty ones at the end. */
export function filledLength(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

export const COMMENT_MARK = /^\s*(?:#(?!N\/A|NV|[A-Z/0]+[!?])|%|\/\/|\*)+/;

export function isComment(cells: readonly string[]): boolean {
  return COMMENT_MARK.test(cells[0]);
}

/** The words of a title or a footnote. */
export function wordsOf(cells: readonly string[]): string {
  return cells.filter(Boolean).join(" ").replace(COMMENT_MARK, "").trim();
}
