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
  MONTHS,
  NAMES,
  pad,
  RATE,
  read,
  refusal,
  VALUES,
} from "../support.js";

describe("one file for assets and factors", () => {
  const ALL = lines([
    ["date", "Mkt-RF", "SMB", "RF", ...NAMES],
    ...monthly([MARKET, VALUES[0].toReversed(), RATE, ...VALUES]),
  ]);

  test.each([[{ use: "Mkt-RF" }], [{}], [{ use: "Mkt-RF", factors: undefined }], [{ assets: "4-6" }]])(
    "%o",
    async (flags) => {
      const sample = await read(ALL, ALL, flags);
      expect(sample).toMatchObject(CLEAN);
      expect(sample.factors.names).toEqual("use" in flags ? ["Mkt-RF"] : ["Mkt-RF", "SMB"]);
    },
  );

  test("a factor is an asset on request, and unknown factors must be named", async () => {
    expect((await read(ALL, ALL, { use: "Mkt-RF", assets: "SMB" })).returns.names).toEqual(["SMB"]);
    const unknown = lines([HEADER, ...monthly()]);
    expect((await read(unknown, unknown)).notes).toContain("Name the factors with --use");
    expect((await read(unknown, unknown, { use: "Beer" })).returns.names).toEqual(["Food", "Toys"]);
  });
});

describe("a WRDS export", () => {
  const header = [
    "PERMNO",
    "date",
    "SHRCD",
    "TICKER",
    "COMNAM",
    "PERMCO",
    "CUSIP",
    "DIVAMT",
    "PRC",
    "RET",
    "RETX",
    "vwretd",
    "rf",
  ];
  const rows = NAMES.flatMap((name, asset) =>
    MONTHS.map(({ compact, lastDay }, row): Cell[] => [
      ...[
        10001 + asset,
        `${compact}${lastDay}`,
        11,
        row < 9 ? `OLD${asset}` : name,
        `${name} INC`,
        500,
        `0378331${asset}`,
        "",
      ],
      ...[20.5 + asset, VALUES[asset][row], 0.5 + asset, MARKET[row], RATE[row]],
    ]),
  );
  const WRDS = lines([header, ...rows]);
  const RETURNS = { names: ["10001", "10002", "10003"], values: VALUES };

  test("is read by PERMNO and RET, though tickers change and a second dividend repeats a row", async () => {
    expect((await read(lines([header, ...rows, rows[4].with(7, 0.25)]))).returns).toEqual(RETURNS);
    expect(await refusal(read(lines([header, ...rows, rows[4].with(9, 0.25)])))).toContain("is repeated");
  });

  test("gives the factors and the rate that it repeats", async () => {
    expect(await read(WRDS, WRDS)).toMatchObject({
      returns: RETURNS,
      factors: { names: ["vwretd"], values: [MARKET] },
    });
    const excess = await read(WRDS, WRDS, { use: "vwretd", riskFree: "rf" });
    expect(excess.returns.values[2]).toEqual(VALUES[2].map((value, row) => value - RATE[row]));
    expect((await read(lines([HEADER, ...monthly()]), WRDS, { use: "vwretd" })).factors.values).toEqual([MARKET]);
  });

  test("has its returns in the one column that is neither a label nor a factor", async () => {
    const merged = lines([
      ["id", "date", "exret", "mktrf"],
      ...rows.map((cells) => [0, 1, 9, 11].map((at) => cells[at])),
    ]);
    expect(await read(merged, merged)).toMatchObject({ returns: RETURNS, factors: { values: [MARKET] } });
  });

  test("gives an asset as a factor, but no column that differs within a date", async () => {
    expect((await read(WRDS, WRDS, { use: "10002" })).returns.names).toEqual(["10001", "10003"]);
    expect(await refusal(read(WRDS, WRDS, { use: "RETX" }))).toMatch(
      /f.csv:38, column 11 \(RETX\): 1.5 differs.*1998-01/,
    );
  });
});

test.each<[string, (month: Month) => Cell]>([
  ["", ({ iso, lastDay }) => `${iso}-${lastDay}`],
  ["Index", ({ year, month }) => (year + (month - 1) / 12).toFixed(3)],
  ["Unnamed: 0", ({ iso }) => `${iso}-01 00:00:00`],
  ["yrmo", ({ compact }) => compact],
  ["mdate", ({ year, month }) => `${year}m${month}`],
])("the date again, in a column named %j, is left out", async (name, spell) => {
  const again = MONTHS.map(spell);
  expect(
    await read(lines([[name, ...HEADER], ...monthly().map((cells, row) => [again[row], ...cells])])),
  ).toMatchObject(CLEAN);
  expect(await read(lines([[...HEADER, name], ...monthly([...VALUES, again])]))).toMatchObject(CLEAN);
});

describe("dates that a spreadsheet formatted as numbers", () => {
  test.each<[string, (month: Month) => Cell]>([
    ["199801.00", ({ compact }) => `${compact}.00`],
    ["199,801.00", ({ compact }) => `"${compact.toLocaleString("en")}.00"`],
    ["19,980,131", ({ compact, lastDay }) => `"${(100 * compact + lastDay).toLocaleString("en")}"`],
    ["35,826.00", ({ year, month }) => `"${(Date.UTC(year, month, 0) / 86_400_000 + 25_569).toLocaleString("en")}.00"`],
  ])("%s", async (_, spell) => expect(await read(lines([HEADER, ...monthly(VALUES, spell)]))).toMatchObject(CLEAN));

  test("row numbers, years and months in columns of their own", async () => {
    const rows = monthly().map(([, ...cells], row) => [
      ...[row + 1, MONTHS[row].year, MONTHS[row].month].map((part) => part.toFixed(2)),
      ...cells,
    ]);
    expect(await read(lines([["obs", "year", "month", ...NAMES], ...rows]), FACTORS)).toMatchObject(CLEAN);
  });

  test.each([
    ["quarters", (row: number) => `${1990 + (row >> 2)}${(row % 4) + 1}.00`, "1990-03", "1998-12"],
    ["numbered quarters", (row: number) => `${1990 + (row >> 2)}${pad((row % 4) + 1)}.000`, "1990-03", "1998-12"],
    ["years", (row: number) => `${1970 + row}.00`, "1970", "2005"],
  ])("%s", async (_, spell, first, last) => {
    const dated = (name: string) => lines([["date", name], ...MARKET.map((value, row) => [spell(row), value])]);
    const { dates } = await read(dated("A"), dated("Mkt-RF"));
    expect([dates.length, dates[0], dates.at(-1)]).toEqual([36, first, last]);
  });
});
