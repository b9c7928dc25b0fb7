// Divides a sheet into its dated tables, by the structure of its rows alone.
import { InputError } from "../errors.js";
import { counted } from "../wording.js";
import { type DateLocation, locateDates } from "./date-column.js";
import { spellDate } from "./date-spelling.js";
import { type Body, findHeader, type Header, measureBody } from "./header.js";
import { quoted } from "./names.js";
import { isMissingNumber, isNumber, isWholeNumber } from "./number-spelling.js";
import { filledLength, isBlank, isComment, type Sheet, wordsOf } from "./sheet.js";
import type { Table } from "./table.js";

export interface DatedTable extends Table {
  title: string;
  dates: DateLocation;
  /** Why it cannot be read. Only a table that is used is refused. */
  problem?: string;
  /** What to tell the user if it is used. */
  remarks: string[];
}

/** Rows of data, and the lines that are not blank between them and the data before. */
interface Block {
  above: number[];
  rows: number[];
}

const SUMMARY =
  /^(?:grand )?(?:total|sum|mean|average|avg|median|std?\.? ?(?:dev)?\.?|sd|variance|min|max|count|n):?$/i;
const LONGEST_TITLE = 80;

function splitIntoBlocks(sheet: Sheet, dates: DateLocation): Block[] {
  const blocks: Block[] = [{ above: [], rows: [] }];
  const known = new Set<string>();
  for (let row = 0; row < sheet.length; row++) {
    const cells = sheet.cells(row);
    if (isBlank(cells)) continue;
    const [date, block] = [dates.dateIn(cells), blocks[blocks.length - 1]];
    const isDated = !isComment(cells) && (known.has(date) || spellDate(date) !== undefined);
    // A title may begin with a year, or be a date, as in "2023 edition".
    const mayBeTitle = block.rows.length === 0 && (cells.length === 1 || (sheet.separator === " " && isProse(cells)));
    if (isDated && !(mayBeTitle && !followsHeader(sheet, block))) {
      known.add(date);
      block.rows.push(row);
    } else if (block.rows.length === 0) block.above.push(row);
    else blocks.push({ above: [row], rows: [] });
  }
  return blocks;
}

function isProse(cells: readonly string[]): boolean {
  return !cells.slice(1).some((cell) => isMissingNumber(cell) || (isNumber(cell) && !spellDate(cell)));
}

function followsHeader(sheet: Sheet, { above }: Block): boolean {
  return sheet.separator !== " " && above.length > 0 && filledLength(sheet.cells(above[above.length - 1])) > 1;
}

/** Whether a line without a date that we can read is nevertheless a row of data, which must not pass for a title. */
function looksLikeData(sheet: Sheet, row: number, dates: DateLocation): boolean {
  const cells = sheet.cells(row);
  if (isComment(cells)) return false;
  const values = cells.filter((cell, column) => !dates.columns.includes(column) && !isMissingNumber(cell));
  const numbers = values.filter(isNumber);
  const isMostlyNumbers = numbers.length > 0 && 2 * numbers.length >= values.length;
  // Whole numbers may be the names of assets.
  if (isMostlyNumbers && !numbers.every(isWholeNumber)) return true;
  if (/^\S*\d\d\S*$/.test(dates.dateIn(cells)) && cells.length > 1 && (isMostlyNumbers || values.length === 0))
    return true;
  const [first, ...rest] = wordsOf(cells).split(/[\s;,|]+/, 4);
  return rest.length > 0 && spellDate(first) !== undefined && rest.every(isNumber);
}

function titleFrom(sheet: Sheet, lines: readonly number[]): string {
  const adjoining = lines.filter((row, index) => lines[lines.length - 1] - row === lines.length - 1 - index);
  const texts = adjoining.map((row) => wordsOf(sheet.cells(row))).filter(Boolean);
  const title = texts.length > 2 ? texts[texts.length - 1] : texts.join(" ");
  return title.length > LONGEST_TITLE || title.endsWith(".") ? "" : title;
}

function unreadableRow(sheet: Sheet, row: number, dates: DateLocation): string {
  const place = `${sheet.where}:${sheet.line(row)}, column ${dates.columns[0] + 1}`;
  const date = dates.dateIn(sheet.cells(row));
  return `${place}: ${date ? `${quoted(date)} is not a date` : "the date is missing"}. Write it like the others, with the same separator after it, or delete the line.`;
}

function startTable(sheet: Sheet, dates: DateLocation, block: Block, body: Body, header?: Header): DatedTable {
  const text = block.above.filter((row) => !header || row < header.rows[0]);
  const table: DatedTable = {
    sheet,
    dates,
    rows: block.rows,
    usualLength: body.usualLength,
    names: header?.names ?? Array.from({ length: body.width }, () => ""),
    title: [sheet.name, titleFrom(sheet, text)].filter(Boolean).join(": "),
    remarks: header ? [] : ["no header fits the rows, so the columns are called V1, V2 and so on."],
  };
  const last = block.above.findLast((row) => !isComment(sheet.cells(row)));
  if (!header && last === block.rows[0] - 1 && sheet.separator !== " " && filledLength(sheet.cells(last)) > 1) {
    table.problem =
      `${sheet.where}:${sheet.line(last)}: the header has ${counted(filledLength(sheet.cells(last)), "field")} where ` +
      `the rows below have ${body.width}. Name every column, and quote any value that holds the separator.`;
  }
  return table;
}

/** Deals with the lines that follow a table's rows directly, and returns the rest. */
function closeTable(table: DatedTable, lines: readonly number[]): number[] {
  const { sheet, dates } = table;
  let isAtFoot = true;
  return lines.filter((row) => {
    const cells = sheet.cells(row);
    if (cells.some((cell) => SUMMARY.test(cell)) && cells.some(isNumber) && isAtFoot) {
      table.remarks.push(`line ${sheet.line(row)} is a summary with no date, and is left out.`);
      return false;
    }
    if (!looksLikeData(sheet, row, dates)) isAtFoot &&= isComment(cells);
    else if (isAtFoot) table.problem ??= unreadableRow(sheet, row, dates);
    else if (table.remarks.at(-1)?.startsWith("the rows from") !== true) {
      table.remarks.push(`the rows from line ${sheet.line(row)} are laid out differently, and are left out.`);
    }
    return true;
  });
}

function hasSameDates(table: DatedTable, row: number): boolean {
  const kindAt = (at: number): string | undefined => spellDate(table.dates.dateIn(table.sheet.cells(at)))?.kind;
  return kindAt(row) === kindAt(table.rows[table.rows.length - 1]);
}

export function findDatedTables(sheet: Sheet): DatedTable[] {
  const dates = locateDates(sheet);
  if (!dates) return [];
  const tables: DatedTable[] = [];
  for (const block of splitIntoBlocks(sheet, dates)) {
    const previous = tables.at(-1);
    const above = previous ? closeTable(previous, block.above) : block.above;
    if (block.rows.length === 0) break;
    const body = measureBody(sheet, block.rows, dates.columns[0]);
    const broken = above.filter((row) => looksLikeData(sheet, row, dates));
    const header = findHeader(
      sheet,
      above.filter((row) => !looksLikeData(sheet, row, dates)),
      body,
    );
    const text = above.filter((row) => !header?.rows.includes(row) && !isComment(sheet.cells(row)));
    const isOnlyComments = above.every((row) => isComment(sheet.cells(row)));
    const repeatsHeader = header !== undefined && String(header.names) === String(previous?.names);
    const isTitled = header !== undefined && above.length > header.rows.length;
    const goesOn = repeatsHeader ? !isTitled : !header || isOnlyComments;
    if (previous && goesOn && hasSameDates(previous, block.rows[0])) {
      if (text.length > 0) {
        previous.problem ??= `${sheet.where}:${sheet.line(text[0])}: ${quoted(wordsOf(sheet.cells(text[0])))} interrupts the table. Delete the line, or begin it with #.`;
      }
      for (const row of block.rows) previous.rows.push(row);
      continue;
    }
    const table = startTable(sheet, dates, { above, rows: block.rows }, body, header);
    const lost = previous ? broken.find((row) => row > (header?.rows[0] ?? -1)) : broken[0];
    if (lost !== undefined) table.problem = unreadableRow(sheet, lost, dates);
    // A damaged row can pass for the header of a new table, which would cut the table above it short.
    if (
      previous &&
      !isTitled &&
      above[0] === previous.rows[previous.rows.length - 1] + 1 &&
      hasSameDates(previous, block.rows[0])
    ) {
      previous.problem ??= unreadableRow(sheet, above[0], dates);
    }
    tables.push(table);
  }
  return tables;
}

export function noDatedTable(file: string): InputError {
  return new InputError(
    `${file} has no table with a column of dates. Give each row a date such as 1964-01, 196401, 1964-01-31 or 1964Q1, ` +
      "then its numbers, with commas, semicolons, tabs or spaces between them.",
  );
}
