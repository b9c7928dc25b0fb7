// Divides a sheet into its dated tables, by the structure of its rows alone.
import { counted } from "../../wording.js";
import { type Block, isDatedRow, isSummary, looksLikeData, splitIntoBlocks } from "./blocks.js";
import { type DateLocation, locateDates } from "../dates/date-column.js";
import { spellDate } from "../dates/date-spelling.js";
import { type Body, findHeader, type Header } from "./header.js";
import { quoted } from "../names.js";
import { isNumber } from "../values/number-spelling.js";
import type { Sheet } from "../files/sheet.js";
import { filledLength, isComment, widthsOf, wordsOf } from "./rows.js";
import type { Table } from "./table.js";

export interface DatedTable extends Table {
  title: string;
  dates: DateLocation;
  /** Why it cannot be read. Only a table that is used is refused. */
  problem?: string;
  /** What to tell the user if it is used. */
  remarks: string[];
}

/** A block, with what has been made of its first rows and of the lines above them. */
interface HeadedBlock extends Block {
  body: Body;
  header?: Header;
  /** The lines above that are neither the header nor comments. */
  text: number[];
}

const LONGEST_TITLE = 80;

/** The last one or two of the lines, unless they read as a sentence. */
function titleFrom(sheet: Sheet, lines: readonly number[]): string {
  const adjoining = lines.filter((row, index) => lines[lines.length - 1] - row === lines.length - 1 - index);
  const texts = adjoining.map((row) => wordsOf(sheet.cells(row))).filter(Boolean);
  const title = texts.length > 2 ? texts[texts.length - 1] : texts.join(" ");
  return title.length > LONGEST_TITLE || title.endsWith(".") ? "" : title;
}

function unreadableRow({ sheet, dates }: DatedTable, row: number): string {
  const date = dates.dateAt(row);
  return (
    `${sheet.where}:${sheet.line(row)}, column ${dates.columns[0] + 1}: ` +
    `${date ? `${quoted(date)} is not a date` : "the date is missing"}. ` +
    "Give the row a date and separators like those of the other rows, or delete it."
  );
}

function interruption({ sheet }: DatedTable, row: number): string {
  const words = quoted(wordsOf(sheet.cells(row)));
  return `${sheet.where}:${sheet.line(row)}: ${words} interrupts the table. Delete the line, or begin it with #.`;
}

/** What is wrong with the lines above a table's first row, if anything. */
function problemAbove(table: DatedTable, { header, text, body }: HeadedBlock): string | undefined {
  const { sheet, dates } = table;
  const isLost = (row: number): boolean => (header && row < header.rows[0] ? false : looksLikeData(sheet, row, dates));
  const lost = text.find(isLost);
  if (lost !== undefined) return unreadableRow(table, lost);
  const last = body.firstRow - 1;
  const fields = text.at(-1) === last ? filledLength(sheet.cells(last)) : 0;
  if (header || sheet.separator === " " || fields < 2) return undefined;
  return (
    `${sheet.where}:${sheet.line(last)}: the header has ${counted(fields, "field")} where the rows below have ` +
    `${body.width}. Name every column, and quote any value that holds the separator.`
  );
}

function startTable(sheet: Sheet, dates: DateLocation, block: HeadedBlock): DatedTable {
  const { header, body } = block;
  const title = titleFrom(
    sheet,
    block.above.filter((row) => !header || row < header.rows[0]),
  );
  const skipped = block.text.filter((row) => header && row > header.rows[0]);
  const table: DatedTable = {
    sheet,
    dates,
    rows: block.rows,
    usualLength: body.usualLength,
    names: header?.names ?? Array.from({ length: body.width }, () => ""),
    title: [sheet.name, title].filter(Boolean).join(": "),
    remarks: header
      ? skipped.map((row) => `line ${sheet.line(row)}, under the header, is left out.`)
      : ["no header fits the rows, so the columns are called V1, V2 and so on."],
  };
  return { ...table, problem: problemAbove(table, block) };
}

/** Accounts for the data among the lines below a table's rows, and returns the lines that are not its summaries. */
function closeTable(table: DatedTable, lines: readonly number[]): number[] {
  const { sheet, dates } = table;
  const isData = (row: number): boolean => looksLikeData(sheet, row, dates) || isSummary(sheet.cells(row));
  const firstText = lines.find((row) => !isData(row) && !isComment(sheet.cells(row))) ?? Infinity;
  const atFoot = lines.filter((row) => row < firstText && !isComment(sheet.cells(row)));
  for (const row of atFoot) {
    if (!isSummary(sheet.cells(row))) table.problem ??= unreadableRow(table, row);
    else table.remarks.push(`line ${sheet.line(row)} is a summary with no date, and is left out.`);
  }
  const leftover = lines.find((row) => row > firstText && isData(row));
  if (leftover !== undefined) {
    table.remarks.push(`the rows from line ${sheet.line(leftover)} are laid out differently, and are left out.`);
  }
  return lines.filter((row) => row >= firstText || isComment(sheet.cells(row)));
}

/** Whether a block goes on with the table above it. If so, whatever text lies between them interrupts it. */
function continues(table: DatedTable, { above, rows, header, text, repeatsDates }: HeadedBlock): boolean {
  const { sheet, dates } = table;
  const lastRow = table.rows[table.rows.length - 1];
  const kindAt = (row: number): string | undefined => spellDate(dates.dateAt(row))?.kind;
  if (kindAt(rows[0]) !== kindAt(lastRow)) return false;
  if (!header) return true;
  const isTitled = above[0] < header.rows[0];
  if (String(header.names) === String(table.names)) return !isTitled;
  if (text.length === 0 && isComment(sheet.cells(header.rows[0]))) return true;
  // A damaged row can pass for a header, which would cut the table short.
  const namesAreNumbers = header.names.some(isNumber) && !table.names.some(isNumber);
  return !isTitled && (!repeatsDates || above[0] === lastRow + 1 || namesAreNumbers);
}

function extend(table: DatedTable, { above, rows, header }: HeadedBlock): void {
  const repeated = String(header?.names) === String(table.names) ? header?.rows : undefined;
  const stray = above.find((row) => !repeated?.includes(row) && !isComment(table.sheet.cells(row)));
  if (stray !== undefined) table.problem ??= interruption(table, stray);
  for (const row of rows) table.rows.push(row);
}

export function findDatedTables(sheet: Sheet): DatedTable[] {
  const dates = locateDates(sheet);
  if (!dates) return [];
  const tables: DatedTable[] = [];
  for (const { above: lines, rows, repeatsDates } of splitIntoBlocks(sheet, dates)) {
    const previous = tables.at(-1);
    const above = previous ? closeTable(previous, lines) : lines;
    if (rows.length === 0) break;
    const body = { ...widthsOf(sheet, rows), firstRow: rows[0], dateColumn: dates.columns[0] };
    const header = findHeader(
      sheet,
      above.filter((row) => !looksLikeData(sheet, row, dates)),
      body,
    );
    const text = above.filter((row) => !header?.rows.includes(row) && !isComment(sheet.cells(row)));
    const block = { above, rows, repeatsDates, body, header, text };
    if (previous && continues(previous, block)) {
      extend(previous, block);
      continue;
    }
    const table = startTable(sheet, dates, block);
    // Dated rows with another separator, above the first table that we found, are the real first table.
    const overlooked = previous ? undefined : text.find((row) => isDatedRow(sheet.cells(row)));
    if (overlooked !== undefined) table.problem = unreadableRow(table, overlooked);
    tables.push(table);
  }
  return tables;
}
