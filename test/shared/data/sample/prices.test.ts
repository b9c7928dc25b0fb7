import { expect, test } from "vitest";
import {
  type Cell,
  FACTORS,
  lines,
  MARKET,
  monthly,
  MONTHS,
  noise,
  RATE,
  read,
  refusal,
  RETURNS,
  VALUES,
} from "../support.js";

const [FOOD, BEER] = VALUES;
const PRICES = { returnUnits: "prices" };
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 9));
/** Prices from the period before the first return. */
const pricesOf = (returns: number[], level = 50) => [level, ...returns.map((value) => (level *= 1 + value / 100))];
const DATES = [199712, ...MONTHS.map(({ compact }) => compact)];
const table = (columns: Record<string, Cell[]>, dates: Cell[] = DATES) =>
  lines([
    ["date", ...Object.keys(columns)],
    ...dates.flatMap((date, row) => (date ? [[date, ...Object.values(columns).map((column) => column[row])]] : [])),
  ]);
const withCells = (values: Cell[], cell: Cell, ...rows: number[]) =>
  values.map((value, row) => (rows.includes(row) ? cell : value));
const without = (values: number[], ...rows: number[]) => values.filter((_, row) => !rows.includes(row));

test("prices become returns in the factors' units, or else in percent", async () => {
  const prices = table({ A: pricesOf(FOOD) });
  expect(await read(prices, FACTORS, PRICES)).toMatchObject({ units: "percent", returns: { values: [near(FOOD)] } });
  const decimals = lines([["date", "Mkt-RF"], ...monthly([MARKET.map((value) => value / 100)])]);
  expect((await read(prices, decimals, PRICES)).returns.values).toEqual([near(FOOD.map((value) => value / 100))]);
  const both = await read(prices, table({ SP500: pricesOf(MARKET) }), { ...PRICES, factorUnits: "prices" });
  expect([both.returns.values, both.factors.values]).toEqual([[near(FOOD)], [near(MARKET)]]);
});

test("a factor's levels take the returns' units, and its neighbours are left alone", async () => {
  const returns = lines([["date", "A"], ...monthly([FOOD.map((value) => value / 100)])]);
  const factors = table({ SP500: pricesOf(MARKET, 900), SMB: ["", ...BEER], RF: ["", ...RATE] });
  const sample = await read(returns, factors, { factorUnits: "prices", riskFree: "RF" });
  expect(sample.factors.values).toEqual([MARKET, BEER].map((values) => near(values.map((value) => value / 100))));
  expect(sample.returns.values).toEqual([near(FOOD.map((value, row) => (value - RATE[row]) / 100))]);
});

test("one file may hold the assets, the market and an index of bills", async () => {
  const all = table({ A: pricesOf(FOOD), B: ["", ...BEER], SPY: pricesOf(MARKET), bills: pricesOf(RATE, 1) });
  const sample = await read(all, all, { ...PRICES, use: "SPY", riskFree: "bills" });
  expect(sample.returns.values).toEqual(
    [FOOD, BEER].map((values) => near(values.map((value, row) => value - RATE[row]))),
  );
  expect(sample.factors.values).toEqual([near(MARKET)]);
});

test("no return spans a missing price or a missing row", async () => {
  const flags = { ...PRICES, missing: "drop-dates" };
  const prices = pricesOf(FOOD);
  for (const file of [
    table({ A: withCells(prices, "", 5) }),
    table({ A: withCells(prices, 0, 5) }),
    table({ A: prices }, withCells(DATES, "", 5)),
  ]) {
    expect((await read(file, FACTORS, flags)).returns.values).toEqual([near(without(FOOD, 4, 5))]);
  }
});

test("CRSP's minus sign is dropped, but a code is not a price", async () => {
  const signed = pricesOf(FOOD).map((price, row) => (row % 3 ? price : -price));
  const long = lines([
    ["PERMNO", "date", "PRC", "RET"],
    ...DATES.flatMap((date, row) => [
      [10001, date, signed[row], 0.1],
      [10002, date, pricesOf(BEER)[row], 0.2],
    ]),
  ]);
  expect((await read(long, FACTORS, PRICES)).returns.values).toEqual([near(FOOD), near(BEER)]);
  expect(await refusal(read(table({ A: withCells(pricesOf(FOOD), -99, 3, 9) }), FACTORS, PRICES))).toContain(
    "A is -99",
  );
});

test("of a download of quotes, the adjusted close is used", async () => {
  const other = pricesOf(BEER);
  const quotes = table({
    Open: other,
    High: other,
    Low: other,
    Close: other,
    "Adj Close": pricesOf(FOOD),
    Volume: other,
  });
  expect((await read(quotes, FACTORS, PRICES)).returns).toEqual({ names: ["Adj Close"], values: [near(FOOD)] });
});

test("returns are not taken for prices, and a padded price draws a warning", async () => {
  expect(await refusal(read(RETURNS, FACTORS, PRICES))).toContain("Leave out --return-units prices");
  const dead = table({ A: pricesOf(FOOD.map((value, row) => (row < 24 ? value : 0))) });
  expect((await read(dead, FACTORS, PRICES)).notes).toContain("A does not move after 1999-12");
});

const DAYS = Array.from({ length: 95 }, (_, day) => new Date(Date.UTC(1997, 11, 29 + day)))
  .filter((date) => date.getUTCDay() % 6)
  .map((date) => date.toISOString().slice(0, 10));
const DAILY = noise("daily", DAYS.length - 1, 1);

test("daily prices give the return from one month's last price to the next's", async () => {
  const prices = pricesOf(DAILY);
  const holes = withCells(prices, "null", DAYS.indexOf("1998-01-14"), DAYS.indexOf("1998-02-27"));
  const sample = await read(table({ A: holes, B: prices }, DAYS), FACTORS, { ...PRICES, frequency: "monthly" });
  const between = (...days: string[]) =>
    near(days.slice(1).map((day, index) => 100 * (prices[DAYS.indexOf(day)] / prices[DAYS.indexOf(days[index])] - 1)));
  expect(sample.dates).toEqual(["1998-01", "1998-02", "1998-03"]);
  expect(sample.returns.values).toEqual([
    between("1997-12-31", "1998-01-30", "1998-02-26", "1998-03-31"),
    between("1997-12-31", "1998-01-30", "1998-02-27", "1998-03-31"),
  ]);
});

test("a daily return spans a holiday, but not a day on which the factors moved", async () => {
  const prices = pricesOf(DAILY);
  const holiday = table({ A: withCells(prices, ".", 10) }, DAYS);
  const factors = (dates: Cell[]) => table({ "Mkt-RF": [0.5, ...DAILY] }, dates);
  const shut = await read(holiday, factors(withCells(DAYS, "", 10)), PRICES);
  expect(shut.returns.values[0][9]).toBeCloseTo(100 * (prices[11] / prices[9] - 1), 9);
  expect((await read(holiday, factors(DAYS), PRICES)).returns.values).toEqual([near(without(DAILY, 9, 10))]);
});

test("a lone code among prices is refused, and a midpoint of the same size is not", async () => {
  const prices = (level: number) => DATES.map((_, row) => (row === 9 ? -99 : level * 1.06 ** row));
  expect(await refusal(read(table({ A: prices(30) }), FACTORS, PRICES))).toContain("A is -99");
  expect((await read(table({ A: prices(59) }), FACTORS, PRICES)).notes).not.toContain("Warning");
});

test("gross returns that are called prices draw a warning", async () => {
  const returns = noise("gross", 60);
  const years = returns.map((_, row) => 1950 + row);
  const notesOn = async (A: number[]) =>
    (await read(table({ A }, years), table({ "Mkt-RF": noise("annual", 60, 15) }, years), PRICES)).notes;
  expect(await notesOn(returns.map((value) => 1 + value / 100))).toContain("If they are gross returns");
  expect(await notesOn(pricesOf(returns).slice(1))).not.toContain("Warning");
});
