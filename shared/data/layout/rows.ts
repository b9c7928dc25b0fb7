// What the cells of rows say of them, in dated and undated tables alike.
import { commonest } from "../../lists.js";
import type { Sheet } from "../files/sheet.js";

export const ROWS_SAMPLED = 50;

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

export interface Widths {
  /** The count of cells in most rows. */
  usualLength: number;
  /** The same, less the cells at the end that are empty in every row. */
  width: number;
}

/** Judged from the first of the rows. */
export function widthsOf(sheet: Sheet, rows: readonly number[]): Widths {
  const sample = rows.slice(0, ROWS_SAMPLED).map((row) => sheet.cells(row));
  const usualLength = commonest(sample.map((cells) => cells.length));
  return { usualLength, width: Math.max(...sample.filter((cells) => cells.length === usualLength).map(filledLength)) };
}
