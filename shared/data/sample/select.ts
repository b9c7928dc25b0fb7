// Which table of a file, and which of its columns, the flags ask for.
import { InputError } from "../../errors.js";
import { indices } from "../../lists.js";
import { listed, unknownName } from "../../wording.js";
import { type DatedTable, findDatedTables } from "../layout/dated-tables.js";
import { columnFinder, nameFinder } from "../names.js";
import type { FileUnits, Options } from "../options.js";
import { fingerprintOf, readRowDates, readSeries, type Series } from "./series.js";
import type { Sheet } from "../files/sheet.js";
import { describeTable, pickTable } from "../layout/table.js";
import { closingPrices, isRiskFreeName, isTradedFactorName } from "../layout/known-names.js";

/** A column of one of the factor files. */
export interface FactorColumn {
  file: number;
  position: number;
  name: string;
}

function chooseTable(
  file: string,
  sheets: readonly Sheet[],
  { wanted, flag, suits }: { wanted?: string; flag: string; suits?: (table: DatedTable) => boolean },
  options: Options,
): DatedTable {
  const tables = sheets.flatMap(findDatedTables);
  if (tables.length === 0) {
    throw new InputError(
      `${file} has no table with a column of dates. Give each row a date such as 1964-01, 196401, 1964-01-31 or 1964Q1, ` +
        "then its numbers, with commas, semicolons, tabs or spaces between them.",
    );
  }
  const titles = tables.map(({ title }) => title);
  const suitable = suits && tables.length > 1 ? Math.max(0, tables.findIndex(suits)) : 0;
  const index = wanted === undefined ? suitable : pickTable(titles, wanted, file, flag);
  if (tables.length > 1) {
    options.note(`${file}: took table ${describeTable(titles, index)} of ${tables.length}; ${flag} picks another.`);
  }
  return tables[index];
}

export function returnSeries(file: string, sheets: readonly Sheet[], options: Options): Series {
  const table = chooseTable(file, sheets, { wanted: options.table, flag: "--table" }, options);
  const holdsPrices = options.returnUnits === "prices";
  return readSeries(table, { long: options.long, holdsPrices, holdsFactors: false }, options);
}

/** What the user has said that a factor file is in. If it is the returns' own table, it may hold prices as they do. */
export function statedUnits(index: number, isReturnsTable: boolean, options: Options): FileUnits | undefined {
  const stated = options.factorUnits?.[options.factorUnits.length === 1 ? 0 : index];
  return stated ?? (isReturnsTable && options.returnUnits === "prices" ? "prices" : undefined);
}

/** Files stack their tables differently, so by default a factor file gives its first at the returns' frequency. */
export function factorSeries(index: number, sheets: readonly Sheet[], returns: Series, options: Options): Series {
  const wanted = options.factorTables?.[options.factorTables.length === 1 ? 0 : index];
  const suits = (table: DatedTable): boolean => {
    try {
      return readRowDates(table, { ...options, note: () => undefined }).frequency === returns.frequency;
    } catch (error) {
      // Passing over a broken table would put another in its place unasked: take it, and let it be refused.
      if (error instanceof InputError) return true;
      throw error;
    }
  };
  const table = chooseTable(options.factors[index], sheets, { wanted, flag: "--factor-table", suits }, options);
  const isReturnsTable = fingerprintOf(table) === returns.fingerprint;
  const holdsPrices = statedUnits(index, isReturnsTable, options) === "prices";
  return readSeries(
    table,
    { long: isReturnsTable ? options.long : undefined, holdsPrices, holdsFactors: true },
    options,
  );
}

/** The columns that a file gives unless others are named: all, but of a download of quotes only the closing prices. */
function usualColumns({ where, names, mainCount }: Series, { note }: Options): number[] {
  const closes = closingPrices(names.slice(0, mainCount));
  if (closes)
    note(`${where}: of the quotes, only the closes are used (${listed(closes.map((position) => names[position]))}).`);
  return closes ?? indices(mainCount);
}

function requireDistinct<Item>(flag: string, items: readonly Item[], nameOf: (item: Item) => string): void {
  const seen = new Set<Item>();
  for (const item of items) {
    if (seen.has(item)) throw new InputError(`${flag} has ${nameOf(item)} twice. Give it once.`);
    seen.add(item);
  }
}

/** The positions of --assets. A whole number is a position if there are that many assets, and otherwise a name. */
function namedAssets({ where, names }: Series, wanted: readonly string[]): number[] {
  const [find, findOne] = [nameFinder(names), columnFinder(names, where, "asset")];
  const positions = wanted.flatMap((item) => {
    const range = /^(\d+)(?:[-:](\d+))?$/.exec(item);
    const [first, last] = [Number(range?.[1]), Number(range?.[2] ?? range?.[1])];
    const isName = range?.[2] !== undefined && names.includes(item);
    if (first >= 1 && first <= last && last <= names.length && !isName) {
      return indices(last - first + 1, first - 1);
    }
    if (!range || find(item).length > 0) return [findOne(item)];
    throw new InputError(
      `--assets: ${item} is not among the assets of ${where}. Give names, or positions from 1 to ${names.length}.`,
    );
  });
  requireDistinct("--assets", positions, (position) => names[position]);
  return positions;
}

/** The positions of the assets. Where their table is a factor file too, its factors and rates are not among them. */
export function selectAssets(
  [returns, ...factorFiles]: readonly Series[],
  factors: readonly FactorColumn[],
  options: Options,
): number[] {
  if (options.assets) return namedAssets(returns, options.assets);
  const { where, names, fingerprint } = returns;
  const usual = usualColumns(returns, options);
  if (!factorFiles.some((file) => file.fingerprint === fingerprint)) return usual;
  const used = factors.filter(({ file }) => factorFiles[file].fingerprint === fingerprint).map(({ name }) => name);
  const isTaken = (position: number): boolean => used.includes(names[position]) || isRiskFreeName(names[position]);
  const free = usual.filter((position) => !isTaken(position));
  // Factors that are not used are assets only in a table that has no others.
  const unlike = free.filter((position) => !isTradedFactorName(names[position]));
  const assets = unlike.length > 0 ? unlike : free;
  if (assets.length === 0) {
    options.note(
      `Warning: ${where} holds the assets and the factors, and every asset is a factor. Name the factors with --use.`,
    );
    return usual;
  }
  const kept = new Set(assets);
  const others = usual.filter((position) => !kept.has(position)).map((position) => names[position]);
  if (others.length > 0) {
    options.note(`${where} holds the factors too, so the assets leave out ${listed(others)}; --assets chooses others.`);
  }
  return assets;
}

/** The factors that a file gives without --use. The returns' own table gives those that are plainly not assets. */
function usualFactors(file: Series, returns: Series, options: Options): string[] {
  const names = usualColumns(file, options).map((position) => file.names[position]);
  if (file.fingerprint !== returns.fingerprint) return names;
  const assets = options.assets && namedAssets(returns, options.assets).map((position) => returns.names[position]);
  const isWide = file.mainCount === file.names.length;
  const factors =
    assets && isWide ? names.filter((name) => !assets.includes(name)) : file.names.filter(isTradedFactorName);
  return factors.length > 0 || options.factors.length > 1 ? factors : names;
}

/** A name that several files have means the first file's; 2:SMB means the second file's. */
function factorFinder(files: readonly Series[], { note }: Options): (wanted: string) => FactorColumn {
  const lookups = files.map(({ names, where }, file) => ({
    file,
    columns: names.map((name, position) => ({ file, position, name })),
    findAll: nameFinder(names),
    findOne: columnFinder(names, where),
  }));
  return (wanted) => {
    const [, number, rest] = /^(\d+):(.+)$/.exec(wanted) ?? [];
    const qualified = lookups.filter(({ file }) => file + 1 === Number(number));
    const [candidates, name] = qualified.length > 0 ? [qualified, rest] : [lookups, wanted];
    const [first, second] = candidates.filter(({ findAll }) => findAll(name).length > 0);
    if (!first) {
      const searched = candidates.map(({ file }) => files[file]);
      const known = [...new Set(searched.flatMap(({ names }) => names))];
      throw unknownName("column", name, known, searched.map(({ where }) => where).join(", "));
    }
    const column = first.columns[first.findOne(name)];
    if (second) {
      const other = `${second.file + 1}:${column.name} for the one in ${files[second.file].where}`;
      note(`${column.name} is taken from ${files[first.file].where}; write ${other}.`);
    }
    return column;
  };
}

export function selectFactors(
  [returns, ...files]: readonly Series[],
  alsoNeeds: readonly string[],
  options: Options,
): { use: FactorColumn[]; extra: FactorColumn[]; riskFree?: FactorColumn } {
  const find = factorFinder(files, options);
  const riskFree = options.riskFree === undefined ? undefined : find(options.riskFree);
  const usual = options.use ? [] : files.flatMap((file) => usualFactors(file, returns, options));
  const names = usual.filter((name) => !isRiskFreeName(name));
  const use = options.use?.map(find) ?? [...new Set(names.map(find))].filter((column) => column !== riskFree);
  if (use.length === 0) {
    throw new InputError(
      `${files[0].where} has only a risk-free rate. Add a --factors file with factors, or name it in --use.`,
    );
  }
  requireDistinct("--use", use, ({ name }) => name);
  return { use, extra: alsoNeeds.map(find), riskFree };
}
