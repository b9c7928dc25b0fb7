// A dated table, wide or long, as named series in date order.
import { InputError } from "../errors.js";
import { listed } from "../wording.js";
import { type Frequency, isoDate } from "./calendar.js";
import { isDateName, isDatePartName } from "./date-column.js";
import { spellDate } from "./date-spelling.js";
import type { DatedTable } from "./dated-tables.js";
import { readDates } from "./dates.js";
import { distinctInOrder, indices, steps } from "./lists.js";
import { columnFinder, folded } from "./names.js";
import { isMissingNumber, isNumber, isWholeNumber } from "./number-spelling.js";
import { type NumberColumn, readNumbers } from "./numbers.js";
import type { Options } from "./options.js";
import { MOST_CELLS, tooMany } from "./sheet.js";
import { cellsAt, placeOf } from "./table.js";

export interface Series {
  where: string;
  frequency: Frequency;
  /** Distinct, and in order. */
  periods: number[];
  names: string[];
  /** Whole series, of which only the rows in `sample` (positions among `periods`) have to be numbers. */
  read(positions: readonly number[], sample: ReadonlySet<number>): NumberColumn[];
}

/** The period of each of a table's rows. */
interface RowDates {
  frequency: Frequency;
  periods: number[];
}

const ROW_NUMBER_NAME = /^(?:|unnamed: ?\d+|x|\.\.\.1|v1|var1|index|row|rows|obs|id|n|_n|no\.?|nr\.?|#|t)$/;
const ASSET_NAME =
  /^(?:(?:asset|stock|firm|fund|security|portfolio)[-_ ]?(?:id|name)?|ticker|tic|symbol|permno|gvkey|cusip|isin|id|name|industry|factor|variable|series)$/;
const RETURN_NAME = /^(?:r|ret|returns?|value)$/;
const ROWS_SAMPLED = 200;

export function readRowDates(table: DatedTable, { dates: readings, note }: Options): RowDates {
  const positions = new Map<string, number>();
  const firstRows: number[] = [];
  const spellings = table.rows.map((sheetRow, row) => {
    const cell = table.dates.dateIn(table.sheet.cells(sheetRow));
    if (!positions.has(cell)) positions.set(cell, firstRows.push(row) - 1);
    return positions.get(cell) ?? NaN;
  });
  const { frequency, periods } = readDates({
    cells: [...positions.keys()],
    placeOf: (index) => placeOf(table, firstRows[index], table.dates.columns[0]),
    readings,
    note: (text) => note(`${table.sheet.where}: ${text}`),
  });
  return { frequency, periods: spellings.map((index) => periods[index]) };
}

/** Row numbers, further spellings of the date, and the empty columns that trailing separators leave. */
function isBookkeeping(name: string, cells: readonly string[], isBeforeDate: boolean): boolean {
  if (cells.every((cell) => cell === "")) return name === "" || folded(name).startsWith("unnamed:");
  if (isDateName(name) && [...new Set(cells)].every((cell) => spellDate(cell))) return true;
  if (!cells.every(isWholeNumber)) return false;
  if (isDatePartName(name)) return true;
  const countsUp = cells.length > 2 && steps(cells.map(Number)).every((step) => step === 1);
  const isNamedSo = ROW_NUMBER_NAME.test(folded(name)) && (name !== "" || isBeforeDate);
  return isNamedSo ? new Set(cells).size === cells.length : countsUp && isBeforeDate;
}

function repeated(table: DatedTable, what: string, row: number, earlier: number, remedy = ""): InputError {
  const line = table.sheet.line(table.rows[earlier]);
  return new InputError(
    `${placeOf(table, row, table.dates.columns[0])}: ${what} is repeated from line ${line}. Delete one of the rows${remedy}.`,
  );
}

function wideSeries(table: DatedTable, dates: RowDates, columns: number[], options: Options): Series {
  const order = indices(table.rows.length).sort((a, b) => dates.periods[a] - dates.periods[b]);
  const periods = order.map((row) => dates.periods[row]);
  const twice = steps(periods).indexOf(0);
  if (twice >= 0) {
    const date = `the date ${isoDate(periods[twice], dates.frequency)}`;
    const remedy = "; or, if each row is one asset's return, name their columns with --long ASSET,RETURN";
    throw repeated(table, date, order[twice + 1], order[twice], remedy);
  }
  const inOrder = { ...table, rows: order.map((row) => table.rows[row]) };
  const read: Series["read"] = (positions, sample) => {
    const chosen = positions.map((position) => columns[position]);
    return readNumbers(inOrder, chosen, options, (row) => sample.has(row));
  };
  const names = columns.map((column) => table.names[column]);
  return { where: table.sheet.where, frequency: dates.frequency, periods, names, read };
}

function longSeries(
  table: DatedTable,
  dates: RowDates,
  [assetColumn, valueColumn]: number[],
  options: Options,
): Series {
  const { where } = table.sheet;
  const periods = distinctInOrder(dates.periods);
  const positions = new Map(periods.map((period, position) => [period, position]));
  // For each asset and date, the table's row counted from 1.
  const rowsOfAssets = new Map<string, Int32Array>();
  dates.periods.forEach((period, row) => {
    const asset = cellsAt(table, row)[assetColumn];
    if (asset === "") throw new InputError(`${placeOf(table, row, assetColumn)}: the asset has no name. Fill it in.`);
    const rows = rowsOfAssets.get(asset) ?? new Int32Array(periods.length);
    rowsOfAssets.set(asset, rows);
    if (rowsOfAssets.size * periods.length > MOST_CELLS)
      throw tooMany(where, MOST_CELLS, "pairs of a date and an asset");
    const position = positions.get(period) ?? NaN;
    if (rows[position])
      throw repeated(table, `${asset} on ${isoDate(period, dates.frequency)}`, row, rows[position] - 1);
    rows[position] = row + 1;
  });
  options.note(
    `${where}: a long table, with names in column ${table.names[assetColumn]} and values in ${table.names[valueColumn]}.`,
  );
  const allRows = [...rowsOfAssets.values()];
  const read: Series["read"] = (chosen, sample) => {
    const matters = new Uint8Array(table.rows.length + 1);
    for (const asset of chosen) for (const position of sample) matters[allRows[asset][position]] = 1;
    const [{ values, hasPercentSigns }] = readNumbers(table, [valueColumn], options, (row) => matters[row + 1] === 1);
    const spread = (rows: Int32Array): number[] => Array.from(rows, (row) => (row ? values[row - 1] : NaN));
    return chosen.map((position) => ({ values: spread(allRows[position]), hasPercentSigns }));
  };
  return { where, frequency: dates.frequency, periods, names: [...rowsOfAssets.keys()], read };
}

/** The columns of names and of values, if the table has a row for each date and asset. */
function longColumns(table: DatedTable, dates: RowDates, columns: number[]): number[] | undefined {
  const sample = sampleRows(table);
  const named = (pattern: RegExp): number[] => columns.filter((column) => pattern.test(folded(table.names[column])));
  const all = (test: (cell: string) => boolean): number[] =>
    columns.filter((column) => sample.every((cells) => test(cells[column])));
  const texts = all((cell) => !isNumber(cell) && !isMissingNumber(cell));
  const datesRecur = 3 * new Set(dates.periods).size <= 2 * dates.periods.length;
  const identifiers = [...texts, ...all(isWholeNumber)];
  const namedAssets = named(ASSET_NAME).filter((column) => datesRecur || identifiers.includes(column));
  const assets = [namedAssets, datesRecur ? texts : [], datesRecur ? identifiers : []].find(
    (found) => found.length > 0,
  );
  if (!assets || columns.length < 2) return undefined;
  const others = columns.filter((column) => !assets.includes(column) && !texts.includes(column));
  const values = others.length === 1 ? others : named(RETURN_NAME);
  if (assets.length === 1 && values.length === 1) return [assets[0], values[0]];
  if (!datesRecur) return undefined;
  throw new InputError(
    `${table.sheet.where} has several rows for a date, and it is unclear which columns hold the asset and its return. ` +
      `Add --long ASSET,RETURN with two of ${listed(columns.map((column) => table.names[column]))}.`,
  );
}

/** About `ROWS_SAMPLED` rows, from all over the table. */
function sampleRows(table: DatedTable): string[][] {
  const stride = Math.ceil(table.rows.length / ROWS_SAMPLED);
  return indices(Math.ceil(table.rows.length / stride)).map((index) => cellsAt(table, index * stride));
}

/** The columns that are neither dates nor bookkeeping. */
function dataColumns(table: DatedTable, { note }: Options): number[] {
  const columns = indices(table.names.length).filter((column) => !table.dates.columns.includes(column));
  const asideIn = (candidates: number[], rows: number): number[] => {
    const cells = candidates.map((): string[] => []);
    for (let row = 0; row < rows && candidates.length > 0; row++) {
      const all = cellsAt(table, row);
      candidates.forEach((column, index) => cells[index].push(all[column]));
    }
    return candidates.filter((column, index) =>
      isBookkeeping(table.names[column], cells[index], column < table.dates.columns[0]),
    );
  };
  // The first rows rule out nearly every column; the rest have to bear them out.
  const aside = new Set(asideIn(asideIn(columns, Math.min(3, table.rows.length)), table.rows.length));
  const firstRow = cellsAt(table, 0);
  for (const column of aside) {
    if (firstRow[column])
      note(`${table.sheet.where}: column ${column + 1} only numbers or dates the rows, and is left out.`);
  }
  return columns.filter((column) => !aside.has(column));
}

/** `long` names the columns of assets and of values, where the user has said that the table is long. */
export function readSeries(found: DatedTable, options: Options, long?: readonly string[]): Series {
  const { where } = found.sheet;
  if (found.problem) throw new InputError(found.problem);
  for (const remark of found.remarks) options.note(`${where}: ${remark}`);
  const dates = readRowDates(found, options);
  const columns = dataColumns(found, options);
  if (columns.length === 0)
    throw new InputError(`${placeOf(found, 0)}: there are dates but no numbers. Add their columns.`);
  const table = { ...found, names: [...found.names] };
  columns.forEach((column, position) => (table.names[column] ||= `V${position + 1}`));
  const pair = long?.map(columnFinder(table.names, where)) ?? longColumns(table, dates, columns);
  return pair ? longSeries(table, dates, pair, options) : wideSeries(table, dates, columns, options);
}
