import { InputError } from "../../errors.js";
import { subset } from "../../lists.js";
import { counted, listed, shellQuoted, unknownName, withCommas } from "../../wording.js";
import { type Frequency, isoDate } from "../dates/calendar.js";
import type { Sheet } from "../files/sheet.js";
import { isExcessFactorName, isRiskFreeName } from "../layout/known-names.js";
import { nameFinder } from "../names.js";
import type { FileUnits, Options, Units } from "../options.js";
import type { ReturnsRequest, ReturnsSample } from "../source.js";
import { mean, present } from "../values/shape.js";
import { commonFrequency, compound, groupRows } from "./compound.js";
import { noteGaps, type SampleColumn, settleMissing, sharedPeriods } from "./join.js";
import { noteLevels, refuseCodes, refuseLevels, refuseLosses } from "./odd-values.js";
import { pricesAsReturns } from "./prices.js";
import { noteYield, rateOfYields } from "./risk-free.js";
import { type FactorColumn, factorSeries, returnSeries, selectAssets, selectFactors, statedUnits } from "./select.js";
import { type Choice, readColumns, type Series, type UsedColumn, type UsedColumns } from "./series.js";
import { areOversized, convert, unclearUnits, unitsOfFactors, unitsOfReturns, withoutScaledCodes } from "./units.js";
import { readWindow, requireCoverage } from "./window.js";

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
  if (options.factors.length === 0)
    throw new InputError(
      "There are no factors to read. Add --factors FILE, or --use to name columns of the returns file.",
    );
  const files: [Series, ...Series[]] = [returnSeries(options.returns, await sheetsOf(options.returns), options)];
  for (const [index, path] of options.factors.entries()) {
    files.push(factorSeries(index, await sheetsOf(path), files[0], options));
  }
  return files;
}

/** The files, with returns in place of the prices in those that the user says have them. */
function withoutPrices(
  files: readonly Series[],
  chosen: readonly Choice[][],
  stated: readonly (FileUnits | undefined)[],
  target: Frequency,
  options: Options,
): Series[] {
  if (!stated.includes("prices")) return [...files];
  // A day on which another file has a return was a day of trading. If days are compounded, it counts in any case.
  const tradingDays = files.flatMap((series, file) => {
    if (target !== "daily") return [];
    const { columns } = readColumns(
      series,
      chosen[file].filter(({ role }) => role !== "rate"),
      [],
    );
    return series.periods.filter((_, row) => columns.some(({ values }) => values[row]));
  });
  const sample = { target, otherDays: new Set(tradingDays) };
  return files.map((series, file) =>
    stated[file] === "prices" ? pricesAsReturns(series, chosen[file], sample, options) : series,
  );
}

/** A file's columns in the sample's units, once its own are known and its values have been checked against them. */
function inUnits(file: UsedColumns, own: Units | undefined, units: Units | undefined, options: Options): UsedColumns {
  const columns = file.columns.map((column) =>
    (column.units ?? own) === "decimal" ? { ...column, values: withoutScaledCodes(column.values) } : column,
  );
  if (own === "decimal") refuseCodes({ ...file, columns }, options, 100);
  // Basis points have had their warning.
  if (own === "decimal" || !areOversized(file)) refuseLosses({ ...file, columns }, own ?? "percent", options);
  if (own !== units) options.note(`${file.where}: converted from ${own} to ${units}.`);
  return {
    ...file,
    columns: columns.map((column) =>
      units && (column.units ?? own) !== units ? { ...column, values: convert(column.values, units) } : column,
    ),
  };
}

/** The chosen columns of each file, the returns first, over the periods that every file has in the window. */
function joinFiles(
  given: readonly Series[],
  chosen: readonly Choice[][],
  options: Options,
): { frequency: Frequency; units?: Units; periods: number[]; columns: SampleColumn[][] } {
  const frequency = commonFrequency(given, options.frequency);
  const stated = given
    .slice(1)
    .map(({ fingerprint }, index) => statedUnits(index, fingerprint === given[0].fingerprint, options));
  const files = withoutPrices(given, chosen, [options.returnUnits, ...stated], frequency, options);
  const window = readWindow(options);
  for (const file of files) requireCoverage(file, window, options);
  const groups = files.map((file) => groupRows(file, frequency, window, options));
  const periods = sharedPeriods(files, groups, frequency, options);
  const rowsByFile = groups.map((group) => periods.map((period) => group.get(period) ?? []));

  const isYield = options.riskFreeUnits?.endsWith("per-year");
  const rateUnits = options.riskFreeUnits && (options.riskFreeUnits.startsWith("percent") ? "percent" : "decimal");
  const used = files.map((series, file) => readColumns(series, chosen[file], rowsByFile[file].flat(), rateUnits));
  for (const file of used) {
    refuseCodes(file, options);
    refuseLevels(file, file.frequency !== frequency, options);
  }
  // Before the units, which levels among the assets can put in doubt.
  noteLevels(used[0], () => [], options);
  const units = unitsOfReturns(used, options);
  const ownUnits = [units, ...unitsOfFactors(used.slice(1), { where: used[0].where, units }, stated, options)];
  if (!units && files.some((file) => file.frequency !== frequency)) throw unclearUnits(files[0].where);

  function byPeriod({ role, values }: UsedColumn, file: number): number[] {
    if (role === "rate" && isYield) return rowsByFile[file].map((rows) => rateOfYields(values, rows, frequency));
    if (used[file].frequency === frequency) return subset(values, used[file].rows);
    return rowsByFile[file].map((rows) => compound(values, rows, units ?? "percent"));
  }
  const columns = used.map((original, file) =>
    inUnits(original, ownUnits[file], units, options).columns.map((column) => ({
      where: original.where,
      name: column.name,
      values: byPeriod(column, file),
    })),
  );
  let means: number[] | undefined;
  const meanReturns = (): number[] =>
    (means ??= periods.map((_, row) => mean(present(columns[0].map(({ values }) => values[row])))));
  used.slice(1).forEach((factors, index) => {
    noteLevels(factors, meanReturns, options);
    noteYield(factors, ownUnits[index + 1], files.slice(1), options);
  });
  return { frequency, units, periods, columns };
}

function requireKnownAsIs(files: readonly Series[], { asIs }: Options): void {
  const names = files.flatMap((file) => file.names);
  const find = nameFinder(names);
  const unknown = asIs.find((name) => name !== "all" && find(name).length === 0);
  if (unknown !== undefined) throw unknownName("column", unknown, [...new Set(names)], "--as-is");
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
  if (rate)
    note(`${rate} is not subtracted. Unless the returns are excess returns, add --risk-free ${shellQuoted(rate)}.`);
}

/** Whether the rate is to be subtracted from an asset. A factor may be a test asset too, and is often an excess return. */
function isRawReturn(
  { where, name, values }: SampleColumn,
  factors: SampleColumn[],
  rate: string,
  { note }: Options,
): boolean {
  const same = factors.find((factor) => factor.values.every((value, row) => Object.is(value, values[row])));
  if (!same) return true;
  const isExcess = [name, same.name].every(isExcessFactorName);
  note(
    isExcess
      ? `${where}: the asset ${name} is an excess return already, so ${rate} is not subtracted from it.`
      : `Warning: ${where}: the asset ${name} is the factor ${same.name}, and ${rate} is subtracted from it. ` +
          "If it is an excess return already, or is no asset, leave it out with --assets.",
  );
  return !isExcess;
}

function lessRates(returns: readonly number[], rates: readonly number[]): number[] {
  const excess = returns.slice();
  for (let row = 0; row < excess.length; row++) excess[row] -= rates[row];
  return excess;
}

/** Reads the files that the flags name, and joins them on their dates. */
export async function readReturnsSample(
  sheetsOf: (path: string) => Promise<Sheet[]>,
  request: ReturnsRequest,
  options: Options,
): Promise<ReturnsSample> {
  const files = await readFiles(sheetsOf, options);
  const factorFiles = files.slice(1);
  requireKnownAsIs(files, options);
  const { use, extra, riskFree } = selectFactors(files, request.alsoNeeds ?? [], options);
  const needed = [...new Set([...use, ...extra, ...(riskFree ? [riskFree] : [])])].sort((a, b) => a.file - b.file);
  const chosen = [
    selectAssets(files, needed, options).map((position): Choice => ({ position, role: "asset" })),
    ...factorFiles.map((_, file) =>
      needed
        .filter((column) => column.file === file)
        .map((column): Choice => ({ position: column.position, role: column === riskFree ? "rate" : "factor" })),
    ),
  ];
  const joined = joinFiles(files, chosen, options);
  const { frequency, units } = joined;
  const factors = joined.columns.slice(1).flat();
  const rule = options.missing ?? request.missing ?? "refuse";
  const { assets, rows } = settleMissing({ ...joined, assets: joined.columns[0], factors }, rule, options);

  const valuesOf = ({ values }: SampleColumn): number[] => rows.map((row) => values[row]);
  const factor = (column: FactorColumn): SampleColumn => factors[needed.indexOf(column)];
  const rates = riskFree ? valuesOf(factor(riskFree)) : [];
  const periods = rows.map((row) => joined.periods[row]);
  const excess = assets.map((asset) =>
    riskFree && isRawReturn(asset, [...use, ...extra].map(factor), riskFree.name, options)
      ? lessRates(subset(asset.values, rows), rates)
      : subset(asset.values, rows),
  );
  const sample: ReturnsSample = {
    dates: periods.map((period) => isoDate(period, frequency)),
    frequency,
    units,
    returns: { names: distinctNames(assets, options), values: excess },
    factors: { names: distinctNames(use.map(factor), options), values: use.map(factor).map(valuesOf) },
    extra: { names: extra.map(({ name }) => name), values: extra.map(factor).map(valuesOf) },
  };
  noteGaps(periods, frequency, request.needsConsecutiveDates, options);
  if (options.riskFreeUnits?.endsWith("per-year")) {
    options.note(`${riskFree?.name} is a yield per year: each period gets its share of the yield that is dated in it.`);
  }
  if (!riskFree) noteUnusedRate(factorFiles, options);
  options.note(describeSample(sample, riskFree?.name));
  return sample;
}
