import { InputError } from "../errors.js";
import { counted, listed, withCommas } from "../wording.js";
import { describeSpan, isoDate, MONTHS_IN } from "./calendar.js";
import { commonFrequency, compound, groupRows } from "./compound.js";
import { noteGaps, type SampleColumn, settleMissing, sharedPeriods } from "./join.js";
import { median } from "./lists.js";
import type { Options, Units } from "./options.js";
import {
  type FactorColumn,
  type FactorSelection,
  factorSeries,
  returnSeries,
  selectAssets,
  selectFactors,
} from "./select.js";
import type { Series } from "./series.js";
import type { Sheet } from "./sheet.js";
import type { Columns, ReturnsRequest, ReturnsSample } from "./source.js";
import {
  convert,
  isRiskFreeName,
  unclearUnits,
  unitsOfFactors,
  unitsOfReturns,
  type UsedColumns,
  withoutScaledCodes,
} from "./units.js";
import { readWindow, requireCoverage } from "./window.js";

/** The bill rate peaked at 1.35% a month, in 1981. */
const HIGHEST_USUAL_RATE = 0.015;

function readColumns(series: Series, positions: readonly number[]): UsedColumns {
  const names = positions.map((position) => series.names[position]);
  return { where: series.where, frequency: series.frequency, names, columns: series.read(positions) };
}

/** Results are labelled by name, so the second column called A becomes "A (2)". */
function distinctNames(columns: readonly SampleColumn[], { note }: Options): string[] {
  const counts = new Map<string, number>();
  return columns.map(({ where, name }) => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    if (count === 2)
      note(`Warning: ${where}: more than one column is named ${name}; the second becomes "${name} (2)".`);
    return count === 1 ? name : `${name} (${count})`;
  });
}

function noteNamesakes({ namesakes }: FactorSelection, files: readonly Series[], { note }: Options): void {
  for (const [{ name, file }, [other]] of namesakes) {
    note(
      `${name} is taken from ${files[file].where}; write ${other.file + 1}:${name} for the one in ${files[other.file].where}.`,
    );
  }
}

async function readFiles(
  sheetsOf: (path: string) => Promise<Sheet[]>,
  options: Options,
): Promise<[Series, ...Series[]]> {
  if (!options.returns) throw new InputError("There are no returns to read. Add --returns FILE.");
  if (options.factors.length === 0) throw new InputError("There are no factors to read. Add --factors FILE.");
  const files: [Series, ...Series[]] = [returnSeries(options.returns, await sheetsOf(options.returns), options)];
  for (const [index, path] of options.factors.entries()) {
    files.push(factorSeries(index, await sheetsOf(path), files[0].frequency, options));
  }
  return files;
}

/** The used columns of every file, the returns first, all in the returns' units. */
function inCommonUnits(
  used: UsedColumns[],
  riskFree: string | undefined,
  options: Options,
): { units?: Units; values: number[][][] } {
  const [returns, ...factors] = used;
  const units = unitsOfReturns(returns, options);
  const isRate = (name: string): boolean => name === riskFree || isRiskFreeName(name);
  const ownUnits = [units, ...unitsOfFactors(factors, { where: returns.where, units }, isRate, options)];
  const values = used.map(({ where, columns }, file) => {
    const own = columns.map((column) =>
      ownUnits[file] === "decimal" ? withoutScaledCodes(column.values) : column.values,
    );
    if (!units || ownUnits[file] === units) return own;
    options.note(`${where}: converted from ${ownUnits[file]} to ${units}.`);
    return own.map((column) => convert(column, units));
  });
  return { units, values };
}

/** Reads the files that the flags name, and joins them on their dates. */
export async function readReturnsSample(
  sheetsOf: (path: string) => Promise<Sheet[]>,
  request: ReturnsRequest,
  options: Options,
): Promise<ReturnsSample> {
  const window = readWindow(options);
  const files = await readFiles(sheetsOf, options);
  const [returnsFile, ...factorFiles] = files;
  const frequency = commonFrequency(files, options.frequency);
  const selection = selectFactors(factorFiles, request.alsoNeeds ?? [], options);
  const { use, extra, riskFree } = selection;
  noteNamesakes(selection, factorFiles, options);
  const needed = [...new Set([...use, ...extra, ...(riskFree ? [riskFree] : [])])];
  const neededIn = factorFiles.map((_, file) => needed.filter((column) => column.file === file));
  const used = [
    readColumns(returnsFile, selectAssets(returnsFile, options.assets)),
    ...factorFiles.map((series, file) =>
      readColumns(
        series,
        neededIn[file].map(({ position }) => position),
      ),
    ),
  ];
  const { units, values } = inCommonUnits(used, riskFree?.name, options);
  if (!units && files.some((file) => file.frequency !== frequency)) throw unclearUnits(returnsFile.where);

  for (const file of files) requireCoverage(file, window, options);
  const groups = files.map((file) => groupRows(file, frequency, window, options));
  const shared = sharedPeriods(files, groups, frequency, options);
  const [everyAsset, ...factorsByFile] = used.map(({ where, names }, file) => {
    const rowsOfPeriods = shared.map((period) => groups[file].get(period) ?? []);
    const join = (column: number[]): number[] =>
      rowsOfPeriods.map((rows) => compound(column, rows, units ?? "percent"));
    return names.map((name, index): SampleColumn => ({ where, name, values: join(values[file][index]) }));
  });
  const joined = (column: FactorColumn): SampleColumn =>
    factorsByFile[column.file][neededIn[column.file].indexOf(column)];
  const candidates = { assets: everyAsset, factors: factorsByFile.flat(), periods: shared, frequency };
  const { assets, rows } = settleMissing(candidates, options.missing ?? request.missing ?? "refuse", options);

  const periods = rows.map((row) => shared[row]);
  const rates = rows.map((row) => (riskFree ? joined(riskFree).values[row] : 0));
  if (median(rates) / MONTHS_IN[frequency] > HIGHEST_USUAL_RATE * (units === "decimal" ? 1 : 100)) {
    options.note(
      `Warning: ${riskFree?.name} is typically ${median(rates)} a period. Check that it is not a rate a year.`,
    );
  }
  const toColumns = (columns: SampleColumn[], less?: number[]): Columns => ({
    names: distinctNames(columns, options),
    values: columns.map((column) => rows.map((row, index) => column.values[row] - (less?.[index] ?? 0))),
  });
  const sample: ReturnsSample = {
    dates: periods.map((period) => isoDate(period, frequency)),
    frequency,
    units,
    returns: toColumns(assets, rates),
    factors: toColumns(use.map(joined)),
    extra: {
      names: extra.map(({ name }) => name),
      values: extra.map((column) => rows.map((row) => joined(column).values[row])),
    },
  };
  noteGaps(periods, frequency, request.needsConsecutiveDates, options);
  options.note(
    `Sample: ${describeSpan(periods, frequency)}, ${frequency}, T = ${withCommas(periods.length)}, N = ${withCommas(assets.length)}; ` +
      `${units ?? "unknown units of"} returns ${riskFree ? `less ${riskFree.name}` : "as given"}; ` +
      `${counted(use.length, "factor")}${use.length > 0 ? ` (${listed(sample.factors.names)})` : ""}.`,
  );
  return sample;
}
