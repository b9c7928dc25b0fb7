import { InputError } from "../../errors.js";
import { indices } from "../../lists.js";
import { quoted } from "../names.js";
import {
  isLetterCode,
  isMissingNumber,
  isNumber,
  MISSING_CODES,
  parseNumber,
  provenMark,
  restsOnMark,
} from "./number-spelling.js";
import type { DecimalMark, Options } from "../options.js";
import { checkedRow, placeOf, type Table } from "../layout/table.js";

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
    const sheetRow = checkedRow(table, row);
    for (const column of columns) {
      const mark = provenMark(table.sheet.cell(sheetRow, column));
      if (mark) return mark;
    }
  }
  return undefined;
}

/** The table's one decimal mark, and a reader of cells under it, which gives the reason if one cannot be read. */
function cellReader(
  table: Table,
  columns: readonly number[],
  options: Options,
): { mark: DecimalMark; read: (cell: string) => number | string } {
  const proven = table.sheet.variables
    ? "point"
    : (firstProvenMark(table, columns) ?? firstProvenMark(table, indices(table.names.length)));
  const mark = proven ?? options.decimalMark ?? "point";
  // Among decimal points, 1,234 may be a mistyped 1.234. In a CSV file it had to be quoted, so it is meant as a thousand.
  const trustsGroups = options.decimalMark === mark || (proven === "point" && table.sheet.separator === ",");
  const read = (cell: string): number | string => {
    const value = parseNumber(cell, mark);
    if (Number.isFinite(value)) {
      if (!trustsGroups && restsOnMark(cell, mark)) {
        const choices = proven ?? "point or --decimal-mark comma";
        return `may have a decimal mark or a thousands separator. Rewrite it, or add --decimal-mark ${choices}.`;
      }
      return value;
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
  return { mark, read };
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
  return table.rows.some((_, row) => /\d[.,]\d|^-?\.\d/.test(table.sheet.cell(checkedRow(table, row), column)));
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
  const { sheet } = table;
  const { mark, read } = cellReader(table, columns, options);
  const values = sheet.numbers(table.rows, columns, mark);
  const percentSigns: (boolean | undefined)[] = columns.map(() => undefined);
  const takesLetters: (boolean | undefined)[] = [];

  function refuse(row: number, index: number, problem: string): number {
    if (!matters(row)) return NaN;
    const cell = sheet.cell(table.rows[row], columns[index]);
    throw new InputError(`${placeOf(table, row, columns[index])}: ${quoted(cell)} ${problem}`);
  }
  function fromText(row: number, index: number, cell: string): number {
    const value = read(cell);
    if (typeof value === "number") return value;
    if (!isLetterCode(cell) || !(takesLetters[index] ??= hasFractions(table, columns[index])))
      return refuse(row, index, value);
    options.note(`${sheet.where}: ${cell} among the numbers is read as CRSP's code for a missing value.`);
    return NaN;
  }

  const codes = [...MISSING_CODES, ...options.missingCodes];
  const unfinished = indices(columns.length).filter((index) =>
    [NaN, ...codes].some((it) => values[index].includes(it)),
  );
  // Row by row, so that the fault that is reported is the first in the file.
  for (let row = 0; row < table.rows.length; row++) {
    const sheetRow = checkedRow(table, row);
    for (const index of unfinished) {
      let value = values[index][row];
      let hasSign = false;
      if (Number.isNaN(value)) {
        const cell = sheet.cell(sheetRow, columns[index]);
        value = fromText(row, index, cell);
        hasSign = cell.endsWith("%") || cell.endsWith("%)");
      }
      if (codes.includes(value)) value = NaN;
      if (value && hasSign !== (percentSigns[index] ??= hasSign)) {
        value = refuse(
          row,
          index,
          `${hasSign ? "has" : "lacks"} a percent sign, unlike the numbers above it. Write them all alike.`,
        );
      }
      values[index][row] = value;
    }
  }
  return values.map((column, index) => ({ values: column, hasPercentSigns: percentSigns[index] ?? false }));
}
