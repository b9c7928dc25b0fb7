import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { estimateOnData } from "../../../shared/experiment/plan/analyse.js";
import { scratchFolder } from "../../support/cli.js";

/** The t-ratios and test statistics, with the example's SMB times `scale` as the factor g. */
async function statistics(request: { study: string }, scale: number) {
  const rows = readFileSync("examples/data/factors.csv", "utf8")
    .split("\n")
    .filter((line) => /^\d{6},/.test(line))
    .map((line) => line.split(",").map(Number));
  const factors = join(scratchFolder(), "factors.csv");
  writeFileSync(
    factors,
    ["date,Mkt-RF,g", ...rows.map(([date, market, size]) => [date, market, size * scale])].join("\n"),
  );
  const data = { returns: "examples/data/portfolios.csv", factors, assets: "1-8" };
  const result = await estimateOnData({ ...data, ...request }, { note() {} });
  return result.rows.filter(({ measure }) => measure === "t" || measure === "statistic").map(({ value }) => value!);
}

test.each([
  { study: "beta-pricing", use: "Mkt-RF,g" },
  { study: "model-comparison", use: "Mkt-RF", options: { versus: "Mkt-RF,g" } },
  { study: "model-comparison", use: "g", options: { versus: "Mkt-RF,g", general: "gls" } },
])("a factor's units change no statistic: %o", async (request) => {
  const plain = await statistics(request, 1);
  expect(plain.length).toBeGreaterThan(2);
  for (const scale of [1e-7, 1e7])
    expect(await statistics(request, scale)).toEqual(plain.map((value) => expect.closeTo(value, 6)));
});
