// The risk-free rate must be a return for one period, but most sources quote it as a yield per year.
import { median } from "../../lists.js";
import { type Frequency, MONTHS_IN, PERIOD_NOUN } from "../dates/calendar.js";
import { isRiskFreeName, isYieldName } from "../layout/known-names.js";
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
  return isYieldName(rate.name) && !isDivided(values, units, file.frequency) ? "is named like a yield" : undefined;
}

/** Quotes have two or three decimals in percent. A yield that has been divided by 12 has more. */
function isDivided(values: readonly number[], units: Units | undefined, frequency: Frequency): boolean {
  const quotes = values.map((value) => value * (units === "decimal" ? 1e5 : 1e3));
  const isAsQuoted = quotes.every((quote) => Math.abs(quote - Math.round(quote)) < 1e-3);
  return !isAsQuoted && quotes.every((quote) => isNearWhole((quote * 1.2) / MONTHS_IN[frequency]));
}

function isNearWhole(value: number): boolean {
  return Math.abs(value - Math.round(value)) < 0.07;
}

/** If the file has the risk-free rate, says when it may be a yield per year. `units` are the file's. */
export function noteYield(
  file: UsedColumns,
  units: Units | undefined,
  factorFiles: readonly Series[],
  options: Options,
): void {
  const rate = file.columns.find(({ role }) => role === "rate");
  if (!rate || rate.units || file.frequency === "annual") return;
  const sign = signOfYield(file, rate, units, factorFiles);
  const remedy = `add --risk-free-units percent-per-year (or decimal-per-year); if not, --risk-free-units ${units ?? "percent"}.`;
  const values = present(file.rows.map((row) => rate.values[row]));
  if (sign) {
    options.note(
      `Warning: ${file.where}: ${rate.name} ${sign}, and is subtracted as it stands. Check that it is not a rate a year. ` +
        `If it is, ${remedy}`,
    );
  } else if (!/^r_?f$/i.test(rate.name) && values.some(Boolean) && !isDivided(values, units, file.frequency)) {
    // A low yield has the size of a high rate for one period. Only the user, who knows the market, can tell which it is.
    const yearly = (mean(values) * (units === "decimal" ? 100 : 1) * 12) / MONTHS_IN[file.frequency];
    options.note(
      `${file.where}: ${rate.name} is taken as a return for one ${PERIOD_NOUN[file.frequency]}, which comes to ` +
        `${Number(yearly.toPrecision(2))}% a year on average. If it is a yield per year, ${remedy}`,
    );
  }
}
