// Public files as people keep them. They are not part of the project: MCGRID_TEST_DATA names their folder.
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import type { DataFlags } from "../../../shared/data/flags.js";
import { openDataSource } from "../../../shared/data/open.js";
import { refusal } from "./support.js";

const folder = process.env.MCGRID_TEST_DATA ?? "../shared/data";
if (!existsSync(folder)) console.warn("Skipping the tests on public data files: set MCGRID_TEST_DATA to their folder.");

const PORTFOLIOS = "vintage_2015/25_Portfolios_5x5.csv";
const FACTORS = "vintage_2015/F-F_Research_Data_Factors.csv";
const DAILY = "wild/F-F_Research_Data_Factors_daily.CSV";

const read = (flags: DataFlags) =>
  openDataSource({ returns: PORTFOLIOS, factors: FACTORS, ...flags }, { folder, note: () => {} }).returns();
const itself = (file: string) => read({ returns: file, factors: file });
const span = ({ dates }: { dates: string[] }) => [dates[0], dates.at(-1), dates.length];

describe.skipIf(!existsSync(folder))("public files", () => {
  test.each([1, 2, 3])("table %i of the fixed-width edition equals its CSV twin", async (table) => {
    const text = await read({
      returns: "wild/25_Portfolios_5x5.txt",
      factors: "wild/F-F_Research_Data_Factors.txt",
      table,
      missing: "drop-dates",
    });
    const csv = await read({ table, missing: "drop-dates" });
    expect([text.dates, text.returns.values, text.factors]).toEqual([csv.dates, csv.returns.values, csv.factors]);
    expect(text.returns.names.at(-1)).toBe("Big High");
  });

  test("headers in % comments", async () => {
    const sample = await read({
      returns: "wild/assetpricing-data-ff_25.txt",
      factors: "wild/assetpricing-data-ff_factors.txt",
      from: "1932",
    });
    expect(span(sample)).toEqual(["1932-01", "2013-08", 980]);
    expect([sample.returns.names[0], sample.factors.names]).toEqual(["Small Low", ["Mkt-RF", "SMB", "HML"]]);
  });

  test("semicolons above a leftover comma table", async () => {
    const file = "wild/F-F_Factors_semicolon_decimal_comma.csv";
    const flags = { returns: "25_Portfolios_5x5.csv", factors: file, assets: 13 };
    const sample = await read(flags);
    expect(span(sample)).toEqual(["1926-07", "2021-06", 1140]);
    expect(sample.factors.values[1][0]).toBe((await itself(FACTORS)).factors.values[1][0]);
    // Excel has turned this file's bill rates above 1% into dates.
    const excess = { ...flags, riskFree: "RF-RiskfreeRate" };
    expect(await refusal(read(excess))).toMatch(/:646, column 5.*turned one into a date/);
    expect(span(await read({ ...excess, from: "1983" }))[0]).toBe("1983-01");
  });

  test("a CSV saved by Excel, and a workbook", async () => {
    const sample = await read({
      returns: "wild/FF3_25_ValueWeighted.xlsx",
      factors: "wild/F-F_Research_Data_Factors_excel_resaved.CSV",
    });
    expect([...span(sample), sample.returns.names.length]).toEqual(["1963-07", "1991-12", 342, 25]);
  });

  test("decimal factors need their units", async () => {
    const flags = { factors: "wild/ff_factors_iso_decimal.csv", from: "1964" };
    expect(await refusal(read(flags))).toContain("--factor-units decimal");
    const [converted, percent] = [await read({ ...flags, factorUnits: "decimal" }), await read({ from: "1964" })];
    expect([converted.dates, converted.factors.values[0][0]]).toEqual([percent.dates, percent.factors.values[0][0]]);
  });

  test("daily bill rates compound to the monthly ones, as French says they do", async () => {
    expect(await refusal(read({ factors: DAILY }))).toContain("--frequency monthly");
    const flags = { use: "RF", from: "1964", frequency: "monthly" };
    const [daily, monthly] = [await read({ ...flags, factors: DAILY }), await read(flags)];
    expect(daily.dates).toEqual(monthly.dates);
    // Up to 23 days are each rounded to 0.001, and the month to 0.01.
    const errors = daily.factors.values[0].map((rate, row) => Math.abs(rate - monthly.factors.values[0][row]));
    expect(Math.max(...errors)).toBeLessThan(23 * 0.0005 + 0.005);
  });

  test("a long table", async () => {
    const sample = await itself("wild/returns_long_etf_daily.csv");
    expect([sample.returns.names.length, sample.dates.length, sample.units]).toEqual([10, 2013, "decimal"]);
  });

  test.each(["cay/cay_2017Q3.csv", "cay/cay_2019Q3.csv"])(
    "%s is quarterly, and joins percent returns",
    async (factors) => {
      expect(await refusal(read({ factors, use: "cay" }))).toContain("is quarterly");
      expect(span(await read({ factors, use: "cay", frequency: "quarterly" }))).toEqual(["1952-03", "2015-09", 255]);
    },
  );

  test("Hlth is missing until 1969-07", async () => {
    const flags = { returns: "48_Industry_Portfolios.csv", from: "1964-01", to: "2003-12" };
    expect(await refusal(read(flags))).toContain("Hlth is missing for 1964-01 to 1969-06");
    expect(span(await read({ ...flags, missing: "drop-dates" }))).toEqual(["1969-07", "2003-12", 414]);
  });
});
