// Turns the prices or index levels of a file into simple returns, in percent.
import { InputError } from "../../errors.js";
import { indices, median, steps } from "../../lists.js";
import { listed } from "../../wording.js";
import { firstDay, type Frequency, isoDate, LONGEST_STEP, periodOf } from "../dates/calendar.js";
import { isRiskFreeName, isYieldName } from "../layout/known-names.js";
import type { Options } from "../options.js";
import { isRoundCode } from "../values/number-spelling.js";
import { isPersistent, isSmooth } from "../values/shape.js";
import { LONGEST_CLOSURE } from "./compound.js";
import { refuseCodes } from "./odd-values.js";
import { type Choice, readColumns, type Series, type UsedColumn } from "./series.js";

/** Whether a column of a file of prices holds them. Returns and interest rates may stand beside them. */
function holdsPrices({ name, role, values, hasPercentSigns }: UsedColumn, options: Options): boolean {
  const given = values.filter((value) => value && !isRoundCode(value));
  const isDummy = given.length > 0 && given.every((value) => value === 1);
  if (hasPercentSigns || isDummy || (role === "rate" && options.riskFreeUnits)) return false;
  if (role === "rate" || isRiskFreeName(name) || (role === "factor" && isYieldName(name))) {
    // An index of bills is larger than any rate, or else grows from 1 and hardly ever falls.
    return median(given) > 30 || (given[0] >= 1 && steps(given).filter((step) => step <= 0).length < given.length / 20);
  }
  if (given.every((value) => value > 0)) return true;
  // CRSP gives a minus sign to the midpoint of bid and ask. A spread changes sign too, but by way of zero.
  return isSmooth(given) && (role === "asset" || given.every((value) => Math.abs(value) > 1));
}

/** A price stays near the one before it. Gross returns are positive too, but are not autocorrelated. */
function looksLikeGrossReturns({ values }: UsedColumn): boolean {
  const sizes = values.filter((value) => value && !isRoundCode(value)).map(Math.abs);
  return sizes.length >= 48 && new Set(sizes).size > 3 && !isPersistent(sizes);
}

/**
 * The price at each row; CRSP writes 0 for none. Where rows are compounded only a period's last price counts, so an
 * earlier one stands in for a missing one: within the period, or at its end if the market may have been shut since.
 */
function usablePrices(values: readonly number[], { periods, frequency }: Series, target: Frequency): number[] {
  const prices = values.map((value) => Math.abs(value) || NaN);
  if (frequency === target) return prices;
  const targets = periods.map((period) => periodOf(firstDay(period, frequency), target));
  let last = -1;
  return prices.map((price, row) => {
    if (price) last = row;
    const isRecent = frequency === "daily" && periods[row] - periods[last] < LONGEST_STEP.daily;
    return price || (targets[row + 1] === targets[row] || isRecent ? (prices[last] ?? NaN) : NaN);
  });
}

/** Datastream repeats the last price of a security that has died. */
function paddingWarnings({ where, periods, frequency }: Series, { name, values }: UsedColumn, end: number): string[] {
  const start = values.findLastIndex((value, row) => row < end && value !== values[end]) + 1;
  const days = firstDay(periods[end], frequency) - firstDay(periods[start], frequency);
  if (end - start < 4 || days < 90) return [];
  return [
    `Warning: ${where}: the price of ${name} does not move after ${isoDate(periods[start], frequency)}, so its ` +
      "returns are 0. If it stopped trading, delete the repeated prices.",
  ];
}

/** Whether the return from one row to a later one is that of a single period. `others` are days of trading. */
function spansOnePeriod({ frequency }: Series, from: number, to: number, others: ReadonlySet<number>): boolean {
  if (to - from > (frequency === "daily" ? LONGEST_CLOSURE : LONGEST_STEP[frequency])) return false;
  return frequency !== "daily" || !indices(to - from - 1, from + 1).some((day) => others.has(day));
}

/**
 * The series with its chosen columns of prices as returns, less the first date and each date after a gap.
 * `target` is the sample's frequency, and `otherDays` the days on which other files show that the market was open.
 */
export function pricesAsReturns(
  series: Series,
  chosen: readonly Choice[],
  { target, otherDays }: { target: Frequency; otherDays: ReadonlySet<number> },
  options: Options,
): Series {
  const { where, periods, frequency } = series;
  const { columns } = readColumns(series, chosen, []);
  const isPrice = columns.map((column) => holdsPrices(column, options));
  const namesWhere = (wanted: boolean): string =>
    listed(columns.filter((_, index) => isPrice[index] === wanted).map(({ name }) => name));
  if (!isPrice.includes(true)) {
    if (chosen[0]?.role === "asset") {
      throw new InputError(`${where}: ${namesWhere(false)} cannot be prices. Leave out --return-units prices.`);
    }
    if (chosen.length > 0) options.note(`${where}: ${namesWhere(false)} cannot be prices, so nothing is converted.`);
    return series;
  }
  options.note(
    `${where}: the prices of ${namesWhere(true)} become simple returns. Each price is taken to close its period, ` +
      "and to be adjusted for splits and dividends.",
  );
  if (isPrice.includes(false)) options.note(`${where}: ${namesWhere(false)} cannot be prices, and are not converted.`);
  const doubtful = columns
    .filter((column, index) => isPrice[index] && looksLikeGrossReturns(column))
    .map(({ name }) => name);
  if (2 * doubtful.length > isPrice.filter(Boolean).length) {
    options.note(
      `Warning: ${where}: the values of ${listed(doubtful)} do not follow on from one date to the next, as prices do. ` +
        "If they are gross returns, subtract 1 from them and do not call them prices.",
    );
  }

  const isHoliday = (row: number): boolean =>
    frequency === "daily" && columns.every(({ values }) => Number.isNaN(values[row]));
  const open = indices(periods.length).filter((row) => !isHoliday(row));
  const pairs = indices(open.length - 1)
    .map((index) => open.slice(index, index + 2))
    .filter(([from, to]) => spansOnePeriod(series, periods[from], periods[to], otherDays));
  if (pairs.length === 0) throw new InputError(`${where} has no two prices in a row. Give a price for every period.`);
  const pricePositions = new Set(chosen.filter((_, index) => isPrice[index]).map(({ position }) => position));

  const read: Series["read"] = (positions, sample) => {
    const rows = [...new Set([...sample].flatMap((index) => pairs[index]))];
    const wanted = positions.map((position): Choice => ({ position, role: "price" }));
    const file = readColumns(series, wanted, rows);
    const prices = file.columns.filter((_, index) => pricePositions.has(positions[index]));
    refuseCodes({ ...file, columns: prices }, options);
    if (rows.length > 0)
      prices
        .flatMap((column) => paddingWarnings(series, column, rows[rows.length - 1]))
        .forEach((text) => options.note(text));
    return file.columns.map(({ values, hasPercentSigns }, index) => {
      if (!pricePositions.has(positions[index])) return { hasPercentSigns, values: pairs.map(([, to]) => values[to]) };
      const usable = usablePrices(values, series, target);
      const returns = pairs.map(([from, to]) => (100 * (usable[to] - usable[from])) / usable[from]);
      return { hasPercentSigns, values: returns, fromPrices: true };
    });
  };
  return { ...series, periods: pairs.map(([, to]) => periods[to]), read };
}
