// A dated table, wide or long, as named series in date order.
import { InputError } from "../../errors.js";
import { type Frequency, isoDate } from "../dates/calendar.js";
import { dataColumns, longColumns, withoutRemarks } from "../layout/column-roles.js";
import { spellDate } from "../dates/date-spelling.js";
import type { DatedTable } from "../layout/dated-tables.js";
import { readDates } from "../dates/dates.js";
import { distinctInOrder, indices, steps } from "../lists.js";
import { columnFinder } from "../names.js";
import { type NumberColumn, readNumbers } from "../values/numbers.js";
import type { Options } from "../options.js";
import { MAX_CELLS, tooMany } from "../files/sheet.js";
import { cellsAt, labelOf, placeOf } from "../layout/table.js";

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
    const asset = labelOf(table, assetColumn, cellsAt(table, row)[assetColumn]);
    if (asset === "") throw new InputError(`${placeOf(table, row, assetColumn)}: the asset has no name. Fill it in.`);
    const rows = rowsOfAssets.get(asset) ?? new Int32Array(periods.length);
    rowsOfAssets.set(asset, rows);
    if (rowsOfAssets.size * periods.length > MAX_CELLS) throw tooMany(where, MAX_CELLS, "pairs of a date and an asset");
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

/** `long` names the columns of assets and of values, where the user has said that the table is long. */
export function readSeries(found: DatedTable, options: Options, long?: readonly string[]): Series {
  const { where } = found.sheet;
  if (found.rows.length === 1 && found.sheet.cells(found.rows[0]).filter(spellDate).length > 2) {
    throw new InputError(
      `${placeOf(found, 0)}: the dates run across the page. Transpose the table, so that each has a row.`,
    );
  }
  if (found.problem) throw new InputError(found.problem);
  for (const remark of found.remarks) options.note(`${where}: ${remark}`);
  const dates = readRowDates(found, options);
  const columns = dataColumns(found, options);
  if (columns.length === 0)
    throw new InputError(`${placeOf(found, 0)}: there are dates but no numbers. Add their columns.`);
  const table = { ...found, names: [...found.names] };
  columns.forEach((column, position) => (table.names[column] ||= `V${position + 1}`));
  const pair = long?.map(columnFinder(table.names, where)) ?? longColumns(table, dates, columns);
  return pair
    ? longSeries(table, dates, pair, options)
    : wideSeries(table, dates, withoutRemarks(table, columns, options), options);
}
