// Turns a column of spelt dates into periods. The column as a whole settles what a single cell leaves open.
import { InputError } from "../../errors.js";
import { commonest, distinctInOrder, median, steps } from "../../lists.js";
import { dayNumber, firstDay, type Frequency, isoDate, isRealDate, isWeekday, periodOf } from "./calendar.js";
import { type SpeltDate, spellDate, withoutGroups } from "./date-spelling.js";
import { quoted } from "../names.js";
import type { DateReading } from "../options.js";

export interface DateColumn {
  /** The distinct cells. */
  cells: readonly string[];
  placeOf: (index: number) => string;
  readings: readonly DateReading[];
  /** The values of --from and --to, where they are given. */
  bounds: readonly string[];
  note: (text: string) => void;
}

type Spelt<Kind> = Extract<SpeltDate, { kind: Kind }>;
type Days = { days: number[]; frequency?: Frequency };

const SERIAL_ORIGINS = { excel: dayNumber(1899, 12, 30), stata: dayNumber(1960, 1, 1) };
const MATLAB_ORIGIN = -719_529;
const LATE_IN_UTC = /[t ](?:1[3-9]|2[0-3]):[03]0(?::00(?:\.0+)?)? ?(?:z|utc|gmt|\+00:?00)$/i;
const FREQUENCY_OF_STEP: Partial<Record<number, Frequency>> = { 1: "monthly", 3: "quarterly", 12: "annual" };

function refuse(column: DateColumn, index: number, problem: string): never {
  throw new InputError(`${column.placeOf(index)}: ${quoted(column.cells[index])} ${problem}`);
}

function noteReading(column: DateColumn, { days, frequency }: Days, how: string): void {
  const date = isoDate(periodOf(days[0], frequency ?? "daily"), frequency ?? "daily");
  column.note(`${how}: ${column.cells[0]} is ${frequency === "quarterly" ? "the quarter ending " : ""}${date}.`);
}

/** Two-digit years are taken as one run that ends as late as it can without reaching into the future. */
function supplyCentury(dates: SpeltDate[], column: DateColumn): void {
  const short = dates.flatMap((date) => (date.kind !== "serial" && date.year < 100 ? [date] : []));
  if (short.length === 0) return;
  const years = distinctInOrder(short.map(({ year }) => year));
  const gaps = steps([...years, years[0] + 100]);
  if (years.length === 100)
    refuse(column, 0, "has a two-digit year, in dates that span a century. Write years in full.");
  const last = years[gaps.indexOf(Math.max(...gaps))];
  const thisYear = new Date().getUTCFullYear();
  const end = thisYear - ((thisYear - last) % 100);
  for (const date of short) date.year = end - ((end - date.year) % 100);
  column.note(`two-digit years are read as ending in ${end}.`);
}

function realDays(dates: { year: number; month: number; day: number }[]): number[] {
  return dates.map(({ year, month, day }) => (isRealDate(year, month, day) ? dayNumber(year, month, day) : NaN));
}

function allReal(days: number[], column: DateColumn, reading = ""): Days {
  const unreal = days.findIndex(Number.isNaN);
  if (unreal >= 0) refuse(column, unreal, `is no date in the calendar${reading}. Correct it.`);
  return { days };
}

/** Whether the days fall one to a month or quarter for more than a year. Swapping day and month cannot fake that. */
function runsThroughYears(days: number[]): boolean {
  const months = distinctInOrder(days.map((day) => periodOf(day, "monthly")));
  const step = commonest(steps(months));
  return months.length === new Set(days).size && (step === 1 || step === 3) && months.length * step > 12;
}

function isSorted(days: number[]): boolean {
  const signs = new Set(steps(days).map(Math.sign));
  return signs.size === 1 && !signs.has(NaN);
}

function fromDaysAndMonths(dates: Spelt<"day-and-month">[], column: DateColumn): Days {
  const rivals = {
    "day-first": realDays(dates.map(({ year, first, second }) => ({ year, month: second, day: first }))),
    "month-first": realDays(dates.map(({ year, first, second }) => ({ year, month: first, day: second }))),
  };
  const orders = ["day-first", "month-first"] as const;
  const yearFirst = realDays(
    dates.map(({ year, first, second }) => ({ year: 2000 + first, month: second, day: year % 100 })),
  );
  if (!/\d{4}/.test(column.cells[0]) && isSorted(yearFirst) && !orders.some((order) => isSorted(rivals[order]))) {
    refuse(column, 0, "may begin with its year or end with it. Write years in full, as in 2005-01-31.");
  }
  const failures = orders.map((order) => rivals[order].filter(Number.isNaN).length);
  const stated = orders.find((order) => column.readings.includes(order));
  const likelier = orders[failures[0] <= failures[1] ? 0 : 1];
  if (Math.min(...failures) > 0) return allReal(rivals[likelier], column, `, read ${likelier} like the others`);
  if (dates.every(({ first, second }) => first === second)) return { days: rivals[likelier] };
  const order =
    Math.max(...failures) > 0 ? likelier : (stated ?? orders.find((name) => runsThroughYears(rivals[name])));
  if (!order) {
    const index = dates.findIndex(({ first, second }) => first !== second);
    const [one, other] = orders.map((name) => isoDate(rivals[name][index], "daily"));
    refuse(column, index, `may be ${one} or ${other}. Add --dates day-first or --dates month-first.`);
  }
  column.note(`dates are read ${order}.`);
  return { days: rivals[order] };
}

/** In --from and --to, 1964:3 is always March, even where a file means the third quarter by it. */
function warnOfNumberedBounds({ bounds, note }: DateColumn): void {
  for (const bound of bounds) {
    const date = spellDate(bound);
    if (date?.kind !== "numbered" || date.number === 1 || date.number > 4) continue;
    note(
      `Warning: the dates are quarters, but ${bound} in --from or --to is read as a month. ` +
        `For quarter ${date.number}, write ${date.year}Q${date.number}.`,
    );
  }
}

function fromNumbered(dates: { year: number; number: number }[], column: DateColumn): Days {
  const months: Days = { days: dates.map(({ year, number }) => dayNumber(year, number, 1)) };
  const numbers = new Set(dates.map(({ number }) => number));
  const years = new Set(dates.map(({ year }) => year));
  const isAnnual = numbers.size === 1 && years.size > 1;
  if (Math.max(...numbers) > 4 || isAnnual || column.readings.includes("months")) return months;
  if (!column.readings.includes("quarters") && (numbers.size < 4 || years.size === 1)) {
    refuse(column, 0, "may be a month or a quarter, as no date goes past 4. Add --dates months or --dates quarters.");
  }
  const quarters: Days = {
    days: dates.map(({ year, number }) => dayNumber(year, 3 * number, 1)),
    frequency: "quarterly",
  };
  noteReading(column, quarters, "no date goes past 4, so they are quarters (--dates months says otherwise)");
  warnOfNumberedBounds(column);
  return quarters;
}

function fromFractions(dates: (Spelt<"fraction"> | Spelt<"year">)[], column: DateColumn): Days {
  const digits = dates.map((date) => (date.kind === "year" ? "0" : date.digits));
  const twelfths = digits.map((text) => 12 * Number(`0.${text}`));
  if (twelfths.every((share) => Math.abs(share - Math.round(share)) < 0.05)) {
    return { days: dates.map(({ year }, index) => dayNumber(year, Math.round(twelfths[index]) + 1, 1)) };
  }
  // Among 1952.09 and 1952.11, a spreadsheet writes October as 1952.1.
  const width = digits.some((text) => text.startsWith("0")) ? 2 : 1;
  const numbers = digits.map((text) => Number(text.padEnd(width, "0")));
  const odd = numbers.findIndex((number) => number < 1 || number > 12);
  if (odd >= 0) refuse(column, odd, "is not a month or a quarter. Write dates as 1964-01 or 1964Q1.");
  const numbered = dates.map(({ year }, index) => ({ year, number: numbers[index] }));
  return fromNumbered(numbered, column);
}

function fromSerials(serials: number[], column: DateColumn): Days {
  const from = (origin: number): number[] => serials.map((serial) => origin + serial);
  if (serials.every((serial) => serial > 600_000)) return { days: from(MATLAB_ORIGIN) };
  const beginsMonth = (day: number): boolean => day === firstDay(periodOf(day, "monthly"), "monthly");
  const patterns = [beginsMonth, (day: number) => beginsMonth(day + 1), isWeekday];
  const programs = ["excel", "stata"] as const;
  const nextYear = dayNumber(new Date().getUTCFullYear() + 1, 12, 31);
  const fits = (days: number[]): boolean =>
    days.every((day) => day <= nextYear) && patterns.some((pattern) => days.every(pattern));
  const fitting = programs.filter((name) => fits(from(SERIAL_ORIGINS[name])));
  const evident = fitting.length === 1 && serials.length >= 24 ? fitting[0] : undefined;
  const program = programs.find((name) => column.readings.includes(name)) ?? evident;
  if (!program) {
    refuse(
      column,
      0,
      "may be a count of days. If so add --dates excel or --dates stata; or write dates as 1964-01-31.",
    );
  }
  const result = { days: from(SERIAL_ORIGINS[program]) };
  noteReading(column, result, `dates are counts of days, as in --dates ${program}`);
  return result;
}

function toDays(dates: SpeltDate[], column: DateColumn): Days {
  const allAre = <Kind extends SpeltDate["kind"]>(list: SpeltDate[], ...kinds: Kind[]): list is Spelt<Kind>[] =>
    list.every((date) => kinds.includes(date.kind as Kind));
  if (allAre(dates, "day")) return allReal(realDays(dates), column);
  if (allAre(dates, "month")) return { days: dates.map(({ year, month }) => dayNumber(year, month, 1)) };
  if (allAre(dates, "year")) return { days: dates.map(({ year }) => dayNumber(year, 1, 1)), frequency: "annual" };
  if (allAre(dates, "quarter")) {
    return { days: dates.map(({ year, quarter }) => dayNumber(year, 3 * quarter, 1)), frequency: "quarterly" };
  }
  if (allAre(dates, "numbered")) return fromNumbered(dates, column);
  if (allAre(dates, "day-and-month")) return fromDaysAndMonths(dates, column);
  if (allAre(dates, "fraction", "year")) return fromFractions(dates, column);
  // Some counts of days look like years or quarters, but then most of their column does not.
  const serials = column.cells.map((cell) => Number(withoutGroups(cell).replace(",", ".")));
  const usual = dates[Math.floor(dates.length / 2)];
  const counts = dates.filter(({ kind }) => kind === "serial").length;
  if (2 * counts > dates.length && serials.every((serial) => Number.isInteger(serial) && serial < 800_000))
    return fromSerials(serials, column);
  const example = quoted(column.cells[dates.indexOf(usual)]);
  const odd = dates.findIndex(({ kind }) => kind !== usual.kind);
  return refuse(column, odd, `is not written like the other dates, such as ${example}. Write them all alike.`);
}

function frequencyOf(days: number[], column: DateColumn): Frequency {
  const usualDays = median(steps(distinctInOrder(days)));
  if (days.length === 1) return "monthly";
  if (usualDays <= 4) return "daily";
  if (usualDays >= 6 && usualDays <= 8) return "weekly";
  const months = days.map((day) => periodOf(day, "monthly"));
  const step = commonest(steps(distinctInOrder(months)));
  const frequency = usualDays >= 25 ? FREQUENCY_OF_STEP[step] : undefined;
  if (!frequency) {
    const problem = `begins dates that are about ${usualDays} days apart.`;
    refuse(column, 0, `${problem} Give daily, weekly, monthly, quarterly or annual data.`);
  }
  const phase = commonest(months.map((month) => month % step));
  const stray = months.findIndex((month) => month % step !== phase);
  if (stray >= 0) refuse(column, stray, `is out of step with the other dates, which are ${frequency}. Correct it.`);
  if (phase !== 0 && phase !== step - 1)
    noteReading(column, { days, frequency }, "each date stands for its calendar period");
  return frequency;
}

/** Midnight on the 1st in Berlin is saved in UTC as 23:00 the day before, which is in the month before. */
function warnOfUtc({ cells, note }: DateColumn): void {
  if (!cells.every((cell) => LATE_IN_UTC.test(cell))) return;
  note(
    `Warning: ${cells[0]} is read as that day, whatever the time. If these are local midnights saved in UTC, ` +
      "every date is a day early and may join the wrong period: save the dates without times.",
  );
}

/** The period of each cell. A monthly, quarterly or annual date stands for the calendar period that holds it. */
export function readDates(column: DateColumn): { frequency: Frequency; periods: number[] } {
  const dates = column.cells.map(
    (cell, index) => spellDate(cell) ?? refuse(column, index, "is not a date. Write it as 1964-01-31 or 1964-01."),
  );
  supplyCentury(dates, column);
  warnOfUtc(column);
  const { days, frequency = frequencyOf(days, column) } = toDays(dates, column);
  return { frequency, periods: days.map((day) => periodOf(day, frequency)) };
}
