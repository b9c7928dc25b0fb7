// Which table of a file, and which of its columns, the flags ask for.
import { InputError } from "../errors.js";
import { unknownName } from "../wording.js";
import type { Frequency } from "./calendar.js";
import { type DatedTable, findDatedTables, noDatedTable } from "./dated-tables.js";
import { indices } from "./lists.js";
import { columnFinder, folded, nameFinder } from "./names.js";
import type { Options } from "./options.js";
import { readRowDates, readSeries, type Series } from "./series.js";
import type { Sheet } from "./sheet.js";
import { describeTable, pickTable } from "./table.js";
import { isRiskFreeName } from "./units.js";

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
  if (tables.length === 0) throw noDatedTable(file);
  const titles = tables.map(({ title }) => title);
  const suitable = suits && tables.length > 1 ? Math.max(0, tables.findIndex(suits)) : 0;
  const index = wanted === undefined ? suitable : pickTable(titles, wanted, file, flag);
  if (tables.length > 1) {
    options.note(`${file}: took table ${describeTable(titles, index)} of ${tables.length}; ${flag} picks another.`);
  }
  return tables[index];
}

export function returnSeries(file: string, sheets: readonly Sheet[], options: Options): Series {
  return readSeries(
    chooseTable(file, sheets, { wanted: options.table, flag: "--table" }, options),
    options,
    options.long,
  );
}

/** Files stack their tables differently, so by default a factor file gives its first at the returns' frequency. */
export function factorSeries(index: number, sheets: readonly Sheet[], frequency: Frequency, options: Options): Series {
  const wanted = options.factorTables?.[options.factorTables.length === 1 ? 0 : index];
  const suits = (table: DatedTable): boolean => {
    try {
      return readRowDates(table, { ...options, note: () => undefined }).frequency === frequency;
    } catch (error) {
      // Passing over a broken table would put another in its place unasked: take it, and let it be refused.
      if (error instanceof InputError) return true;
      throw error;
    }
  };
  return readSeries(
    chooseTable(options.factors[index], sheets, { wanted, flag: "--factor-table", suits }, options),
    options,
  );
}

function requireDistinct<Item>(flag: string, items: readonly Item[], nameOf: (item: Item) => string): void {
  const seen = new Set<Item>();
  for (const item of items) {
    if (seen.has(item)) throw new InputError(`${flag} has ${nameOf(item)} twice. Give it once.`);
    seen.add(item);
  }
}

/** The positions of --assets. A whole number is a position if there are that many assets, and otherwise a name. */
export function selectAssets({ where, names }: Series, wanted: readonly string[] | undefined): number[] {
  if (!wanted) return indices(names.length);
  const [find, findOne] = [nameFinder(names), columnFinder(names, where, "asset")];
  const positions = wanted.flatMap((item) => {
    const range = /^(\d+)(?:[-:](\d+))?$/.exec(item);
    const [first, last] = [Number(range?.[1]), Number(range?.[2] ?? range?.[1])];
    const isName = range?.[2] !== undefined && names.includes(item);
    if (first >= 1 && first <= last && last <= names.length && !isName) {
      return indices(last - first + 1).map((offset) => first - 1 + offset);
    }
    if (!range || find(item).length > 0) return [findOne(item)];
    throw new InputError(
      `--assets: ${item} is not among the assets of ${where}. Give names, or positions from 1 to ${names.length}.`,
    );
  });
  requireDistinct("--assets", positions, (position) => names[position]);
  return positions;
}

export interface FactorSelection {
  use: FactorColumn[];
  extra: FactorColumn[];
  riskFree?: FactorColumn;
  /** For a column above, those of the same name in later files. */
  namesakes: Map<FactorColumn, FactorColumn[]>;
}

/** A name that several files have means the first file's; 2:SMB means the second file's. */
export function selectFactors(
  files: readonly Series[],
  alsoNeeds: readonly string[],
  options: Options,
): FactorSelection {
  const all = files.flatMap(({ names }, file) => names.map((name, position) => ({ file, position, name })));
  const finders = files.map(({ names }) => nameFinder(names));
  const namesakes = new Map<FactorColumn, FactorColumn[]>();
  const find = (wanted: string): FactorColumn => {
    const [, number, rest] = /^(\d+):(.+)$/.exec(wanted) ?? [];
    const isQualified = Number(number) >= 1 && Number(number) <= files.length;
    const name = isQualified ? rest : wanted;
    const holders = indices(files.length).filter(
      (file) => (isQualified ? file === Number(number) - 1 : true) && finders[file](name).length > 0,
    );
    if (holders.length === 0) {
      const known = [...new Set(all.map((column) => column.name))];
      throw unknownName("column", wanted, known, files.map(({ where }) => where).join(", "));
    }
    const [first, ...others] = holders.flatMap((file) => {
      const position = columnFinder(files[file].names, files[file].where)(name);
      return all.filter((column) => column.file === file && column.position === position);
    });
    if (others.length > 0) namesakes.set(first, others);
    return first;
  };
  const riskFree = options.riskFree === undefined ? undefined : find(options.riskFree);
  const everyFactor = [...new Map(all.map(({ name }) => [folded(name), name])).values()];
  const use =
    options.use?.map(find) ??
    everyFactor.map(find).filter((column) => column !== riskFree && !isRiskFreeName(column.name));
  requireDistinct("--use", use, ({ name }) => name);
  return { use, extra: alsoNeeds.map(find), riskFree, namesakes };
}
