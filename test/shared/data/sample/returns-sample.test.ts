import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import {
  type Cell,
  FACTORS,
  HEADER,
  lines,
  MARKET,
  monthly,
  NAMES,
  noise,
  open,
  RATE,
  read,
  refusal,
  RETURNS,
  VALUES,
} from "../support.js";

const hundredth = (values: number[]) => values.map((value) => value / 100);
const table = (columns: Record<string, Cell[]>) =>
  lines([["date", ...Object.keys(columns)], ...monthly(Object.values(columns))]);
const DECIMAL_FACTORS = table({ "Mkt-RF": hundredth(MARKET), RF: hundredth(RATE) });
const DECIMAL_RETURNS = lines([HEADER, ...monthly(VALUES.map(hundredth))]);

test("the sample is described, and its files are hashed", async () => {
  const flags = { returns: "r.csv", factors: "f.csv", riskFree: "rf", from: "1999-01" };
  const { source, notes } = open({ "r.csv": RETURNS, "f.csv": FACTORS }, flags);
  const sample = await source.returns({ alsoNeeds: ["RF", "mkt.rf"] });
  await source.returns();
  expect(sample.returns.values[1][0]).toBe(VALUES[1][12] - RATE[12]);
  expect(sample.extra).toEqual({ names: ["RF", "Mkt-RF"], values: [RATE.slice(12), MARKET.slice(12)] });
  expect(notes.filter((note) => note.startsWith("Sample"))).toEqual([
    "Sample: 1999-01 to 2000-12, monthly, T = 24, N = 3; percent returns less RF; 1 factor (Mkt-RF).",
  ]);
  expect(source.files.map(({ path }) => path)).toEqual(["r.csv", "f.csv"]);
  expect(source.files[0].sha256).toBe(createHash("sha256").update(RETURNS).digest("hex"));
});

describe("choosing columns", () => {
  test.each([["3,1"], [[3, 1]], [" toys , FOOD"], [["Toys", "1"]]])("--assets %s", async (assets) => {
    expect((await read(RETURNS, FACTORS, { assets })).returns).toEqual({
      names: ["Toys", "Food"],
      values: [VALUES[2], VALUES[0]],
    });
  });

  test.each([
    [{ assets: "4" }, /positions from 1 to 3/],
    [{ assets: "0" }, /positions from 1 to 3/],
    [{ assets: "1,Food" }, /Food twice/],
    [{ assets: "Fod" }, /Did you mean Food\?/],
    [{ use: "Mkt-FR" }, /f.csv: unknown column "Mkt-FR". Did you mean Mkt-RF\?/],
    [{ use: "" }, /--use is empty/],
    [{ frequency: "quaterly" }, /Did you mean quarterly\?/],
    [{ factorUnits: "percent,decimal" }, /2 values for 1 factor file/],
    [{ dates: "day-first,month-first" }, /Keep one/],
    [{ encoding: "klingon" }, /unknown encoding/],
    [{ returns: undefined }, /Add --returns FILE/],
    [{ factors: [] }, /Add --factors FILE/],
    [{ factors: "none.csv" }, /^none.csv: no such file/],
    [{ factors: "." }, /is a folder/],
  ])("%o is refused", async (flags, message) => {
    expect(await refusal(read(RETURNS, FACTORS, flags))).toMatch(message);
  });

  test("a name in two factor files means the first file's, unless it is qualified", async () => {
    const other = noise("other", 36);
    open({ "g.csv": table({ Mom: VALUES[0], "Mkt-RF": other, RF: RATE }) });
    const factors = ["f.csv", "g.csv"];
    const sample = await read(RETURNS, FACTORS, { factors, riskFree: "RF" });
    expect(sample.factors).toEqual({ names: ["Mkt-RF", "Mom"], values: [MARKET, VALUES[0]] });
    expect(sample.notes).toContain("Mkt-RF is taken from f.csv; write 2:Mkt-RF for the one in g.csv.");
    expect((await read(RETURNS, FACTORS, { factors, use: "2:Mkt-RF" })).factors.values).toEqual([other]);
  });

  test("a name twice in one file is refused", async () => {
    expect(await refusal(read(RETURNS, FACTORS.replace(",RF", ",Mkt-RF"), { use: "Mkt-RF" }))).toContain("both named");
  });
});

describe("units", () => {
  test("decimal factors are refused beside percent returns, until their units are given", async () => {
    expect(await refusal(read(RETURNS, DECIMAL_FACTORS))).toMatch(
      /f.csv: column Mkt-RF looks like decimal.*--factor-units decimal/,
    );
    const [given, clean] = [
      await read(RETURNS, DECIMAL_FACTORS, { factorUnits: "decimal", riskFree: "RF" }),
      await read(RETURNS, FACTORS, { riskFree: "RF" }),
    ];
    expect([given.returns, given.factors]).toEqual([clean.returns, clean.factors]);
  });

  test("and the other way round", async () => {
    expect(await refusal(read(DECIMAL_RETURNS))).toContain("--factor-units percent");
    const sample = await read(DECIMAL_RETURNS, FACTORS, { factorUnits: "percent" });
    expect(sample.units).toBe("decimal");
    expect(sample.factors.values[0][0]).toBeCloseTo(MARKET[0] / 100, 15);
  });

  test.each([
    ["a factor with a name of its own", { quality: hundredth(MARKET) }, {}],
    ["a risk-free rate alone", { "Mkt-RF": MARKET, bill: hundredth(RATE) }, { riskFree: "bill" }],
  ])("decimals in %s are caught", async (_, columns, flags) => {
    expect(await refusal(read(RETURNS, table(columns), flags))).toContain("looks like decimal");
  });

  test.each([
    ["a bill rate", { RF: RATE }],
    ["a bill rate near zero", { RF: RATE.map((_, row) => (row % 5 === 0 ? 0.01 : 0)) }],
    ["a persistent ratio", { cay: RATE.map((_, row) => 0.03 * Math.sin(row / 5)) }],
    ["consumption growth in decimals", { dc: hundredth(noise("growth", 36, 0.5)) }],
    ["consumption growth in percent", { dc: noise("growth", 36, 0.3) }],
  ])("%s joins percent returns as it is", async (_, columns) => {
    expect((await read(RETURNS, table(columns), { use: Object.keys(columns) })).factors.values).toEqual(
      Object.values(columns),
    );
  });

  test("one value of --factor-units does not convert a file that is plainly otherwise", async () => {
    open({ "g.csv": table({ Mom: VALUES[0] }) });
    const flags = { factors: ["f.csv", "g.csv"], factorUnits: "decimal" };
    expect(await refusal(read(RETURNS, DECIMAL_FACTORS, flags))).toContain("--factor-units decimal,percent");
    expect((await read(RETURNS, DECIMAL_FACTORS, { ...flags, factorUnits: "decimal,percent" })).factors.values).toEqual(
      [MARKET, VALUES[0]],
    );
  });

  test("returns whose size fits both need --return-units", async () => {
    const bonds = table({ Short: noise("bonds", 36, 0.32) });
    expect(await refusal(read(bonds))).toContain("--return-units percent");
    expect((await read(bonds, FACTORS, { returnUnits: "percent" })).units).toBe("percent");
  });

  test("basis points, and local midnights that were saved in UTC, draw a warning", async () => {
    expect((await read(table({ A: VALUES[0].map((value) => 100 * value) }))).notes).toContain("basis points");
    const stamped = (time: string) => lines([HEADER, ...monthly(VALUES, ({ compact }) => `${compact}28 ${time}`)]);
    expect((await read(stamped("23:00:00+00:00"))).notes).toContain("a day early");
    expect((await read(stamped("00:00:00+00:00"))).notes).not.toContain("Warning");
  });

  test("prices, and a rate a year, draw a warning", async () => {
    expect((await read(table({ A: VALUES[0].map((value) => 100 + value) }))).notes).toContain("not prices");
    const yields = table({ "Mkt-RF": MARKET, RF: RATE.map((rate) => 12 * rate) });
    expect((await read(RETURNS, yields, { riskFree: "RF" })).notes).toContain("not a rate a year");
  });
});

describe("compounding", () => {
  const constant = (value: number) => VALUES[0].map(() => value);
  const days = Array.from({ length: 130 }, (_, day) => new Date(Date.UTC(1998, 0, 15 + day))).filter(
    (date) => date.getUTCDay() % 6,
  );
  const daily = (dates: Date[]) =>
    lines([["date", "Mkt-RF"], ...dates.map((date) => [date.toISOString().slice(0, 10), 1])]);

  test("quarters compound each column, and then the rate comes off", async () => {
    const flags = { frequency: "quarterly", riskFree: "RF", returnUnits: "percent", from: "1998-02", to: "1998-11" };
    const sample = await read(table({ A: constant(10) }), table({ F: constant(-10), RF: constant(1) }), flags);
    expect(sample.dates).toEqual(["1998-06", "1998-09"]);
    expect(sample.returns.values[0][0]).toBeCloseTo(33.1 - 3.0301, 12);
    expect(sample.factors.values[0][0]).toBeCloseTo(-27.1, 12);
    expect(sample.notes).toContain("dropped 2 incomplete quarters (1998-03, 1998-12)");
  });

  test("decimals compound to a hundredth of what percent does", async () => {
    const [percent, decimal] = [
      await read(RETURNS, FACTORS, { frequency: "annual" }),
      await read(DECIMAL_RETURNS, DECIMAL_FACTORS, { frequency: "annual" }),
    ];
    expect(100 * decimal.returns.values[2][1]).toBeCloseTo(percent.returns.values[2][1], 10);
  });

  test("daily factors are refused beside monthly returns, or compounded over whole months", async () => {
    expect(await refusal(read(RETURNS, daily(days)))).toMatch(
      /f.csv is daily but r.csv is monthly. Add --frequency monthly/,
    );
    const sample = await read(RETURNS, daily(days), { frequency: "monthly" });
    expect(sample.dates).toEqual(["1998-02", "1998-03", "1998-04"]);
    expect(sample.factors.values[0][0]).toBeCloseTo(100 * (1.01 ** 20 - 1), 10);
  });

  test("a month that lacks weeks is dropped, and one that lacks days is reported", async () => {
    const without = (first: number, last: number) =>
      daily(days.filter((date) => date.getUTCMonth() !== 2 || date.getUTCDate() < first || date.getUTCDate() > last));
    expect((await read(RETURNS, without(5, 25), { frequency: "monthly" })).dates).toEqual(["1998-02", "1998-04"]);
    expect((await read(RETURNS, without(9, 13), { frequency: "monthly" })).notes).toMatch(
      /between 1998-03-06 and 1998-03-16/,
    );
  });

  test("a quarter that lacks a month is dropped", async () => {
    const sample = await read(RETURNS.replace(/199905.*\n/, ""), FACTORS, { frequency: "quarterly" });
    expect(sample.dates.slice(4, 6)).toEqual(["1999-03", "1999-09"]);
  });

  test("weeks are not compounded, and months are not divided", async () => {
    expect(
      await refusal(read(RETURNS, daily(days.filter((date) => date.getUTCDay() === 5)), { frequency: "monthly" })),
    ).toContain("weeks");
    expect(await refusal(read(RETURNS, FACTORS, { frequency: "daily" }))).toContain("cannot be divided");
  });
});

describe("missing values", () => {
  const withHoles = (code: Cell, values = VALUES) =>
    lines([HEADER, ...monthly([values[0], values[1].map((value, row) => (row < 3 ? code : value)), values[2]])]);

  test.each([-99.99, -999, "-99.990", "", "NA", "NaN", "nan", "#N/A", ".", ".a", "null", "<NA>"])(
    "%j is never a return",
    async (code) => {
      expect(await refusal(read(withHoles(code)))).toMatch(
        /r.csv: Beer is missing for 1998-01 to 1998-03.*drop-dates.*drop-assets/,
      );
    },
  );

  test("nor is French's code divided by 100", async () => {
    expect(await refusal(read(withHoles(-99.99 / 100, VALUES.map(hundredth)), DECIMAL_FACTORS))).toContain(
      "Beer is missing",
    );
  });

  test("the user's rule overrides the study's", async () => {
    const study = { missing: "drop-dates" } as const;
    const dates = await read(withHoles("NA"), FACTORS, {}, study);
    expect([dates.returns.values, dates.factors.values]).toEqual([
      VALUES.map((column) => column.slice(3)),
      [MARKET.slice(3)],
    ]);
    expect(dates.notes).toContain("Dropped 3 months with missing values");
    const assets = await read(withHoles("NA"), FACTORS, { missing: "drop-assets" }, study);
    expect(assets.returns).toEqual({ names: ["Food", "Toys"], values: [VALUES[0], VALUES[2]] });
    await refusal(read(withHoles("NA"), FACTORS, { missing: "refuse" }, study));
  });

  test("those outside the window or the chosen assets do not matter", async () => {
    expect((await read(withHoles(-99.99), FACTORS, { from: "1998-04" })).returns.names).toEqual(NAMES);
    expect((await read(withHoles(-99.99), FACTORS, { assets: "1,3" })).dates).toHaveLength(36);
  });

  test("dropping assets is not offered for a missing factor", async () => {
    const message = await refusal(
      read(RETURNS, table({ "Mkt-RF": (MARKET as Cell[]).with(5, "") }), { missing: "drop-assets" }),
    );
    expect(message).toMatch(/f.csv: Mkt-RF is missing for 1998-06.*drop-dates/);
    expect(message).not.toContain("drop-assets");
  });

  test("a row that a long table lacks is a missing value", async () => {
    const rows = NAMES.flatMap((name, asset) =>
      monthly([VALUES[asset]]).map(([date, value]) => [10_001 + asset, date, value]),
    );
    expect(await refusal(read(lines([["permno", "date", "ret"], ...rows.toSpliced(40, 1)])))).toContain(
      "10002 is missing for 1998-05",
    );
  });
});
