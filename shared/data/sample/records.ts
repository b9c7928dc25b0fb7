// Undated tables: a panel's rows, or characteristics by asset.
import { InputError } from "../../errors.js";
import { indices, subset } from "../../lists.js";
import { counted, listed } from "../../wording.js";
import { categoricalName, columnFinder, folded, quoted } from "../names.js";
import { hasOnlyWords, isMissingLabel, isMissingNumber, isNumber, isWholeNumber } from "../values/number-spelling.js";
import { readNumbers } from "../values/numbers.js";
import type { Options } from "../options.js";
import { findPlainTable } from "../layout/plain-table.js";
import type { Sheet } from "../files/sheet.js";
import type { NamedRows, Records, RecordsRequest } from "../source.js";
import {
  columnsOf,
  describeTable,
  labelReader,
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
  return columnsOf(
    table,
    columns,
    columns.map((column) => labelReader(table, column)),
  );
}

function noteLookalikes(table: Table, column: number, labels: ReadonlySet<string>, { note }: Options): void {
  const spellings = new Map<string, string>();
  for (const label of labels) {
    const spelling = folded(label);
    const other = spellings.get(spelling);
    if (other !== undefined) {
      const pair = `${quoted(other)} and ${quoted(label)}`;
      return note(
        `Warning: ${table.sheet.where}: in column ${table.names[column]}, ${pair} count as different labels.`,
      );
    }
    spellings.set(spelling, label);
  }
}

function readPlainNumbers(table: Table, columns: readonly number[], options: Options): number[][] {
  return readNumbers(table, columns, options).map(({ values, hasPercentSigns }, index) => {
    if (hasPercentSigns)
      options.note(`${table.sheet.where}: in column ${table.names[columns[index]]}, 5% is read as 5.`);
    return values;
  });
}

function missingValue(table: Table, row: number, column: number, hasFlag = false): InputError {
  const remedy = hasFlag ? "leave out incomplete rows with --missing drop-rows" : "delete the row";
  return new InputError(`${placeOf(table, row, column)}: the value is missing. Fill it in, or ${remedy}.`);
}

export function readRecords(sheet: Sheet, request: RecordsRequest, options: Options): Records {
  const wanted = [request.numbers, request.numbersOrWords ?? [], request.labels ?? []];
  const table = findPlainTable(sheet, wanted.flat(), options);
  const find = columnFinder(table.names, sheet.where);
  const [onlyNumbers, onlyLabels] = [wanted[0].map(find), wanted[2].map(find)];
  const either = wanted[1].map((name) => {
    const marked = categoricalName(name, table.names);
    const column = find(marked ?? name);
    return { column, isMarked: marked !== undefined, isWords: marked !== undefined || holdsCategories(table, column) };
  });
  const numberColumns = [...onlyNumbers, ...either.flatMap(({ column, isWords }) => (isWords ? [] : column))];
  const labelColumns = [...onlyLabels, ...either.flatMap(({ column, isWords }) => (isWords ? column : []))];
  const [numbers, labels] = [readPlainNumbers(table, numberColumns, options), readLabels(table, labelColumns)];

  const distinctLabels = labels.map((column) => new Set(column));
  labelColumns.forEach((column, index) => noteLookalikes(table, column, distinctLabels[index], options));

  const isMissing = (label: string): boolean => isMissingLabel(label) || options.missingCodes.includes(Number(label));
  const gaps = [
    ...numbers.map((values, index) => ({
      column: numberColumns[index],
      hasAny: values.includes(NaN),
      isAt: (row: number) => Number.isNaN(values[row]),
    })),
    ...labels.map((values, index) => {
      const isMarked = either.some((it) => it.isMarked && it.column === labelColumns[index]);
      const missing = new Set(
        [...distinctLabels[index]].filter((it) => isMissing(it) || (isMarked && isMissingNumber(it))),
      );
      return { column: labelColumns[index], hasAny: missing.size > 0, isAt: (row: number) => missing.has(values[row]) };
    }),
  ].filter(({ hasAny }) => hasAny);
  const lineOf = (row: number): number => sheet.line(table.rows[row]);
  const dropped: number[] = [];
  const reasons = new Set<string>();
  function isKept(row: number): boolean {
    const column = gaps.find(({ isAt }) => isAt(row))?.column;
    if (column === undefined) return true;
    if (request.missing !== "drop-rows") throw missingValue(table, row, column, request.hasMissingFlag);
    const cell = sheet.cell(table.rows[row], column);
    reasons.add(`${table.names[column]} is ${cell === "" ? "empty" : quoted(cell)}`);
    dropped.push(lineOf(row));
    return false;
  }
  const kept = gaps.length > 0 ? indices(table.rows.length).filter(isKept) : undefined;
  const keep = <Value>(values: Value[]): Value[] => (kept ? subset(values, kept) : values);
  const why = listed([...reasons]);
  if (kept?.length === 0)
    throw new InputError(`${sheet.where}: every row lacks a value (${why}). Choose other columns.`);
  if (dropped.length > 0) {
    options.note(
      `${sheet.where}: dropped ${counted(dropped.length, "row")}, the first at line ${dropped[0]}, where ${why}.`,
    );
  }
  const namesOf = (columns: number[]): string[] => columns.map((column) => table.names[column]);
  const keptNumbers = numbers.map(keep);
  const keptLabels = labels.map(keep);
  const numbersIn = (column: number): number[] => keptNumbers[numberColumns.lastIndexOf(column)];
  const labelsIn = (column: number): string[] => keptLabels[labelColumns.lastIndexOf(column)];
  function codesIn(column: number): number[] | undefined {
    const codes = keep(columnsOf(table, [column])[0].map(Number));
    return codes.every(Number.isFinite) ? codes : undefined;
  }
  checkUndated(
    sheet.where,
    { names: namesOf(numberColumns), values: keptNumbers },
    (row) => lineOf(kept?.[row] ?? row),
    options,
  );
  options.note(`Sample: ${counted(table.rows.length - dropped.length, "row")} of ${sheet.where}.`);
  return {
    numbers: { names: namesOf(onlyNumbers), values: keptNumbers.slice(0, onlyNumbers.length) },
    numbersOrWords: either.map(({ column, isMarked, isWords }) => ({
      name: table.names[column],
      ...(isWords
        ? { words: labelsIn(column), ...(isMarked && { codes: codesIn(column) }) }
        : { numbers: numbersIn(column) }),
    })),
    labels: { names: namesOf(onlyLabels), values: keptLabels.slice(0, onlyLabels.length) },
  };
}

/** Asks for every column that has a name: as numbers if most of its cells are, so that a stray word is refused. */
export function requestForAll(sheet: Sheet, options: Options): RecordsRequest {
  const table = findPlainTable(sheet, [], options);
  const plain = sheet.numbers(table.rows, indices(table.names.length), "point");
  const isNumerical = (cell: string): boolean => isNumber(cell) || isMissingNumber(cell);
  function isNumeric(_: string, column: number): boolean {
    let count = 0;
    for (let row = 0; row < table.rows.length; row++)
      if (!Number.isNaN(plain[column][row]) || isNumerical(sheet.cell(table.rows[row], column))) count++;
    return 2 * count > table.rows.length;
  }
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
  checkUndated(sheet.where, { names, values }, (row) => sheet.line(table.rows[row]), options);
  return { rowNames, names, values };
}
