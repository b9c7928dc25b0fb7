import { InputError } from "../../errors.js";
import { groupBy, indices, steps } from "../../lists.js";
import { counted } from "../../wording.js";
import {
  describeGaps,
  describeRuns,
  firstDay,
  type Frequency,
  isoDate,
  isWeekday,
  lastDay,
  MONTHS_IN,
  PERIOD_NOUN,
  periodOf,
} from "../dates/calendar.js";
import type { Options, Units } from "../options.js";
import type { Series } from "./series.js";
import { isInWindow, type Window } from "./window.js";

/** For each period of the sample's frequency, the rows of a file that make it up. */
export type RowsByPeriod = Map<number, number[]>;

/** The New York exchange's longest closure since 1914, in March 1933, left 12 days between two prices. */
export const LONGEST_CLOSURE = 12;

/** The frequency of the sample. Files are compounded to it only on request. */
export function commonFrequency(files: readonly Series[], requested: Frequency | undefined): Frequency {
  const coarsest = files.reduce((a, b) => (MONTHS_IN[b.frequency] > MONTHS_IN[a.frequency] ? b : a));
  const target = requested ?? coarsest.frequency;
  if (MONTHS_IN[coarsest.frequency] > MONTHS_IN[target]) {
    throw new InputError(
      `${coarsest.where} is ${coarsest.frequency}, and cannot be divided to --frequency ${target}. ` +
        `Use --frequency ${coarsest.frequency}, or a ${target} file.`,
    );
  }
  for (const { where, frequency } of files.filter((file) => file.frequency !== target)) {
    const clash = requested ? `--frequency is ${target}` : `${coarsest.where} is ${target}`;
    const problem = `${where} is ${frequency} but ${clash}.`;
    if (frequency === "weekly" || target === "weekly") {
      throw new InputError(`${problem} Nothing is compounded to or from weeks: give files of one frequency.`);
    }
    if (!requested)
      throw new InputError(`${problem} Add --frequency ${target} to compound it, or give files of one frequency.`);
  }
  return target;
}

/** Whether a weekday other than New Year's Day lies between two days. */
function skipsTradingDay(earlier: number, later: number): boolean {
  const between = indices(later - earlier - 1, earlier + 1);
  return between.some((day) => isWeekday(day) && !isoDate(day, "daily").endsWith("01-01"));
}

function isWhole({ frequency, periods }: Series, rows: number[], period: number, target: Frequency): boolean {
  if (frequency !== "daily") return rows.length === MONTHS_IN[target] / MONTHS_IN[frequency];
  const days = rows.map((row) => periods[row]);
  const [start, end] = [days[0], days[days.length - 1]];
  // Where the file goes on beyond the period, weekdays that it skips at the boundary are holidays.
  const beginsWhole =
    start - periods[rows[0] - 1] <= LONGEST_CLOSURE || !skipsTradingDay(firstDay(period, target) - 1, start);
  const endsWhole =
    periods[rows[rows.length - 1] + 1] - end <= LONGEST_CLOSURE || !skipsTradingDay(end, lastDay(period, target) + 1);
  return beginsWhole && endsWhole && steps(days).every((step) => step <= LONGEST_CLOSURE);
}

/** The file's rows in the window, by period of the target frequency. Periods that are not whole are left out. */
export function groupRows(series: Series, target: Frequency, window: Window, { note }: Options): RowsByPeriod {
  const { where, frequency, periods } = series;
  const groups = groupBy(periods.keys(), (row) => periodOf(firstDay(periods[row], frequency), target));
  const partial: number[] = [];
  for (const [period, rows] of groups) {
    const inside = rows.filter((row) => isInWindow(periods[row], frequency, window)).length;
    if (inside === rows.length && (frequency === target || isWhole(series, rows, period, target))) continue;
    groups.delete(period);
    if (inside > 0) partial.push(period);
  }
  if (frequency !== target) note(`${where}: ${frequency} values are compounded to ${target}.`);
  if (frequency === "daily" && target !== "daily") {
    const days = [...groups.values()].flat().map((row) => periods[row]);
    const gaps = describeGaps(days, frequency);
    if (gaps) note(`Warning: ${where}: the ${gaps}. Compounding takes the market to have been shut then.`);
  }
  if (partial.length > 0) {
    note(
      `${where}: dropped ${counted(partial.length, `incomplete ${PERIOD_NOUN[target]}`)} (${describeRuns(partial, target)}).`,
    );
  }
  return groups;
}

/** (1 + r₁)(1 + r₂)... − 1 over some rows, in the units given. Missing if any of them is. */
export function compound(values: readonly number[], rows: readonly number[], units: Units): number {
  if (rows.length === 1) return values[rows[0]];
  const whole = units === "percent" ? 100 : 1;
  return whole * (rows.reduce((growth, row) => growth * (1 + values[row] / whole), 1) - 1);
}
