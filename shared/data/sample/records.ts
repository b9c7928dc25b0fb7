// Undated tables: a panel's rows, or characteristics by asset.
import { InputError } from "../../errors.js";
import { counted, listed } from "../../wording.js";
import { indices } from "../lists.js";
import { columnFinder, folded, quoted } from "../names.js";
import { hasOnlyWords, isMissingLabel, isMissingNumber, isNumber, isWholeNumber } from "../values/number-spelling.js";
import { readNumbers } from "../values/numbers.js";
import type { Options } from "../options.js";
import { findPlainTable } from "../layout/plain-table.js";
import type { Sheet } from "../files/sheet.js";
import type { NamedRows, Records, RecordsRequest } from "../source.js";
import {
  cellsAt,
  columnsOf,
  describeTable,
  labelOf,
  pickTable,
  placeOf,
  remarksLeftOut,
  type Table,
} from "../layout/table.js";
import { holdsCategories } from "./categories.js";
import { checkUndated } from "./odd-values.js";

/** The worksheet or the archive's member that is wanted, or the first. */
export function chooseSheet(
  file: string,
  sheets: readonly Sheet[],
  wanted: string | undefined,
  { note }: Options,
): Sheet {
  const titles = sheets.map(({ name }) => name ?? "");
  const index = wanted === undefined ? 0 : pickTable(titles, wanted, file, "--table");
  if (sheets.length > 1) note(`${file}: took table ${describeTable(titles, index)} of ${sheets.length}.`);
  return sheets[index];
}

function readLabels(table: Table, columns: readonly number[]): string[][] {
  return columnsOf(table, columns).map((cells, index) => cells.map((cell) => labelOf(table, columns[index], cell)));
}

function noteLookalikes(table: Table, column: number, labels: readonly string[], { note }: Options): void {
  const spellings = new Map<string, string>();
  for (const label of new Set(labels)) {
    const other = spellings.get(folded(label));
    if (other !== undefined) {
      const pair = `${quoted(other)} and ${quoted(label)}`;
      return note(
        `Warning: ${table.sheet.where}: in column ${table.names[column]}, ${pair} count as different labels.`,
      );
    }
    spellings.set(folded(label), label);
  }
}

function readPlainNumbers(table: Table, columns: readonly number[], options: Options): number[][] {
  return readNumbers(table, columns, options).map(({ values, hasPercentSigns }, index) => {
    if (hasPercentSigns)
      options.note(`${table.sheet.where}: in column ${table.names[columns[index]]}, 5% is read as 5.`);
    return values;
  });
}

function missingValue(table: Table, row: number, column: number): InputError {
  return new InputError(`${placeOf(table, row, column)}: the value is missing. Fill it in, or delete the row.`);
}

export function readRecords(sheet: Sheet, request: RecordsRequest, options: Options): Records {
  const wanted = [request.numbers, request.numbersOrWords ?? [], request.labels ?? []];
  const table = findPlainTable(sheet, wanted.flat(), options);
  const find = columnFinder(table.names, sheet.where);
  const [onlyNumbers, either, onlyLabels] = wanted.map((names) => names.map(find));
  const wordColumns = either.filter((column) => holdsCategories(table, column, columnsOf(table, [column])[0]));
  const numberColumns = [...onlyNumbers, ...either.filter((column) => !wordColumns.includes(column))];
  const labelColumns = [...onlyLabels, ...wordColumns];
  const [numbers, labels] = [readPlainNumbers(table, numberColumns, options), readLabels(table, labelColumns)];

  labelColumns.forEach((column, index) => noteLookalikes(table, column, labels[index], options));

  const isMissing = (label: string): boolean =>
    isMissingLabel(label) || (options.missingCodes.length > 0 && options.missingCodes.includes(Number(label)));
  const lines = table.rows.map((row) => sheet.line(row));
  const dropped: number[] = [];
  const reasons = new Set<string>();
  const kept = indices(table.rows.length).filter((row) => {
    const column =
      numberColumns.find((_, index) => Number.isNaN(numbers[index][row])) ??
      labelColumns.find((_, index) => isMissing(labels[index][row]));
    if (column === undefined) return true;
    if (request.missing !== "drop-rows") throw missingValue(table, row, column);
    const cell = cellsAt(table, row)[column];
    reasons.add(`${table.names[column]} is ${cell === "" ? "empty" : quoted(cell)}`);
    dropped.push(lines[row]);
    return false;
  });
  const why = listed([...reasons]);
  if (kept.length === 0)
    throw new InputError(`${sheet.where}: every row lacks a value (${why}). Choose other columns.`);
  if (dropped.length > 0) {
    options.note(
      `${sheet.where}: dropped ${counted(dropped.length, "row")}, the first at line ${dropped[0]}, where ${why}.`,
    );
  }
  const namesOf = (columns: number[]): string[] => columns.map((column) => table.names[column]);
  const keptOf = <Cell>(cells: Cell[]): Cell[] => kept.map((row) => cells[row]);
  const numbersIn = (column: number): number[] => keptOf(numbers[numberColumns.indexOf(column)]);
  const labelsIn = (column: number): string[] => keptOf(labels[labelColumns.indexOf(column)]);
  checkUndated(sheet.where, { names: namesOf(numberColumns), values: numbers.map(keptOf) }, keptOf(lines), options);
  options.note(`Sample: ${counted(kept.length, "row")} of ${sheet.where}.`);
  return {
    numbers: { names: namesOf(onlyNumbers), values: onlyNumbers.map(numbersIn) },
    numbersOrWords: either.map((column) => ({
      name: table.names[column],
      ...(wordColumns.includes(column) ? { words: labelsIn(column) } : { numbers: numbersIn(column) }),
    })),
    labels: { names: namesOf(onlyLabels), values: onlyLabels.map(labelsIn) },
  };
}

/** Asks for every column that has a name: as numbers if most of its cells are, so that a stray word is refused. */
export function requestForAll(sheet: Sheet, options: Options): RecordsRequest {
  const table = findPlainTable(sheet, [], options);
  const cells = columnsOf(table, indices(table.names.length));
  const isNumeric = (_: string, column: number): boolean =>
    2 * cells[column].filter((cell) => isNumber(cell) || isMissingNumber(cell)).length > table.rows.length;
  const numbers = table.names.filter(isNumeric).filter(Boolean);
  return { numbers, labels: table.names.filter((name) => name && !numbers.includes(name)) };
}

export function readNamedRows(sheet: Sheet, options: Options): NamedRows {
  const table = findPlainTable(sheet, [], options);
  if (table.names.length < 2)
    throw new InputError(`${sheet.where} has one column. Give the names, then columns of numbers.`);
  const everyColumn = indices(table.names.length);
  const cells = readLabels(table, everyColumn);
  // The names are in the first column of text; failing that they are numbers, and come first.
  const isText = (cell: string): boolean => !isNumber(cell) && !isMissingLabel(cell);
  const nameColumn = cells[0].some(isText)
    ? 0
    : Math.max(
        0,
        cells.findIndex((column) => column.every(isText)),
      );
  const rowNames = cells[nameColumn];
  const isRowNumber = (column: number): boolean =>
    column === 0 && /^(?:|unnamed.*)$/i.test(table.names[0]) && cells[0].every(isWholeNumber);
  const seen = new Set<string>();
  rowNames.forEach((name, row) => {
    if (name === "") throw missingValue(table, row, nameColumn);
    if (seen.has(name))
      throw new InputError(`${placeOf(table, row, nameColumn)}: ${quoted(name)} is repeated. Delete one of its rows.`);
    seen.add(name);
  });
  const others = everyColumn.filter((column) => column !== nameColumn && !isRowNumber(column));
  const numeric = others.filter((column) => !hasOnlyWords(cells[column]));
  // With no numbers at all, the words are refused as they are read.
  const columns = numeric.length > 0 ? numeric : others;
  for (const column of others) if (!columns.includes(column)) options.note(remarksLeftOut(table, column));
  const names = columns.map((column) => table.names[column] || `V${column + 1}`);
  names.forEach(columnFinder(names, sheet.where));
  const values = readPlainNumbers(table, columns, options);
  values.forEach((column, index) => {
    if (column.some(Number.isNaN)) throw missingValue(table, column.findIndex(Number.isNaN), columns[index]);
  });
  const lines = table.rows.map((row) => sheet.line(row));
  checkUndated(sheet.where, { names, values }, lines, options);
  return { rowNames, names, values };
}
