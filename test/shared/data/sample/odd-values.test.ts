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
    expect(await refusal(open(files).source.records("p.csv", { numbers: ["ret"] }))).toContain("ret is -66 at line 3");
    const { source, notes } = open(files, { missingCodes: -66 });
    const { numbers } = await source.records("p.csv", { numbers: ["ret", "age"], missing: "drop-rows" });
    expect(numbers.values[0]).toEqual(FOOD.toSpliced(1, 2));
    expect(notes.join()).toContain("Warning: p.csv: age is 999");
  });

  test("a code is found among regressors and characteristics, at its line of the file", async () => {
    const files = { "p.csv": table({ y: withCells(FOOD, "", 0, 1), x: withCells(BEER, -99, 4, 9) }) };
    const request = { numbers: ["y"], numbersOrWords: ["x"], missing: "drop-rows" } as const;
    expect(await refusal(open(files).source.records("p.csv", request))).toContain("x is -99 at line 6");
    const { source, notes } = open({ "c.csv": "asset,size\nA,1200\nB,-99\nC,56000\n" });
    await source.namedRows("c.csv");
    expect(notes.join()).toContain("Warning: c.csv: size is -99 at line 3");
  });

  test("a code is found within a wide range, and real values there pass", async () => {
    const notesOn = async (values: Cell[], name = "v") => {
      const { source, notes } = open({ "p.csv": table({ [name]: values }) });
      await source.records("p.csv", { numbers: [name] });
      return notes.join();
    };
    const incomes = FOOD.map((value) => Math.round(40_000 * Math.exp(value / 5)));
    expect(await refusal(notesOn(withCells(incomes, -99, 3, 8)))).toContain("v is -99");
    expect(await notesOn(withCells(incomes, 9999, 3, 8, 9, 11))).not.toContain("Warning");
    const profits = noise("profits", 36, 200);
    expect(await notesOn(withCells(profits, -99, 1, 5, 6, 20))).toContain("Warning: p.csv: v is -99");
    expect(await notesOn(withCells(profits, -99, 1))).not.toContain("Warning");
    expect(await notesOn(withCells(hundredth(FOOD), -1.7, 2), "ret")).toContain("in decimals is a loss of more");
    for (const returns of [FOOD, hundredth(FOOD), profits])
      expect(await notesOn(returns, "ret")).not.toContain("Warning");
  });

  test("a code that the user names is missing among labels too", async () => {
    const { source } = open({ "p.csv": "y,state\n1,7\n2,-9\n3,8\n" }, { missingCodes: -9 });
    const { labels } = await source.records("p.csv", { numbers: ["y"], labels: ["state"], missing: "drop-rows" });
    expect(labels.values).toEqual([["7", "8"]]);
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

describe("series that could be taken for others", () => {
  test("coins in decimals are not taken for bonds in percent, nor the reverse", async () => {
    const columns = (change: (value: number) => number) =>
      table(Object.fromEntries([..."ABCDEF"].map((name) => [name, noise(name, 36, 1).map(change)])));
    const coins = columns((value) => Number(Math.expm1(0.6 * value - 0.1).toFixed(4)));
    expect((await read(coins, FACTORS, { factorUnits: "percent" })).units).toBe("decimal");
    expect((await read(columns((value) => Number((0.7 + 0.6 * value).toFixed(4))))).units).toBe("percent");
  });

  test("a negative rate in percent is not taken for decimals", async () => {
    const factors = table({ "Mkt-RF": MARKET, RF: RATE.map((value) => Number((value / 30 - 0.05).toFixed(4))) });
    expect((await read(RETURNS, factors, { riskFree: "RF" })).notes).not.toContain("Warning");
  });

  test("a rate under a name of the user's is restated per year, without a warning", async () => {
    const { notes } = await read(RETURNS, table({ "Mkt-RF": MARKET, safe: RATE }), { riskFree: "safe" });
    expect(notes).toContain("safe is taken as a return for one month, which comes to 5.7% a year");
    expect(notes).not.toContain("Warning");
    expect((await read(RETURNS, FACTORS, { riskFree: "RF" })).notes).not.toContain("year");
  });

  test("a factor among the assets draws a warning if the rate is taken from it", async () => {
    const returns = table({ A: FOOD, market: MARKET });
    expect((await read(returns, FACTORS, { riskFree: "RF" })).notes).toContain("asset market is the factor Mkt-RF");
    expect((await read(returns)).notes).not.toContain("Warning");
  });

  test("the rate is not taken from an asset that is a well-known excess return", async () => {
    const { returns } = await read(table({ A: FOOD, "Mkt-RF": MARKET }), FACTORS, { riskFree: "RF" });
    expect(returns.values).toEqual([FOOD.map((value, t) => value - RATE[t]), MARKET]);
  });

  test("Stata's count of months is no asset", async () => {
    const sample = await read(table({ mdate: FOOD.map((_, row) => 456 + row), A: FOOD }));
    expect(sample.returns.names).toEqual(["A"]);
  });
});
