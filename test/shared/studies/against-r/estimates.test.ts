// `estimate` on the example data, against the numbers that reference.R prints.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { estimateOnData } from "../../../../shared/experiment/plan/analyse.js";
import type { DataRequest } from "../../../../shared/experiment/spec/data-request.js";
import { ROOT, rowOf } from "../../../support/cli.js";

const FILES = {
  returns: join(ROOT, "examples/data/portfolios.csv"),
  factors: join(ROOT, "examples/data/factors.csv"),
  riskFree: "RF",
};
const [THREE, assets, lags] = ["Mkt-RF,SMB,HML", "1,5,11,15,21,25", 3];

function comparison(use: string, general = "none", more = {}) {
  return { study: "model-comparison", assets, use, options: { versus: THREE, lags, general, ...more } };
}

const CASES: Record<string, DataRequest> = {
  "beta-pricing": { study: "beta-pricing", use: THREE, options: { lags } },
  "noisy-factors": { study: "noisy-factors", assets, use: "Mkt-RF,HML" },
  "weak-factors": { study: "weak-factors", use: THREE, options: { lags } },
  "two extra factors": comparison("Mkt-RF"),
  "one extra factor": comparison("Mkt-RF,SMB"),
  "models that are not nested": comparison("Mkt-RF,Mom"),
  "footnote 2": comparison("Mkt-RF", "gls", { "factors-as-assets": true }),
  "general factors": comparison("Mkt-RF", "gls"),
};

const reference = readFileSync(join(import.meta.dirname, "reference.csv"), "utf8")
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => line.split(","));

test("every case has reference numbers", () => {
  expect([...new Set(reference.map(([name]) => name))]).toEqual(Object.keys(CASES));
});

test.each(Object.keys(CASES))("%s: eight digits agree with R", async (name) => {
  const result = await estimateOnData({ ...FILES, ...CASES[name] }, { note() {} });
  for (const [, method, quantity, measure, value, source] of reference.filter((row) => row[0] === name)) {
    const ratio = rowOf(result, method, quantity, measure).value / Number(value);
    expect.soft(Math.abs(ratio - 1), `${method} ${quantity} ${measure} (${source})`).toBeLessThan(1e-8);
  }
});
