// Finds the one table of an undated sheet.
import { InputError } from "../../errors.js";
import { commonest, indices, remembered } from "../../lists.js";
import { counted } from "../../wording.js";
import { categoricalName, nameFinder, quoted } from "../names.js";
import { isNumber } from "../values/number-spelling.js";
import type { Options } from "../options.js";
import type { Sheet, Variable } from "../files/sheet.js";
import { COMMENT_MARK, filledLength, isBlank, isComment, ROWS_SAMPLED, widthsOf, wordsOf } from "./rows.js";
import { type Table, unreadableColumn } from "./table.js";

const LONGEST_PREAMBLE = 1000;

function namesIn(sheet: Sheet, row: number): string[] {
  const [first, ...rest] = sheet.cells(row);
  const unmarked = first.replace(COMMENT_MARK, "").trim();
  const names = sheet.separator === " " && first !== "" && unmarked === "" ? rest : [unmarked, ...rest];
  return names.map((name) => name.replace(/\s+/g, " "));
}

/** Under a header, such as "-,%,%" or ",(USD),(years)". */
function isUnitsLine(cells: readonly string[]): boolean {
  const filled = cells.filter(Boolean);
  return filled.length > 1 && filled.every((cell) => /^(?:[-%$€£]|pct|percent|\(\D+\)|\[\D+\])$/i.test(cell));
}

/** The first line with all the wanted names; failing that, the last wide line of text before the numbers begin. */
function findHeaderRow(whole: Sheet, wanted: readonly string[]): number | undefined {
  const sheet = { ...whole, cells: remembered(whole.cells) };
  const rows = indices(Math.min(sheet.length, LONGEST_PREAMBLE)).filter((row) => !isBlank(sheet.cells(row)));
  const plain = rows.filter((row) => !isComment(sheet.cells(row)));
  const width = commonest(plain.map((row) => sheet.cells(row).length));
  const isWide = (row: number): boolean =>
    Math.abs(namesIn(sheet, row).length - width) <= 1 && filledLength(sheet.cells(row)) >= Math.min(2, width - 1);
  const firstData = plain.find((row) => isWide(row) && sheet.cells(row).some(isNumber)) ?? Infinity;
  const hasWanted = (row: number): boolean => {
    const names = namesIn(sheet, row);
    const find = nameFinder(names);
    return wanted.length > 0 && wanted.every((name) => find(categoricalName(name, names) ?? name).length > 0);
  };
  const named = rows.slice(0, ROWS_SAMPLED).filter(hasWanted);
  const isAbove = (row: number): boolean => row < firstData && isWide(row);
  const isDistinct = (row: number): boolean => isAbove(row) && !isUnitsLine(sheet.cells(row));
  return (
    named.find(isWide) ?? plain.findLast(isDistinct) ?? plain.findLast(isAbove) ?? rows.findLast(isAbove) ?? named[0]
  );
}

/** For a row with a comment's mark. One of full width that begins with #1 or *A has a label, but "# 1" is commented out. */
function isRemark(cells: readonly string[], width: number): boolean {
  return cells.length < width || filledLength(cells) < 2 || /^\W+\s/.test(cells[0]);
}

/** Whether the last of the rows is a footnote, or a total whose label no other row has. */
function isFooter(sheet: Sheet, rows: readonly number[], usualLength: number): boolean {
  const row = rows[rows.length - 1];
  const cells = sheet.cells(row);
  if (/^(?:grand total|total|sum|mean|average):?$/i.test(cells[0])) {
    return rows.every((other) => other === row || sheet.cell(other, 0) !== cells[0]);
  }
  const isText =
    filledLength(cells) === 1 ? !isNumber(cells[0]) : cells.length !== usualLength && !cells.some(isNumber);
  // One word straight after the data is more likely a row that has lost its numbers.
  return isText && ((row > 0 && isBlank(sheet.cells(row - 1))) || /:|\s\S+\s/.test(wordsOf(cells)));
}

/** A file that knows its columns leaves nothing to guess. */
function knownTable(sheet: Sheet, variables: readonly Variable[], wanted: readonly string[]): Table {
  const names = variables.map(({ name }) => name);
  const columns = wanted.map((name) => categoricalName(name, names) ?? name).flatMap(nameFinder(names));
  for (const { name, unreadable } of columns.map((column) => variables[column])) {
    if (unreadable) throw new InputError(unreadableColumn(sheet.where, name, unreadable));
  }
  return { sheet, names, rows: indices(sheet.length - 1, 1), usualLength: names.length };
}

export function findPlainTable(sheet: Sheet, wanted: readonly string[], { note }: Options): Table {
  if (sheet.variables) return knownTable(sheet, sheet.variables, wanted);
  const headerRow = findHeaderRow(sheet, wanted);
  const header = headerRow === undefined ? [] : namesIn(sheet, headerRow);
  const headerStart = headerRow === undefined ? undefined : sheet.cell(headerRow, 0);
  const repeatsHeader = (row: number, first: string): boolean =>
    headerRow !== undefined && first === headerStart && sheet.text(row) === sheet.text(headerRow);
  const rows = new Array<number>(sheet.length);
  let count = 0;
  const comments: number[] = [];
  for (let row = (headerRow ?? -1) + 1; row < sheet.length; row++) {
    const first = sheet.cell(row, 0);
    if ((first === "" && isBlank(sheet.cells(row))) || repeatsHeader(row, first)) continue;
    const isMarked = COMMENT_MARK.test(first);
    if ((isMarked && isRemark(sheet.cells(row), header.length)) || (count === 0 && isUnitsLine(sheet.cells(row)))) {
      comments.push(row);
      continue;
    }
    rows[count++] = row;
    if (isMarked && first.startsWith("#")) {
      note(`${sheet.where}: rows that begin with # are read as data. To comment one out, put a space after the #.`);
    }
  }
  rows.length = count;
  if (comments.length > 0) {
    note(
      `${sheet.where}: skipped ${counted(comments.length, "line")} of comment, from line ${sheet.line(comments[0])}.`,
    );
  }
  const { usualLength, width } = widthsOf(sheet, rows);
  while (rows.length > 0 && usualLength > 1 && isFooter(sheet, rows, usualLength)) {
    const [row] = rows.splice(-1);
    note(
      `${sheet.where}:${sheet.line(row)}: ${quoted(wordsOf(sheet.cells(row)))} is a footnote or a total, and is left out.`,
    );
  }
  if (rows.length === 0)
    throw new InputError(`${sheet.where} has no rows of data. Give a header, then a row for each case.`);

  if (headerRow === undefined) {
    note(`${sheet.where}: there is no header, so the columns are called V1, V2 and so on.`);
    return { sheet, rows, usualLength, names: indices(width, 1).map((column) => `V${column}`) };
  }
  // R's write.table gives its row names, which all differ, no place in the header.
  const hasRowNames =
    width === header.length + 1 && new Set(rows.map((row) => sheet.cell(row, 0))).size === rows.length;
  if (hasRowNames) note(`${sheet.where}: the header is one name short, so the first column is taken for row names.`);
  const names = hasRowNames ? ["", ...header] : header.slice(0, Math.max(filledLength(header), width));
  return { sheet, rows, usualLength, names };
}
