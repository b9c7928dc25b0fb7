import { indices, remembered } from "../../lists.js";
import { spellDate } from "./date-spelling.js";
import { folded } from "../names.js";
import { isNumber } from "../values/number-spelling.js";
import type { Sheet } from "../files/sheet.js";
import { filledLength, isComment } from "../layout/rows.js";

/** Where a sheet keeps its dates: in one column, or as year, month and day in several. */
export interface DateLocation {
  columns: number[];
  dateAt: (row: number) => string;
  /** The same number, counted from 0, for all the rows whose dates are written alike. */
  spellingAt: (row: number) => number;
}

const DATE_NAME =
  /^(?:.*dates?|date.*|datum|fecha|time|period|month|mois|monat|quarter|qtr|year|jahr|day|yyyy.*|ym|(?:mth|dly)?caldt|日期)$/;
const PART_NAMES = [
  /^(?:year|yr|yyyy|jahr)$/,
  /^(?:month|mon|mo|mm|monat)$/,
  /^(?:day|dd|tag)$/,
  /^(?:quarter|qtr|q)$/,
];
const ROWS_SAMPLED = 40;
const LONGEST_PREAMBLE = 2000;

export function isDateName(name: string): boolean {
  return DATE_NAME.test(folded(name));
}

export function isDatePartName(name: string): boolean {
  return PART_NAMES.some((pattern) => pattern.test(folded(name)));
}

function datesIn(sheet: Sheet, columns: number[], dateAt: DateLocation["dateAt"]): DateLocation {
  const spellings = new Int32Array(sheet.length).fill(-1);
  let count = 0;
  const numberOf = remembered<string, number>(() => count++);
  const spellingAt = (row: number): number =>
    spellings[row] < 0 ? (spellings[row] = numberOf(dateAt(row))) : spellings[row];
  return { columns, dateAt, spellingAt };
}

/** Year and month, day or quarter, if a header names them and the first row of data has them as such. */
function splitDates(sheet: Sheet, header: readonly string[], firstRow: number): DateLocation | undefined {
  const shift = Math.max(0, sheet.width(firstRow) - header.length);
  const [year, month, day, quarter] = PART_NAMES.map((pattern) => {
    const column = header.findIndex((name) => pattern.test(folded(name)));
    return column < 0 ? undefined : column + shift;
  });
  if (year === undefined) return undefined;
  const parts = [year, month ?? quarter, month === undefined ? undefined : day];
  const columns = parts.filter((column) => column !== undefined);
  const joint = month === undefined ? "q" : "-";
  const dateAt = (row: number): string =>
    columns.map((column) => sheet.cell(row, column).replace(/^q|[.,]0+$/gi, "")).join(joint);
  return columns.length > 1 && spellDate(dateAt(firstRow)) ? datesIn(sheet, columns, dateAt) : undefined;
}

/** 2 if the cell can only be a date, 1 if it could as well be a count or an identifier, else 0. */
function dateLikeness(cell: string): number {
  const date = spellDate(cell);
  if (!date) return 0;
  const isPlain = ["serial", "year", "fraction"].includes(date.kind) || (date.kind === "quarter" && isNumber(cell));
  return isPlain ? 1 : 2;
}

/** The column of dates, judged from the first rows of data and the header above them. */
export function locateDates(sheet: Sheet): DateLocation | undefined {
  const sample: { row: number; cells: string[] }[] = [];
  let header: string[] = [];
  for (let row = 0; row < Math.min(sheet.length, LONGEST_PREAMBLE) && sample.length < ROWS_SAMPLED; row++) {
    const cells = sheet.cells(row);
    if (filledLength(cells) < 2) continue;
    const words = cells.filter((cell) => cell !== "" && !isNumber(cell)).length;
    const isProse = sheet.separator === " " && words > 2 && 2 * words > cells.length;
    if (!isComment(cells) && !isProse && !cells.some(isDateName) && cells.some(dateLikeness))
      sample.push({ row, cells });
    else if (sample.length === 0) header = cells;
  }
  if (sample.length === 0) return undefined;
  const typical = sample[Math.floor(sample.length / 2)];
  const shift = Math.max(0, filledLength(typical.cells) - header.length);
  const scores = indices(typical.cells.length).map((column) => {
    const likeness = sample.map(({ cells }) => dateLikeness(cells[column] ?? "")).filter(Boolean);
    if (2 * likeness.length < sample.length) return 0;
    const name = header[column - shift] ?? "";
    const isSure = 2 * likeness.filter((value) => value === 2).length > likeness.length;
    const isNamed = isDateName(name) && !isDatePartName(name);
    return isSure || isDateName(name) || column < 2 ? (isSure ? 4 : 1) + Number(isDateName(name)) + Number(isNamed) : 0;
  });
  const best = scores.reduce((most, score) => Math.max(most, score));
  const column = scores.indexOf(best);
  const split = best < 4 ? splitDates(sheet, header, typical.row) : undefined;
  return split ?? (best > 0 ? datesIn(sheet, [column], (row) => sheet.cell(row, column)) : undefined);
}
