import { InputError } from "../../errors.js";
import { dayNumber, describeSpan, firstDay, type Frequency, isRealDate, lastDay, periodOf } from "../dates/calendar.js";
import { spellDate } from "../dates/date-spelling.js";
import { quoted } from "../names.js";
import type { Options } from "../options.js";
import type { Series } from "./series.js";

/** The first and last day of --from and --to; infinite where not given. */
export interface Window {
  first: number;
  last: number;
}

/** A window may begin or end on days when the market is shut. */
const DAYS_OF_GRACE: Partial<Record<Frequency, number>> = { daily: 4, weekly: 7 };

function daysOf(flag: string, text: string): Window {
  const date = spellDate(text);
  const span = (month: number, months: number, year: number): Window => ({
    first: dayNumber(year, month, 1),
    last: dayNumber(year, month + months, 0),
  });
  if (date && date.kind !== "serial" && date.year >= 100) {
    if (date.kind === "year") return span(1, 12, date.year);
    if (date.kind === "quarter") return span(3 * date.quarter - 2, 3, date.year);
    if (date.kind === "month") return span(date.month, 1, date.year);
    if (date.kind === "numbered") return span(date.number, 1, date.year);
    if (date.kind === "day" && isRealDate(date.year, date.month, date.day)) {
      const day = dayNumber(date.year, date.month, date.day);
      return { first: day, last: day };
    }
  }
  throw new InputError(
    `${flag}: ${quoted(text)} is not a clear date. Write it as 1964-01, 1964-01-31, 1964Q1 or 1964.`,
  );
}

export function readWindow({ from, to }: Options): Window {
  const first = from === undefined ? -Infinity : daysOf("--from", from).first;
  const last = to === undefined ? Infinity : daysOf("--to", to).last;
  if (first > last) throw new InputError(`--from ${from} is after --to ${to}. Swap them.`);
  return { first, last };
}

/** A period is in the window if any of its days is, so that 1964-01-31 and 1964-01-01 both name January. */
export function isInWindow(period: number, frequency: Frequency, { first, last }: Window): boolean {
  return lastDay(period, frequency) >= first && firstDay(period, frequency) <= last;
}

export function requireCoverage({ where, frequency, periods }: Series, window: Window, options: Options): void {
  const grace = DAYS_OF_GRACE[frequency] ?? 0;
  const isOutside = (day: number): boolean =>
    Number.isFinite(day) &&
    (periodOf(day, frequency) < periods[0] - grace || periodOf(day, frequency) > periods[periods.length - 1] + grace);
  const flag = isOutside(window.first) ? `--from ${options.from}` : isOutside(window.last) && `--to ${options.to}`;
  if (flag) {
    throw new InputError(
      `${where} runs from ${describeSpan(periods, frequency)}, which does not cover ${flag}. ` +
        "Narrow the window, or leave the flag out to use the dates that all the files have.",
    );
  }
}
