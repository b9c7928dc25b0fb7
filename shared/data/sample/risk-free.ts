// The risk-free rate must be a return for one period, but most sources quote it as a yield per year.
import { type Frequency, MONTHS_IN, PERIOD_NOUN } from "../dates/calendar.js";
import { isRiskFreeName, isYieldName } from "../layout/known-names.js";
import { median } from "../lists.js";
import type { Options, Units } from "../options.js";
import { mean, present } from "../values/shape.js";
import type { Series, UsedColumn, UsedColumns } from "./series.js";

/** In percent a month. The US bill rate peaked at 1.35, in 1981. */
export const HIGHEST_USUAL_RATE = 1.5;

/** The mean of the yields quoted in a period, times the period's share of a year. */
export function rateOfYields(yields: readonly number[], rows: readonly number[], frequency: Frequency): number {
  return mean(present(rows.map((row) => yields[row]))) / (12 / MONTHS_IN[frequency]);
}

/** The name of another risk-free rate in the files, of which the rate is as many times as a year has periods. */
function smallerRate(file: UsedColumns, rate: UsedColumn, factorFiles: readonly Series[]): string | undefined {
  const own = new Map(file.rows.map((row) => [file.periods[row], rate.values[row]]));
  for (const series of factorFiles.filter(({ frequency }) => frequency === file.frequency)) {
    const position = series.names.findIndex((name) => isRiskFreeName(name) && name !== rate.name);
    if (position < 0) continue;
    const [{ values }] = series.read([position], new Set());
    const ratios = series.periods.map((period, row) => (own.get(period) ?? NaN) / values[row]);
    const years = (median(ratios.filter(Number.isFinite)) * MONTHS_IN[file.frequency]) / 12;
    if ([0.01, 1, 100].some((units) => Math.abs(Math.log(years / units)) < 0.3)) return series.names[position];
  }
  return undefined;
}

/** Why the rate may be a yield per year, if it may. */
function signOfYield(
  file: UsedColumns,
  rate: UsedColumn,
  units: Units | undefined,
  factorFiles: readonly Series[],
): string | undefined {
  const noun = PERIOD_NOUN[file.frequency];
  const values = present(file.rows.map((row) => rate.values[row]));
  const monthly = values.map((value) => (value * (units === "decimal" ? 100 : 1)) / MONTHS_IN[file.frequency]);
  if (median(monthly) > HIGHEST_USUAL_RATE) return `is typically ${median(values)} a ${noun}`;
  if (monthly.filter((value) => value > 1.4 * HIGHEST_USUAL_RATE).length > 2 + values.length / 20) {
    return `reaches ${values.reduce((a, b) => Math.max(a, b))} a ${noun}`;
  }
  const other = smallerRate(file, rate, factorFiles);
  if (other) return `is about ${Math.round(12 / MONTHS_IN[file.frequency])} times ${other}`;
  // Quotes have two or three decimals in percent. A yield that has been divided by 12 has more.
  const quotes = values.map((value) => value * (units === "decimal" ? 1e5 : 1e3));
  const isAsQuoted = quotes.every((quote) => Math.abs(quote - Math.round(quote)) < 1e-3);
  const isDivided = !isAsQuoted && quotes.every((quote) => isNearWhole((quote * 1.2) / MONTHS_IN[file.frequency]));
  return isYieldName(rate.name) && !isDivided ? "is named like a yield" : undefined;
}

function isNearWhole(value: number): boolean {
  return Math.abs(value - Math.round(value)) < 0.07;
}

/** Warns if the file has the risk-free rate, and it looks like a yield per year. `units` are the file's. */
export function noteYield(
  file: UsedColumns,
  units: Units | undefined,
  factorFiles: readonly Series[],
  options: Options,
): void {
  const rate = file.columns.find(({ role }) => role === "rate");
  if (!rate || rate.units || file.frequency === "annual") return;
  const sign = signOfYield(file, rate, units, factorFiles);
  if (!sign) return;
  options.note(
    `Warning: ${file.where}: ${rate.name} ${sign}, and is subtracted as it stands. Check that it is not a rate a year. ` +
      `If it is, add --risk-free-units percent-per-year (or decimal-per-year); if not, --risk-free-units ${units ?? "percent"}.`,
  );
}
