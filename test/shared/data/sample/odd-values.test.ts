import { describe, expect, test } from "vitest";
import {
  type Cell,
  FACTORS,
  lines,
  MARKET,
  monthly,
  noise,
  open,
  RATE,
  read,
  refusal,
  RETURNS,
  VALUES,
} from "../support.js";

const table = (columns: Record<string, Cell[]>) =>
  lines([["date", ...Object.keys(columns)], ...monthly(Object.values(columns))]);
const withCells = (values: Cell[], cell: Cell, ...rows: number[]) =>
  values.map((value, row) => (rows.includes(row) ? cell : value));
const hundredth = (values: number[]) => values.map((value) => Number((value / 100).toFixed(6)));
const grown = (returns: number[], level = 100) => returns.map((value) => (level *= 1 + value / 100));
const [FOOD, BEER] = VALUES;

describe("codes", () => {
  test.each([-66, -77, -88, -99, -99.9, -9999, 9999])("a repeated %d is refused, in either units", async (code) => {
    const message = RegExp(`r.csv: B is ${code} on 1998-04.* 2 times.*--missing-codes ${code}.*--as-is B`);
    for (const values of [BEER, hundredth(BEER)]) {
      expect(await refusal(read(table({ B: withCells(values, code, 3, 9) })))).toMatch(message);
    }
  });

  test("a code counts across assets, in a factor, and after division by 100", async () => {
    expect(await refusal(read(table({ A: withCells(FOOD, -88, 1), B: withCells(BEER, -88, 7) })))).toContain("A,B");
    expect(await refusal(read(RETURNS, table({ own: withCells(MARKET, -99, 1, 2) })))).toContain("own is -99");
    const scaled = table({ A: withCells(hundredth(FOOD), -0.99, 1, 2) });
    expect(await refusal(read(scaled, FACTORS, { factorUnits: "percent" }))).toContain("A is -0.99");
  });

  test("the user says which it is, or avoids its dates", async () => {
    const coded = table({ A: FOOD, B: withCells(BEER, -66, 0, 1) });
    expect((await read(coded, FACTORS, { asIs: "b" })).returns.values[1].slice(0, 3)).toEqual([-66, -66, BEER[2]]);
    for (const flags of [{ missingCodes: "-66,-99", missing: "drop-dates" }, { from: "1998-03" }]) {
      expect((await read(coded, FACTORS, flags)).returns.values[1]).toEqual(BEER.slice(2));
    }
    expect(await refusal(read(coded, FACTORS, { asIs: "C" }))).toContain('--as-is: unknown column "C"');
    expect(await refusal(read(coded, FACTORS, { missingCodes: "x" }))).toContain("not a number");
  });

  test("real crashes pass", async () => {
    const crashes = [-66, -66, -65, -67, -68, -100, -100.3, 350];
    const sample = await read(table({ A: [...crashes, ...FOOD.slice(8)], B: BEER, C: withCells(BEER, -88, 4) }));
    expect(sample.notes).not.toContain("Warning");
    const jobs = withCells(noise("jobs", 36, 60).map(Math.round), -66, 3, 20);
    expect((await read(RETURNS, table({ jobs }))).factors.values).toEqual([jobs]);
  });

  test("in a panel, a code is refused among returns and draws a warning elsewhere", async () => {
    const files = { "p.csv": table({ ret: withCells(FOOD, -66, 1, 2), age: withCells(RATE, 999, 4) }) };
    expect(await refusal(open(files).source.records("p.csv", { numbers: ["ret"] }))).toContain("ret is -66 in row 2");
    const { source, notes } = open(files, { missingCodes: -66 });
    const { numbers } = await source.records("p.csv", { numbers: ["ret", "age"], missing: "drop-rows" });
    expect(numbers.values[0]).toEqual(FOOD.toSpliced(1, 2));
    expect(notes.join()).toContain("Warning: p.csv: age is 999");
  });

  test("CRSP's letters are missing values, and other letters are refused", async () => {
    const coded = table({ A: withCells(FOOD, "C", 0), B: withCells(BEER, "B", 1) });
    expect(await refusal(read(coded))).toContain("A is missing for 1998-01; B is missing for 1998-02");
    expect(await refusal(read(table({ A: withCells(FOOD, "O", 0) })))).toContain("not a number");
  });
});

test("a loss of more than everything is refused, unless it is real", async () => {
  const percent = table({ A: withCells(FOOD, -123.4, 5), B: BEER });
  expect(await refusal(read(percent))).toMatch(/A is -123.4 on 1998-06.*more than 100%/);
  expect((await read(percent, FACTORS, { asIs: "all" })).returns.values[0][5]).toBe(-123.4);
  const decimal = table({ A: withCells(hundredth(FOOD), -1.5, 5), B: hundredth(BEER) });
  expect(await refusal(read(decimal, FACTORS, { factorUnits: "percent" }))).toContain("A is -1.5");
  expect(await refusal(read(RETURNS, table({ "Mkt-RF": withCells(MARKET, -120, 5) })))).toContain("Mkt-RF is -120");
  expect((await read(RETURNS, table({ Mom: withCells(MARKET, -120, 5) }))).factors.values[0][5]).toBe(-120);
});

describe("levels", () => {
  test("are refused among returns, with or without CRSP's signs", async () => {
    const signed = grown(BEER, 20).map((price, row) => (row % 4 ? price : -price));
    for (const B of [grown(BEER), signed]) {
      expect(await refusal(read(table({ A: FOOD, B })))).toMatch(/B looks like prices.*--return-units prices/);
    }
    expect((await read(table({ A: FOOD, B: grown(BEER, 1) }))).notes).toContain("B looks like prices");
  });

  test("a factor draws a warning if it is large, or rises with the assets", async () => {
    expect((await read(RETURNS, table({ X: grown(MARKET, 900) }))).notes).toMatch(/Warning.*--factor-units prices/);
    expect((await read(table({ A: MARKET }), table({ X: grown(MARKET, 1) }))).notes).toContain("X looks like prices");
    expect(await refusal(read(RETURNS, table({ X: grown(MARKET) }), { frequency: "annual" }))).toContain("levels");
  });

  test("bills, yields and volatility are taken as they are", async () => {
    const fear = grown(
      MARKET.map((value) => -value),
      18,
    );
    const sample = await read(table({ A: MARKET, bill: RATE }), table({ fear, long: RATE.map((rate) => 12 * rate) }));
    expect(sample.notes).not.toContain("prices");
  });
});

describe("a yield per year", () => {
  const low = RATE.map((rate) => Number((2 * rate).toFixed(2)));
  const notesOn = async (columns: Record<string, Cell[]>, flags = {}) =>
    (await read(RETURNS, table({ ...columns, M: MARKET }), { use: "M", riskFree: Object.keys(columns)[0], ...flags }))
      .notes;

  test.each(["TB3MS", "DGS1MO", "DTB4WK", "GS1", "FEDFUNDS", "IR3TIB01DEM156N", "^IRX", "Euribor 1M", "rate (% p.a.)"])(
    "is known by the name %s",
    async (name) => expect(await notesOn({ [name]: low })).toMatch(/Warning.*--risk-free-units percent-per-year/),
  );

  test("is known by being twelve times the files' own rate", async () => {
    expect(await notesOn({ bill: low, RF: low.map((rate) => rate / 12) })).toContain("about 12 times RF");
  });

  test("is not suspected of a rate a month", async () => {
    expect(await notesOn({ bill: low })).not.toContain("Warning");
    expect(await notesOn({ TB3MS: RATE.map((rate) => (10 * rate + 0.01) / 12) })).not.toContain("Warning");
    expect(await notesOn({ TB3MS: low }, { riskFreeUnits: "percent" })).not.toContain("Warning");
  });

  test.each([
    ["percent-per-year", 12],
    ["decimal-per-year", 0.12],
  ])("is converted from %s", async (riskFreeUnits, scale) => {
    const factors = table({ "Mkt-RF": MARKET, TB3MS: RATE.map((rate) => scale * rate) });
    const sample = await read(RETURNS, factors, { riskFree: "TB3MS", riskFreeUnits });
    expect(sample.returns.values[0]).toEqual(FOOD.map((value, row) => expect.closeTo(value - RATE[row], 12)));
    expect(sample.notes).not.toContain("Warning");
  });

  test("is averaged over the days that have one", async () => {
    const days = Array.from({ length: 90 }, (_, day) =>
      new Date(Date.UTC(1998, 0, 1 + day)).toISOString().slice(0, 10),
    );
    const factors = lines([
      ["DATE", "M", "DTB3"],
      ...days.map((day, row) => [day, MARKET[row % 36] / 4, row % 7 ? 6 : "."]),
    ]);
    const flags = { riskFree: "DTB3", riskFreeUnits: "percent-per-year", frequency: "monthly" };
    expect((await read(RETURNS, factors, flags)).returns.values[0]).toEqual(
      FOOD.slice(0, 3).map((value) => value - 0.5),
    );
  });
});
