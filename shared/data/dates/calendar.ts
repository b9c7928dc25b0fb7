// Days count from 1970-01-01, and months from January of year 0. A period is a whole number:
// the day itself (daily and weekly), or the count of months, quarters or years.

import { steps } from "../../lists.js";
import { counted } from "../../wording.js";

export const FREQUENCIES = ["daily", "weekly", "monthly", "quarterly", "annual"] as const;
export type Frequency = (typeof FREQUENCIES)[number];

export const MILLISECONDS_A_DAY = 86_400_000;
/** The length of a period. A month has about 21 trading days. */
export const MONTHS_IN: Record<Frequency, number> = {
  daily: 1 / 21,
  weekly: 12 / 52,
  monthly: 1,
  quarterly: 3,
  annual: 12,
};
export const PERIOD_NOUN: Record<Frequency, string> = {
  daily: "day",
  weekly: "week",
  monthly: "month",
  quarterly: "quarter",
  annual: "year",
};
/** The longest step between rows that skips nothing. Holidays can join a weekend, or move a week's last day. */
export const LONGEST_STEP: Record<Frequency, number> = { daily: 5, weekly: 11, monthly: 1, quarterly: 1, annual: 1 };

function isDatedByDay(frequency: Frequency): boolean {
  return MONTHS_IN[frequency] < 1;
}

export function dayNumber(year: number, month: number, day: number): number {
  return Date.UTC(year, month - 1, day) / MILLISECONDS_A_DAY;
}

export function isRealDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && dayNumber(year, month, day) < dayNumber(year, month + 1, 1);
}

export function isWeekday(day: number): boolean {
  return new Date(day * MILLISECONDS_A_DAY).getUTCDay() % 6 !== 0;
}

export function periodOf(day: number, frequency: Frequency): number {
  if (isDatedByDay(frequency)) return day;
  const date = new Date(day * MILLISECONDS_A_DAY);
  return Math.floor((date.getUTCFullYear() * 12 + date.getUTCMonth()) / MONTHS_IN[frequency]);
}

export function firstDay(period: number, frequency: Frequency): number {
  if (isDatedByDay(frequency)) return period;
  const month = period * MONTHS_IN[frequency];
  return dayNumber(Math.floor(month / 12), (month % 12) + 1, 1);
}

export function lastDay(period: number, frequency: Frequency): number {
  return firstDay(period + 1, frequency) - 1;
}

/** 1964-01-31, 1964-01 (a quarter by its last month) or 1964. */
export function isoDate(period: number, frequency: Frequency): string {
  const length = isDatedByDay(frequency) ? 10 : frequency === "annual" ? 4 : 7;
  return new Date(lastDay(period, frequency) * MILLISECONDS_A_DAY).toISOString().slice(0, length);
}

/** "dates have 2 gaps, the first between 1999-05 and 1999-07", if periods in order have any. */
export function describeGaps(periods: readonly number[], frequency: Frequency): string | undefined {
  const gaps = steps(periods).flatMap((step, index) => (step > LONGEST_STEP[frequency] ? [index] : []));
  if (gaps.length === 0) return undefined;
  const [before, after] = periods.slice(gaps[0], gaps[0] + 2).map((period) => isoDate(period, frequency));
  return `dates have ${counted(gaps.length, "gap")}, ${gaps.length > 1 ? "the first " : ""}between ${before} and ${after}`;
}

/** "1964-01 to 2003-12", for periods in order. */
export function describeSpan(periods: readonly number[], frequency: Frequency): string {
  const ends = new Set([periods[0], periods[periods.length - 1]]);
  return [...ends].map((period) => isoDate(period, frequency)).join(" to ");
}

/** "1964-01 to 1969-06, 1971-03", for periods in order. */
export function describeRuns(periods: readonly number[], frequency: Frequency, among?: readonly number[]): string {
  const mostShown = 4;
  const runs: number[][] = [];
  // Among a sample's own dates, a holiday does not end a run.
  const previous = among && new Map(among.map((period, index) => [period, among[index - 1]]));
  const longestStep = frequency === "daily" ? 3 : LONGEST_STEP[frequency];
  periods.forEach((period, index) => {
    const last = periods[index - 1];
    const follows = index > 0 && (previous ? previous.get(period) === last : period - last <= longestStep);
    if (follows) runs[runs.length - 1].push(period);
    else runs.push([period]);
  });
  const shown = runs.slice(0, mostShown).map((run) => describeSpan(run, frequency));
  return shown.join(", ") + (runs.length > mostShown ? " and later" : "");
}
