import { InputError } from "../../errors.js";
import { counted, listed, withCommas } from "../../wording.js";
import { type Frequency, isoDate, MONTHS_IN } from "../dates/calendar.js";
import { commonFrequency, compound, groupRows } from "./compound.js";
import { noteGaps, type SampleColumn, settleMissing, sharedPeriods } from "./join.js";
import { median } from "../lists.js";
import type { Options, Units } from "../options.js";
import { type FactorColumn, factorSeries, returnSeries, selectAssets, selectFactors } from "./select.js";
import type { Series } from "./series.js";
import type { Sheet } from "../files/sheet.js";
import type { ReturnsRequest, ReturnsSample } from "../source.js";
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

function readColumns(series: Series, positions: readonly number[], sample: readonly number[][]): UsedColumns {
  const names = positions.map((position) => series.names[position]);
  return {
    where: series.where,
    frequency: series.frequency,
    names,
    columns: series.read(positions, new Set(sample.flat())),
  };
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

/** The chosen columns of each file, the returns first, over the periods that every file has in the window. */
function joinFiles(
  files: readonly Series[],
  positions: readonly number[][],
  riskFree: string | undefined,
  options: Options,
): { frequency: Frequency; units?: Units; periods: number[]; columns: SampleColumn[][] } {
  const frequency = commonFrequency(files, options.frequency);
  const window = readWindow(options);
  for (const file of files) requireCoverage(file, window, options);
  const groups = files.map((file) => groupRows(file, frequency, window, options));
  const periods = sharedPeriods(files, groups, frequency, options);
  const rowsByFile = groups.map((group) => periods.map((period) => group.get(period) ?? []));
  const used = files.map((series, file) => readColumns(series, positions[file], rowsByFile[file]));
  const { units, values } = inCommonUnits(used, riskFree, options);
  if (!units && files.some((file) => file.frequency !== frequency)) throw unclearUnits(files[0].where);
  const columns = used.map(({ where, names }, file) =>
    names.map((name, index) => ({
      where,
      name,
      values: rowsByFile[file].map((rows) => compound(values[file][index], rows, units ?? "percent")),
    })),
  );
  return { frequency, units, periods, columns };
}

function describeSample({ dates, frequency, units, returns, factors }: ReturnsSample, riskFree?: string): string {
  const size = `T = ${withCommas(dates.length)}, N = ${withCommas(returns.names.length)}`;
  const kind = `${units ? `${units} returns` : "returns of unknown units,"} ${riskFree ? `less ${riskFree}` : "as given"}`;
  const used = `${counted(factors.names.length, "factor")} (${listed(factors.names)})`;
  return `Sample: ${dates[0]} to ${dates.at(-1)}, ${frequency}, ${size}; ${kind}; ${used}.`;
}

/** French's portfolios are raw returns, and his factors excess ones: alphas are then wrong by the rate. */
function noteUnusedRate(factorFiles: readonly Series[], { note }: Options): void {
  const rate = factorFiles.flatMap(({ names }) => names).find(isRiskFreeName);
  if (rate) note(`${rate} is not subtracted. Unless the returns are excess returns, add --risk-free ${rate}.`);
}

/** Reads the files that the flags name, and joins them on their dates. */
export async function readReturnsSample(
  sheetsOf: (path: string) => Promise<Sheet[]>,
  request: ReturnsRequest,
  options: Options,
): Promise<ReturnsSample> {
  const files = await readFiles(sheetsOf, options);
  const [returnsFile, ...factorFiles] = files;
  const { use, extra, riskFree } = selectFactors(factorFiles, request.alsoNeeds ?? [], options);
  const needed = [...new Set([...use, ...extra, ...(riskFree ? [riskFree] : [])])].sort((a, b) => a.file - b.file);
  const positions = factorFiles.map((_, file) =>
    needed.filter((column) => column.file === file).map(({ position }) => position),
  );
  const joined = joinFiles(files, [selectAssets(returnsFile, options.assets), ...positions], riskFree?.name, options);
  const { frequency, units } = joined;
  const factors = joined.columns.slice(1).flat();
  const rule = options.missing ?? request.missing ?? "refuse";
  const { assets, rows } = settleMissing({ ...joined, assets: joined.columns[0], factors }, rule, options);

  const valuesOf = ({ values }: SampleColumn): number[] => rows.map((row) => values[row]);
  const factor = (column: FactorColumn): SampleColumn => factors[needed.indexOf(column)];
  const rates = riskFree ? valuesOf(factor(riskFree)) : rows.map(() => 0);
  if (median(rates) / MONTHS_IN[frequency] > HIGHEST_USUAL_RATE * (units === "decimal" ? 1 : 100)) {
    options.note(
      `Warning: ${riskFree?.name} is typically ${median(rates)} a period. Check that it is not a rate a year.`,
    );
  }
  const periods = rows.map((row) => joined.periods[row]);
  const excess = assets.map(({ values }) => rows.map((row, index) => values[row] - rates[index]));
  const sample: ReturnsSample = {
    dates: periods.map((period) => isoDate(period, frequency)),
    frequency,
    units,
    returns: { names: distinctNames(assets, options), values: excess },
    factors: { names: distinctNames(use.map(factor), options), values: use.map(factor).map(valuesOf) },
    extra: { names: extra.map(({ name }) => name), values: extra.map(factor).map(valuesOf) },
  };
  noteGaps(periods, frequency, request.needsConsecutiveDates, options);
  if (!riskFree) noteUnusedRate(factorFiles, options);
  options.note(describeSample(sample, riskFree?.name));
  return sample;
}
