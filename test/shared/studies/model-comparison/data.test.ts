import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { estimateOnData } from "../../../../shared/experiment/plan/analyse.js";
import { planBootstrap } from "../../../../shared/experiment/plan/plan-bootstrap.js";
import { crossProduct, Matrix, symmetricEigen } from "../../../../shared/numerics/index.js";
import { firstPass } from "../../../../shared/estimators/first-pass.js";
import {
  populationUnder,
  refit,
  requireFullRank,
} from "../../../../shared/studies/model-comparison/bootstrap-population.js";
import { fitObserved } from "../../../../shared/studies/model-comparison/observed-fit.js";
import { resultOf, ROOT, rowOf, scratchFolder } from "../../../support/cli.js";
import { expectMatrix } from "../../../support/numerics.js";
import reference from "./reference.json" with { type: "json" };

const FACTORS = join(ROOT, "examples/data/factors.csv");
const quiet = { note() {} };

function request(options: object = {}, changes: object = {}) {
  return {
    study: "model-comparison",
    returns: join(ROOT, "examples/data/portfolios.csv"),
    factors: [FACTORS],
    riskFree: "RF",
    assets: "1,7,13,19,25",
    to: "1973-12",
    use: "Mkt-RF",
    options: { versus: "Mkt-RF,SMB,HML", ...options },
    ...changes,
  };
}

/** The example's first five portfolios, with one factor as a sixth asset. */
function withFactorAsAsset(factor: string) {
  const lines = (path: string) =>
    readFileSync(path, "utf8")
      .split("\n")
      .filter((line) => /^(,|\d{6},)/.test(line));
  const factors = lines(FACTORS).map((line) => line.split(","));
  const rows = lines(request().returns).map((line, t) =>
    [...line.split(",").slice(0, 6), factors[t][factors[0].indexOf(factor)]].join(","),
  );
  const returns = join(scratchFolder(), "returns.csv");
  writeFileSync(returns, rows.join("\n"));
  return { returns, assets: undefined, riskFree: undefined };
}

describe("estimate", () => {
  // reference.py, beside this file, wrote these figures.
  test.each(reference)("agrees with stacked GMM: $use against $versus, $general", async ({ use, rows, ...options }) => {
    const result = await estimateOnData(request(options, { use }), quiet);
    for (const [key, value] of Object.entries(rows)) {
      const [method, quantity, measure] = key.split(",");
      expect(rowOf(result, method, quantity, measure).value / value, key).toBeCloseTo(1, 7);
    }
  });

  test.each([
    [{ versus: "Mkt-RF" }, { use: "Mkt-RF,SMB" }, "adds no factor to --use"],
    [{ lags: 120 }, {}, "lags = 120 must be below T = 120"],
    [{}, { to: "1964-08" }, "it needs T > 8"],
    [{ general: "ols" }, { assets: "1,2" }, "2 assets cannot compare general models"],
  ])("refuses %o %o", async (options, changes, message) => {
    await expect(estimateOnData(request(options, changes), quiet)).rejects.toThrow(message);
  });

  test("an asset that is a factor of both models has no test, and the others keep theirs", async () => {
    const data = withFactorAsAsset("Mkt-RF");
    const traded = await estimateOnData(request({}, data), quiet);
    expect(traded.notes.map(({ text }) => text).join()).toContain("Left out of the assets: Mkt-RF");
    expect(traded.rows.find(({ method, measure }) => method === "joint" && measure === "df")?.value).toBe(5);
    const { rows, notes } = await estimateOnData(request({ general: "gls" }, data), quiet);
    expect(rows.filter(({ method, measure }) => method === "individual" && measure === "se")).toHaveLength(5);
    expect(notes.map(({ text }) => text).join()).toContain("No individual test for Mkt-RF");
  });

  test("warns of demeaned factors, unless they are general", async () => {
    const months = readFileSync(FACTORS, "utf8")
      .match(/^\d{6},.*/gm)!
      .slice(0, 120)
      .map((line) => line.split(",").map(Number));
    const demeaned = (row: number[], j: number) => row[j] - months.reduce((sum, other) => sum + other[j], 0) / 120;
    const lines = months.map((row) => [row[0], ...[1, 2, 3].map((j) => demeaned(row, j).toFixed(2))].join());
    const file = join(scratchFolder(), "demeaned.csv");
    writeFileSync(file, ["date,Mkt-RF,SMB,HML", ...lines].join("\n"));
    const warns = async (options: object, factors: string) => {
      const { notes } = await estimateOnData(request(options, { factors: [factors], riskFree: undefined }), quiet);
      return notes.some(({ text }) => text.includes("every factor has a mean of zero"));
    };
    expect([await warns({}, file), await warns({ general: "ols" }, file), await warns({}, FACTORS)]).toEqual([
      true,
      false,
      false,
    ]);
  });

  test("with an extra factor as an asset, leaves out the tests that invert the residuals' covariance", async () => {
    const result = await estimateOnData(request({}, withFactorAsAsset("SMB")), quiet);
    expect(rowOf(result, "joint", "model", "df").value).toBe(6);
    expect(result.notes.map(({ text }) => text).join()).toContain(
      "Left out extra-loadings, direction, two-test, union",
    );
  });
});

describe("bootstrap", () => {
  async function planned(options: object, changes: object = {}) {
    const notes: string[] = [];
    const { experiment, blobs } = await planBootstrap(request(options, changes), { note: (text) => notes.push(text) });
    const data = JSON.parse(Buffer.from(blobs.get(experiment.work.data)!).toString());
    return { data, notes: notes.join("\n"), twoPasses: experiment.cells[0].twoPasses };
  }

  test("warns when auto would not choose the paper's null", async () => {
    expect((await planned({})).notes).toContain("--null auto would choose zero-alphas");
    const auto = await planned({ null: "auto" });
    expect(auto.data.hypothesis).toBe("zero-alphas");
    expect(auto.notes).not.toContain("Warning");
  });

  test("centres on the mean only when asked, or when the models are not nested", async () => {
    expect((await planned({})).twoPasses).toBe(false);
    expect((await planned({ centre: "mean" })).twoPasses).toBe(true);
    expect(await planned({ versus: "SMB", null: "auto" })).toMatchObject({
      twoPasses: true,
      data: { hypothesis: "zero-loadings" },
    });
    await expect(planned({ versus: "SMB", null: "zero-alphas" })).rejects.toThrow("needs nested models");
  });

  test.each([
    ["1974-05", 5],
    ["1974-06", 6],
  ])("blocks default to the cube root of T, rounded up, to %s", async (to, blockLength) => {
    expect((await planned({ resample: "block" }, { to })).data.resampling.blockLength).toBe(blockLength);
  });

  test.each([
    ["zero-loadings", 0, "Mkt-RF"],
    ["zero-loadings", 0, "Mom,Mkt-RF"],
    ["zero-loadings", 1, "Mom,Mkt-RF"],
    ["zero-alphas", 0, "Mkt-RF"],
    ["zero-alphas", 2, "Mkt-RF"],
  ] as const)("%s with %i lags on %s has the right population", async (hypothesis, lags, use) => {
    const { data } = await planned({ lags }, { use });
    const population = populationUnder(hypothesis, data, fitObserved(data));
    const all = Matrix.from(data.T, 1, (t) => t);
    const { estimate, covariance } = refit(population, { factorRows: all, residualRows: all }, data);
    if (hypothesis === "zero-loadings") {
      // In their own order the residuals bring back the data, less the alphas, which cancel in the difference.
      const observed = fitObserved(data).comparison.difference();
      expectMatrix(estimate, observed.estimate, 1e-9);
      expectMatrix(covariance, observed.covariance, 1e-9);
    } else {
      const regressors = population.regressors.shiftColumns(population.origin!, -1);
      const { alphas } = firstPass(regressors.columnRange(2), regressors.column(1));
      expect(crossProduct(alphas, alphas).get(0)).toBeLessThan(1e-24);
      expect(crossProduct(estimate, estimate).get(0)).toBeLessThan(1e-24);
    }
  });

  test.each([
    ["zero-loadings", "Mkt-RF", 6],
    ["zero-loadings", "Mom,Mkt-RF", 5],
    ["zero-alphas", "Mkt-RF", 4],
  ] as const)("%s on %s needs %i different rows of residuals for five assets", async (hypothesis, use, fewest) => {
    const { data } = await planned({}, { use, to: "1965-03" });
    const population = populationUnder(hypothesis, data, fitObserved(data));
    const cycle = (length: number) => Matrix.from(data.T, 1, (t) => t % length);
    const drawOf = (distinct: number) => ({ factorRows: cycle(data.T - 2), residualRows: cycle(distinct) });
    const leastShare = (distinct: number) => {
      const { values } = symmetricEigen(refit(population, drawOf(distinct), data).covariance);
      return values[0] / values[data.N - 1];
    };
    expect(leastShare(fewest)).toBeGreaterThan(1e-8);
    expect(leastShare(fewest - 1)).toBeLessThan(1e-13);
    expect(() => requireFullRank(population, drawOf(fewest))).not.toThrow();
    expect(() => requireFullRank(population, drawOf(fewest - 1))).toThrow("too few different periods");
  });

  test("a short sample's singular draws are all caught by counting their periods", async () => {
    const { failures } = await resultOf(
      "bootstrap model-comparison --returns examples/data/portfolios.csv --factors examples/data/factors.csv " +
        "--to 1966-12 --use Mkt-RF --versus Mkt-RF,SMB,HML --reps 1000 --threads 1",
    );
    expect(failures.map(({ method, reason }) => `${method}: ${reason}`)).toEqual([
      "joint: the draw has too few different periods",
      "max-individual: the draw has too few different periods",
    ]);
  });

  test("draws that are centred on their mean give the same rows for any threads and shards", async () => {
    const command =
      "bootstrap model-comparison --returns examples/data/portfolios.csv --factors examples/data/factors.csv " +
      "--risk-free RF --assets 1,13,25 --use Mkt-RF,SMB --versus Mkt-RF,HML --resample stationary --reps 500";
    const [one, two] = await Promise.all([
      resultOf(`${command} --threads 1`),
      resultOf(`${command} --threads 2 --shard-size 37`),
    ]);
    expect(two.rows).toEqual(one.rows);
    expect(rowOf(one, "joint", "model", "q95")).toMatchObject({ n: 500, failed: 0 });
  });

  const vintage = join(process.env.MCGRID_TEST_DATA ?? join(ROOT, "../shared/data"), "vintage_2015");
  test("reproduces the paper's application on French's 2015 files", async ({ skip }) => {
    skip(!existsSync(vintage), "French's files are not at hand");
    const result = await resultOf(
      `bootstrap model-comparison --returns ${vintage}/25_Portfolios_5x5.csv --factors ${vintage}/F-F_Research_Data_Factors.csv ` +
        "--risk-free RF --from 1979-01 --to 2014-12 --assets 1,7,13,19,25 --use Mkt-RF --versus Mkt-RF,SMB,HML --centre mean",
    );
    // From a separate NumPy implementation, whose 20,000 draws have an MCSE of 0.041; these 10,000 have 0.058.
    expect(rowOf(result, "joint", "model", "statistic").value).toBeCloseTo(8.95954407762, 8);
    expect(Math.abs(rowOf(result, "joint", "model", "q95").value - 6.4077)).toBeLessThan(4 * Math.hypot(0.041, 0.058));
  });
});
