// A dated table, wide or long, as named series in date order.
import { InputError } from "../../errors.js";
import { distinctInOrder, indices, steps } from "../../lists.js";
import { listed } from "../../wording.js";
import { type Frequency, isoDate } from "../dates/calendar.js";
import { dataColumns, longColumns, withoutRemarks } from "../layout/column-roles.js";
import { spellDate } from "../dates/date-spelling.js";
import type { DatedTable } from "../layout/dated-tables.js";
import { readDates } from "../dates/dates.js";
import { columnFinder } from "../names.js";
import { type NumberColumn, readNumbers } from "../values/numbers.js";
import type { Options, Units } from "../options.js";
import { MAX_CELLS, tooMany } from "../files/sheet.js";
import { cellsAt, checkedRow, labelReader, placeOf } from "../layout/table.js";

export interface Series {
  where: string;
  /** Equal for two readings of one table, under whatever paths. */
  fingerprint: string;
  frequency: Frequency;
  /** Distinct, and in order. */
  periods: number[];
  names: string[];
  /** The names before this position are used by default. Those after it are a long table's other columns. */
  mainCount: number;
  /** Whole series, of which only the rows in `sample` (positions among `periods`) have to be numbers. */
  read(positions: readonly number[], sample: ReadonlySet<number>): (NumberColumn & { fromPrices?: boolean })[];
}

/** A column of a series, and what it is wanted for. */
export interface Choice {
  position: number;
  /** "variable" is a column of an undated table, which may hold anything. */
  role: "asset" | "factor" | "rate" | "price" | "variable";
}

export interface UsedColumn extends NumberColumn {
  name: string;
  role: Choice["role"];
  fromPrices?: boolean;
  /** Present if they are known whatever the rest of the file is in. */
  units?: Units;
}

/** The columns that are used of one file, whole, and the rows of them that are in the sample. */
export interface UsedColumns extends Pick<Series, "where" | "frequency" | "periods"> {
  rows: number[];
  columns: UsedColumn[];
  /** "on 1964-01". */
  describeRow: (row: number) => string;
}

export function readColumns(series: Series, chosen: readonly Choice[], rows: number[], rateUnits?: Units): UsedColumns {
  const { where, frequency, periods, names } = series;
  const positions = chosen.map(({ position }) => position);
  const columns = series.read(positions, new Set(rows)).map((column, index): UsedColumn => {
    const { position, role } = chosen[index];
    const units = column.fromPrices ? "percent" : role === "rate" ? rateUnits : undefined;
    return { ...column, name: names[position], role, units };
  });
  return { where, frequency, periods, rows, columns, describeRow: (row) => `on ${isoDate(periods[row], frequency)}` };
}

/** What a table's layout decides of its series. */
type Layout = Pick<Series, "periods" | "names" | "read">;

interface RowDates {
  frequency: Frequency;
  /** The periods, in order. */
  distinct: number[];
  /** The position among them of each of a table's rows. */
  positions: number[];
}

export function readRowDates(table: DatedTable, { dates: readings, from, to, note }: Options): RowDates {
  const { dateAt, spellingAt } = table.dates;
  const firstRows: number[] = [];
  const indexOfSpelling: number[] = [];
  const spellings = table.rows.map(
    (sheetRow, row) => (indexOfSpelling[spellingAt(sheetRow)] ??= firstRows.push(row) - 1),
  );
  const { frequency, periods } = readDates({
    cells: firstRows.map((row) => dateAt(table.rows[row])),
    placeOf: (index) => placeOf(table, firstRows[index], table.dates.columns[0]),
    readings,
    bounds: [from, to].filter((bound) => bound !== undefined),
    // A warning is known by its first word.
    note: (text) => note(text.replace(/^(Warning: )?/, (start) => `${start}${table.sheet.where}: `)),
  });
  const distinct = distinctInOrder(periods);
  const positionOf = new Map(distinct.map((period, position) => [period, position]));
  const positions = periods.map((period) => positionOf.get(period) ?? NaN);
  return { frequency, distinct, positions: spellings.map((index) => positions[index]) };
}

function repeated(table: DatedTable, what: string, row: number, earlier: number, remedy = ""): InputError {
  const line = table.sheet.line(table.rows[earlier]);
  return new InputError(
    `${placeOf(table, row, table.dates.columns[0])}: ${what} is repeated from line ${line}. Delete one of the rows${remedy}.`,
  );
}

function wideSeries(table: DatedTable, dates: RowDates, columns: number[], options: Options): Layout {
  const order = indices(table.rows.length).sort((a, b) => dates.positions[a] - dates.positions[b]);
  const periods = order.map((row) => dates.distinct[dates.positions[row]]);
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
  return { periods, names, read };
}

function longSeries(
  table: DatedTable,
  dates: RowDates,
  [assetColumn, valueColumn]: number[],
  options: Options,
): Layout {
  const { where } = table.sheet;
  const { distinct: periods, positions } = dates;
  // For each asset and date, the table's row counted from 1.
  const rowsOfAssets = new Map<string, Int32Array>();
  const labelOf = labelReader(table, assetColumn);
  positions.forEach((position, row) => {
    const asset = labelOf(table.sheet.cell(checkedRow(table, row), assetColumn));
    if (asset === "") throw new InputError(`${placeOf(table, row, assetColumn)}: the asset has no name. Fill it in.`);
    let rows = rowsOfAssets.get(asset);
    if (!rows) rowsOfAssets.set(asset, (rows = new Int32Array(periods.length)));
    if (rowsOfAssets.size * periods.length > MAX_CELLS) throw tooMany(where, MAX_CELLS, "pairs of a date and an asset");
    if (rows[position]) {
      // CRSP gives a month a row for each of its distributions, all with the one return.
      const [earlier, cells] = [cellsAt(table, rows[position] - 1), cellsAt(table, row)];
      if (earlier[valueColumn] === cells[valueColumn] && String(earlier) !== String(cells)) return;
      throw repeated(table, `${asset} on ${isoDate(periods[position], dates.frequency)}`, row, rows[position] - 1);
    }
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
    function spread(rows: Int32Array): number[] {
      const byDate = new Array<number>(rows.length).fill(NaN);
      for (let date = 0; date < rows.length; date++) if (rows[date]) byDate[date] = values[rows[date] - 1];
      return byDate;
    }
    return chosen.map((position) => ({ values: spread(allRows[position]), hasPercentSigns }));
  };
  return { periods, names: [...rowsOfAssets.keys()], read };
}

/** Columns of a long table that repeat one value on all the rows of a date, as the market's return does. */
function repeatedSeries(table: DatedTable, dates: RowDates, columns: number[], options: Options): Layout {
  const { distinct: periods, positions } = dates;
  const readOne = (column: number, sample: ReadonlySet<number>): NumberColumn => {
    const [{ values, hasPercentSigns }] = readNumbers(table, [column], options, (row) => sample.has(positions[row]));
    const byDate = periods.map(() => NaN);
    values.forEach((value, row) => {
      const position = positions[row];
      if (Number.isNaN(byDate[position])) byDate[position] = value;
      else if (!Number.isNaN(value) && value !== byDate[position] && sample.has(position)) {
        throw new InputError(
          `${placeOf(table, row, column)}: ${value} differs from the ${byDate[position]} on an earlier row for ` +
            `${isoDate(periods[position], dates.frequency)}. A factor has one value for each date: correct it, or name another column.`,
        );
      }
    });
    return { values: byDate, hasPercentSigns };
  };
  const names = columns.map((column) => table.names[column]);
  return { periods, names, read: (chosen, sample) => chosen.map((position) => readOne(columns[position], sample)) };
}

function sideBySide(left: Layout, right: Layout): Layout {
  const count = left.names.length;
  const read: Series["read"] = (chosen, sample) => {
    const onLeft = chosen.filter((position) => position < count);
    const lefts = onLeft.length > 0 ? left.read(onLeft, sample) : [];
    return chosen.map((position) =>
      position < count ? lefts[onLeft.indexOf(position)] : right.read([position - count], sample)[0],
    );
  };
  return { periods: left.periods, names: [...left.names, ...right.names], read };
}

export function fingerprintOf({ sheet, names, rows }: DatedTable): string {
  return JSON.stringify([
    names,
    rows.length,
    ...[0, rows.length >> 1, rows.length - 1].map((row) => sheet.cells(rows[row])),
  ]);
}

export interface SeriesRequest {
  /** The columns of assets and of values, where the user has said that the table is long. */
  long?: readonly string[];
  holdsPrices: boolean;
  holdsFactors: boolean;
}

export function readSeries(
  found: DatedTable,
  { long, holdsPrices, holdsFactors }: SeriesRequest,
  options: Options,
): Series {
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
  const series = (layout: Layout, mainCount = layout.names.length): Series => ({
    ...layout,
    where,
    fingerprint: fingerprintOf(found),
    frequency: dates.frequency,
    mainCount,
  });
  const pair = long?.map(columnFinder(table.names, where)) ?? longColumns(table, dates, columns, holdsPrices);
  if (!pair) return series(wideSeries(table, dates, withoutRemarks(table, columns, options), options));
  if (pair === "unclear") {
    if (holdsFactors && options.use) return series(repeatedSeries(table, dates, columns, options), 0);
    const remedy = holdsFactors ? "Name the factors with --use, from" : "Add --long ASSET,RETURN with two of";
    throw new InputError(
      `${where} has several rows for a date, and it is unclear which columns hold the asset and its return. ` +
        `${remedy} ${listed(columns.map((column) => table.names[column]))}.`,
    );
  }
  const assets = longSeries(table, dates, pair, options);
  if (!holdsFactors) return series(assets);
  const others = columns.filter((column) => column !== pair[0] && !assets.names.includes(table.names[column]));
  return series(sideBySide(assets, repeatedSeries(table, dates, others, options)), assets.names.length);
}
