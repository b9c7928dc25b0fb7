import { InputError } from "../../errors.js";
import { indices } from "../lists.js";
import { quoted } from "../names.js";
import {
  isLetterCode,
  isMissingCode,
  isMissingNumber,
  isNumber,
  parseNumber,
  provenMark,
  restsOnMark,
} from "./number-spelling.js";
import type { DecimalMark, Options } from "../options.js";
import { cellsAt, placeOf, type Table } from "../layout/table.js";

export interface NumberColumn {
  /** NaN where missing. */
  values: number[];
  hasPercentSigns: boolean;
}

const TRUTH_VALUES = new Map([
  ["true", 1],
  ["false", 0],
]);

function firstProvenMark(table: Table, columns: readonly number[]): DecimalMark | undefined {
  for (let row = 0; row < table.rows.length; row++) {
    const cells = cellsAt(table, row);
    for (const column of columns) {
      const mark = provenMark(cells[column]);
      if (mark) return mark;
    }
  }
  return undefined;
}

/** Reads cells under the table's one decimal mark. Returns the reason, as text, for a cell that cannot be read. */
function cellReader(table: Table, columns: readonly number[], options: Options): (cell: string) => number | string {
  const proven = table.sheet.variables
    ? "point"
    : (firstProvenMark(table, columns) ?? firstProvenMark(table, indices(table.names.length)));
  const mark = proven ?? options.decimalMark ?? "point";
  // Elsewhere than between commas, 1,234 among decimal points may as well be a slip as a thousand.
  const trustsGroups = options.decimalMark === mark || (proven === "point" && table.sheet.separator === ",");
  return (cell) => {
    const value = parseNumber(cell, mark);
    if (Number.isFinite(value)) {
      if (!trustsGroups && restsOnMark(cell, mark)) {
        const choices = proven ?? "point or --decimal-mark comma";
        return `may have a decimal mark or a thousands separator. Rewrite it, or add --decimal-mark ${choices}.`;
      }
      return isMissingCode(value) || options.missingCodes.includes(value) ? NaN : value;
    }
    if (isMissingNumber(cell)) return NaN;
    if (!Number.isNaN(value)) return "is too large a number. Correct it, or leave it empty if it is missing.";
    if (isNumber(cell)) return `does not have the decimal ${mark} of the numbers before it. Use one mark throughout.`;
    if (/^\d+([-/.,])\d+\1\d+$|^\d+[-. ]+\p{L}{3}$|^\p{L}{3}[- ]\d+$/u.test(cell)) {
      return "is not a number: a spreadsheet may have turned one into a date. Restore it, or leave this column out.";
    }
    return (
      TRUTH_VALUES.get(cell.toLowerCase()) ??
      "is not a number. Correct it, leave it empty if it is missing, or leave this column out."
    );
  };
}

/** Where the file knows what a column holds: dates are no numbers, and labelled numbers may stand for categories. */
function checkVariables({ sheet }: Table, columns: readonly number[], { note }: Options): void {
  for (const { name, holdsDates, noteOnNumbers } of columns.flatMap((column) => sheet.variables?.[column] ?? [])) {
    if (holdsDates) {
      throw new InputError(
        `${sheet.where}: column ${name} holds dates. Save a copy as plain numbers, or leave it out.`,
      );
    }
    const text = noteOnNumbers?.();
    if (text) note(text);
  }
}

/** Whether a column has numbers with decimals, as returns do. Among whole numbers a letter may be a grade. */
function hasFractions(table: Table, column: number): boolean {
  return table.rows.some((_, row) => /\d[.,]\d|^-?\.\d/.test(cellsAt(table, row)[column]));
}

/** The numbers in some of a table's columns. Text is refused in the rows that matter, and missing in the others. */
export function readNumbers(
  table: Table,
  columns: readonly number[],
  options: Options,
  matters: (row: number) => boolean = () => true,
): NumberColumn[] {
  if (columns.length === 0) return [];
  checkVariables(table, columns, options);
  const read = cellReader(table, columns, options);
  const values = columns.map((): number[] => []);
  const percentSigns: (boolean | undefined)[] = columns.map(() => undefined);
  const takesLetters: (boolean | undefined)[] = [];
  for (let row = 0; row < table.rows.length; row++) {
    const cells = cellsAt(table, row);
    columns.forEach((column, index) => {
      const cell = cells[column];
      let value = read(cell);
      if (typeof value === "string" && isLetterCode(cell) && (takesLetters[index] ??= hasFractions(table, column))) {
        options.note(`${table.sheet.where}: ${cell} among the numbers is read as CRSP's code for a missing value.`);
        value = NaN;
      }
      if (typeof value === "number" && value) {
        const hasSign = cell.endsWith("%") || cell.endsWith("%)");
        if (hasSign !== (percentSigns[index] ??= hasSign)) {
          value = `${hasSign ? "has" : "lacks"} a percent sign, unlike the numbers above it. Write them all alike.`;
        }
      }
      if (typeof value === "string" && matters(row)) {
        throw new InputError(`${placeOf(table, row, column)}: ${quoted(cell)} ${value}`);
      }
      values[index].push(typeof value === "string" ? NaN : value);
    });
  }
  return values.map((column, index) => ({ values: column, hasPercentSigns: percentSigns[index] ?? false }));
}
