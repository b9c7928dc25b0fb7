import { describe, expect, test } from "vitest";
import {
  type Cell,
  CLEAN,
  FACTORS,
  HEADER,
  lines,
  MARKET,
  type Month,
  monthly,
  noise,
  pad,
  read,
  refusal,
  RETURNS,
  VALUES,
} from "../support.js";

const name = ({ month }: Month) => "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ")[month - 1];
const daysSince1970 = ({ year, month }: Month) => Date.UTC(year, month, 0) / 86_400_000;
const dated = (dates: Cell[]) =>
  lines([["date", "A"], ...dates.map((date, row) => [date, noise("dated", dates.length)[row]])], ";");
const datesOf = async (dates: Cell[], flags = {}) =>
  (await read(dated(dates), dated(dates), { returnUnits: "percent", ...flags })).dates;

describe("spellings of a month", () => {
  test.each<[string, (month: Month) => Cell]>([
    ["1998-01", ({ iso }) => iso],
    ["199801.0", ({ compact }) => `${compact}.0`],
    ["19980131", ({ compact, lastDay }) => `${compact}${lastDay}`],
    ["1998-01-01", ({ iso }) => `${iso}-01`],
    ["1998-01-31 00:00:00+00:00", ({ iso, lastDay }) => `${iso}-${lastDay} 00:00:00+00:00`],
    ["1998-01-31T00:00:00Z", ({ iso, lastDay }) => `${iso}-${lastDay}T00:00:00Z`],
    ["1998/1/31", ({ year, month, lastDay }) => `${year}/${month}/${lastDay}`],
    ["1/31/1998", ({ year, month, lastDay }) => `${month}/${lastDay}/${year}`],
    ["1/31/98 12:00 AM", ({ year, month, lastDay }) => `${month}/${lastDay}/${pad(year % 100)} 12:00 AM`],
    ["31.01.1998", ({ year, month, lastDay }) => `${lastDay}.${pad(month)}.${year}`],
    ["2/1/1998, month after month", ({ year, month }) => `${month}/1/${year}`],
    ["01/02/1998, month after month", ({ year, month }) => `01/${pad(month)}/${year}`],
    ["01/1998", ({ year, month }) => `${pad(month)}/${year}`],
    ["Stata's 1998m1", ({ year, month }) => `${year}m${month}`],
    ["Stata's 31jan1998", (month) => `${month.lastDay}${name(month).toLowerCase()}${month.year}`],
    ["MATLAB's 31-Jan-1998", (month) => `${month.lastDay}-${name(month)}-${month.year}`],
    ["zoo's Jan 1998", (month) => `${name(month)} ${month.year}`],
    ["tsibble's 1998 Jan", (month) => `${month.year} ${name(month)}`],
    ["Excel's Jan-98", (month) => `${name(month)}-${pad(month.year % 100)}`],
    ["Jan 31, 1998", (month) => `"${name(month)} ${month.lastDay}, ${month.year}"`],
    ["R's time(), 1998.083", ({ year, month }) => Number((year + (month - 1) / 12).toFixed(3))],
    ["Shiller's 1998.01 and 1998.1", ({ year, month }) => Number(`${year}.${pad(month)}`)],
    ["1998:01", ({ year, month }) => `${year}:${pad(month)}`],
    ["Excel's count of days", (month) => daysSince1970(month) + 25_569],
    ["Stata's count of days", (month) => daysSince1970(month) + 3653],
    ["MATLAB's datenum", (month) => daysSince1970(month) + 719_529],
  ])("%s", async (_, date) => {
    expect(await read(lines([HEADER, ...monthly(VALUES, date)]))).toMatchObject(CLEAN);
  });
});

describe("spellings of a quarter", () => {
  const quarters = [
    [1952, 1],
    [1952, 2],
    [1952, 3],
    [1952, 4],
    [1953, 1],
  ];
  test.each<[string, (year: number, quarter: number) => Cell]>([
    ["1952Q1", (year, quarter) => `${year}Q${quarter}`],
    ["1952 q1", (year, quarter) => `${year} q${quarter}`],
    ["Q1-1952", (year, quarter) => `Q${quarter}-${year}`],
    ["195201, never a month", (year, quarter) => year * 100 + quarter],
    ["19521", (year, quarter) => year * 10 + quarter],
    ["1952:1", (year, quarter) => `${year}:${quarter}`],
    ["1952.1", (year, quarter) => `${year}.${quarter}`],
    ["1952.25", (year, quarter) => year + (quarter - 1) / 4],
    ["195203", (year, quarter) => year * 100 + 3 * quarter],
    ["1952-01-01", (year, quarter) => `${year}-${pad(3 * quarter - 2)}-01`],
  ])("%s", async (_, write) => {
    const dates = await datesOf(quarters.map(([year, quarter]) => write(year, quarter)));
    expect(dates).toEqual(["1952-03", "1952-06", "1952-09", "1952-12", "1953-03"]);
  });

  test("--from is a month, with a warning if the file writes its quarters in that way", async () => {
    const notesOn = async (from: string, step: number) => {
      const file = dated(quarters.map(([year, quarter]) => `${year}:${step * quarter}`));
      return (await read(file, file, { returnUnits: "percent", from })).notes;
    };
    expect(await notesOn("1952:3", 1)).toMatch(/^Warning: r.csv: .*1952:3 .* is read as a month.*write 1952Q3/m);
    expect((await notesOn("1952Q3", 1)) + (await notesOn("1952:3", 3))).not.toContain("read as a month");
  });
});

describe("ambiguous dates are refused until a flag settles them", () => {
  test("day and month", async () => {
    const dates = ["01/02/2020", "01/03/2020", "01/04/2020"];
    expect(await refusal(datesOf(dates))).toMatch(/r.csv:2, column 1.*2020-02-01 or 2020-01-02.*--dates day-first/);
    expect(await datesOf(dates, { dates: "day-first" })).toEqual(["2020-02", "2020-03", "2020-04"]);
    expect(await datesOf(dates, { dates: "month-first" })).toEqual(["2020-01-02", "2020-01-03", "2020-01-04"]);
  });

  test("month and quarter", async () => {
    const dates = [195201, 195202, 195203, 195204];
    expect(await refusal(datesOf(dates))).toContain("--dates months or --dates quarters");
    expect((await datesOf(dates, { dates: "months" })).at(-1)).toBe("1952-04");
    expect((await datesOf(dates, { dates: "quarters" })).at(-1)).toBe("1952-12");
  });

  test("counts of days", async () => {
    expect(await refusal(datesOf([23_422, 23_423]))).toContain("--dates excel or --dates stata");
    expect(await datesOf([23_422, 23_423], { dates: "excel" })).toEqual(["1964-02-15", "1964-02-16"]);
    expect(await datesOf([23_422, 23_423], { dates: "stata" })).toEqual(["2024-02-16", "2024-02-17"]);
  });

  test.each([
    [["2021-02-26", "2021-02-30"], /:3.*no date in the calendar/],
    [["13/01/2020", "14/01/2020", "01/15/2020"], /:4.*no date in the calendar, read day-first/],
    [["2020-01", "2020-02", "2020Q3"], /:4.*not written like the other dates/],
    [["2020-03", "2020-06", "2020-09", "2020-12", "2021-01"], /:6.*out of step/],
    [["2020-06", "2020-12", "2021-06"], /days apart/],
    [["15-01-29", "15-01-30", "15-02-02", "15-02-03"], /may begin with its year/],
    [["2020-01-31", "2020-02-27", "2020-02-28", "2020-03-31", "2020-04-30"], /2020-02 is repeated/],
  ])("%s", async (dates, message) => {
    expect(await refusal(datesOf(dates))).toMatch(message);
  });
});

describe("the window", () => {
  test.each([
    ["1999-01", "1999-12"],
    [199901, 199912],
    ["1999", "1999"],
    ["1999Q1", "1999q4"],
    ["1999-01-31", "1999-12-01"],
  ])("%s to %s", async (from, to) => {
    const sample = await read(RETURNS, FACTORS, { from, to });
    expect([sample.dates, sample.factors.values]).toEqual([CLEAN.dates.slice(12, 24), [MARKET.slice(12, 24)]]);
  });

  test.each([
    [{ from: "1997-12" }, /r.csv runs from 1998-01 to 2000-12, which does not cover --from 1997-12/],
    [{ to: "2001-01" }, /does not cover --to 2001-01/],
    [{ from: "2005" }, /does not cover --from 2005/],
    [{ from: "2000", to: "1999" }, /--from 2000 is after --to 1999/],
    [{ from: "01/02/1999" }, /--from: "01\/02\/1999" is not a clear date/],
    [{ to: "1999-13" }, /not a clear date/],
  ])("%o is refused", async (flags, message) => {
    expect(await refusal(read(RETURNS, FACTORS, flags))).toMatch(message);
  });

  test("files that do not overlap are refused", async () => {
    const later = lines([["date", "Mkt-RF"], ...monthly([MARKET], ({ compact }) => compact + 1000)]);
    expect(await refusal(read(RETURNS, later))).toMatch(
      /r.csv runs from 1998-01 to 2000-12; f.csv runs from 2008-01 to 2010-12/,
    );
  });

  test("a date that one file lacks is reported, and so is the gap that it leaves", async () => {
    const sample = await read(
      RETURNS,
      FACTORS.replace(/199906.*\n/, ""),
      {},
      { needsConsecutiveDates: "Newey-West lags" },
    );
    expect(sample.returns.values[0]).toEqual(VALUES[0].toSpliced(17, 1));
    expect(sample.notes).toContain("Dropped 1 month that f.csv lacks (1999-06)");
    expect(sample.notes).toMatch(/Warning: .*between 1999-05 and 1999-07. For Newey-West lags/);
  });
});
