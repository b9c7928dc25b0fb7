// Sorts a sheet's lines into rows of dated data and everything else.
import type { DateLocation } from "../dates/date-column.js";
import { spellDate } from "../dates/date-spelling.js";
import { isMissingNumber, isNumber, isWholeNumber } from "../values/number-spelling.js";
import type { Sheet } from "../files/sheet.js";
import { COMMENT_MARK, filledLength, isBlank, isComment, wordsOf } from "./rows.js";

/** Rows of data, and the lines that are not blank between them and the data before. */
export interface Block {
  above: number[];
  rows: number[];
  /** Whether an earlier block has any of its dates. */
  repeatsDates?: boolean;
}

const SUMMARY =
  /^(?:grand )?(?:total|sum|mean|average|avg|median|std?\.? ?(?:dev)?\.?|sd|variance|min|max|count|n):?$/i;

/** A title or a footnote may be a date or hold one, as "Copyright 2023" does. */
function isDatedText(sheet: Sheet, row: number, { above, rows }: Block): boolean {
  // Titles and footnotes do not come straight after a row of data.
  if (rows.length > 0 && rows[rows.length - 1] === row - 1) return false;
  const cells = sheet.cells(row);
  if (sheet.separator === " " && cells.length > 1) {
    const isValue = (cell: string): boolean => isMissingNumber(cell) || (isNumber(cell) && !spellDate(cell));
    return !cells.some(isValue) && !cells.every(isNumber) && (rows.length === 0 || isBlank(sheet.cells(row - 1)));
  }
  // Under a header, a lone date is a row cut short.
  const isUnderHeader = (): boolean => above.length > 0 && filledLength(sheet.cells(above[above.length - 1])) > 1;
  return cells.length === 1 && rows.length === 0 && !isUnderHeader();
}

export function splitIntoBlocks(sheet: Sheet, dates: DateLocation): Block[] {
  const blocks: Block[] = [{ above: [], rows: [] }];
  const firstBlocks: (Block | undefined)[] = [];
  for (let row = 0; row < sheet.length; row++) {
    const first = sheet.cell(row, 0);
    if (first === "" && isBlank(sheet.cells(row))) continue;
    const spelling = dates.spellingAt(row);
    const block = blocks[blocks.length - 1];
    const firstBlock = firstBlocks[spelling];
    // Stata's and Parquet's files have no comments, and an asset's name may begin with a star, as in *ST.
    const isRemark = !sheet.variables && COMMENT_MARK.test(first) && !/^\*\p{L}/u.test(first);
    if ((firstBlock ?? spellDate(dates.dateAt(row))) && !isRemark && !isDatedText(sheet, row, block)) {
      if (!firstBlock) firstBlocks[spelling] = block;
      else if (firstBlock !== block) block.repeatsDates = true;
      block.rows.push(row);
    } else if (block.rows.length === 0) block.above.push(row);
    else blocks.push({ above: [row], rows: [] });
  }
  return blocks;
}

/** A row such as "Mean, 0.51, 0.62". */
export function isSummary(cells: readonly string[]): boolean {
  return cells.some((cell) => SUMMARY.test(cell)) && cells.some(isNumber);
}

/** A date and then numbers, between separators of any kind. */
export function isDatedRow(cells: readonly string[]): boolean {
  const [first, ...rest] = wordsOf(cells).split(/[\s;,|]+/, 4);
  return !isComment(cells) && rest.length > 0 && spellDate(first) !== undefined && rest.every(isNumber);
}

/** Whether a line with no date that we can read is nevertheless a row of data, which must not pass for a title. */
export function looksLikeData(sheet: Sheet, row: number, dates: DateLocation): boolean {
  const cells = sheet.cells(row);
  if (isComment(cells)) return false;
  const values = cells.filter((cell, column) => !dates.columns.includes(column) && !isMissingNumber(cell));
  // A number that ends with a stop or a comma is part of a sentence.
  const numbers = values.filter((cell) => isNumber(cell) && !/[.,]$/.test(cell));
  const isMostlyNumbers = numbers.length > 0 && 2 * numbers.length >= values.length;
  // Whole numbers may be the names of assets.
  if (isMostlyNumbers && !numbers.every(isWholeNumber)) return true;
  const date = dates.dateAt(row);
  const isNearlyDate = /\d\d/.test(date) && !/\s/.test(date) && cells.length > 1;
  return (isNearlyDate && (isMostlyNumbers || values.length === 0)) || isDatedRow(cells);
}
