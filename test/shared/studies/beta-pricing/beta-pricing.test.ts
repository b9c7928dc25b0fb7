import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { estimateOnData } from "../../../../shared/experiment/plan/analyse.js";
import { planSimulation } from "../../../../shared/experiment/plan/plan-simulation.js";
import ff25 from "../../../../shared/studies/beta-pricing/figures/calibration-ff25-K1.json" with { type: "json" };
import study from "../../../../shared/studies/beta-pricing/index.js";
import { mcgrid, resultOf, rowOf, scratchFolder } from "../../../support/cli.js";
import { simulate } from "../../../support/in-process.js";
import numpy from "./fixtures/numpy-estimates.json" with { type: "json" };

const DATA = {
  study: "beta-pricing",
  returns: "examples/data/portfolios.csv",
  factors: "examples/data/factors.csv",
  riskFree: "RF",
  use: "Mkt-RF,SMB",
};
const FLAGS = `beta-pricing --returns ${DATA.returns} --factors ${DATA.factors} --risk-free RF --use Mkt-RF,SMB`;
const quiet = { note() {} };

describe("on data", () => {
  test("every estimator and test agrees with NumPy", async () => {
    const { rows } = await estimateOnData({ ...DATA, options: { lags: 2 } }, quiet);
    for (const [method, measures] of Object.entries(numpy)) {
      for (const [measure, expected] of Object.entries(measures)) {
        const found = rows.filter((row) => row.method === method && row.measure === measure);
        expect(
          found.map(({ value }, i) => value! / expected[i]),
          `${method} ${measure}`,
        ).toEqual(expected.map(() => expect.closeTo(1, 7)));
      }
    }
  });

  test("with as many coefficients as assets, all the estimators coincide and the tests of fit are left out", async () => {
    const result = await estimateOnData({ ...DATA, assets: "1,13,25" }, quiet);
    for (const method of ["wls", "gls", "ml", "gmm1", "gmm2"]) {
      expect(rowOf(result, method, "SMB", "estimate").value).toBeCloseTo(
        rowOf(result, "ols", "SMB", "estimate").value,
        8,
      );
    }
    expect(result.notes).toContainEqual({ text: expect.stringMatching(/Left out cst-gls, .*gmm1-j: .*both are 3/) });
  });

  test("a short sample keeps OLS and WLS, and says what the rest need", async () => {
    const { rows, notes } = await estimateOnData({ ...DATA, from: "1970-01", to: "1971-12" }, quiet);
    expect([...new Set(rows.map(({ method }) => method))].join(" ")).toBe(
      "ols pricing-error-ols wls pricing-error-wls factor-mean equality-ols equality-wls time-series",
    );
    expect(notes).toContainEqual({ text: expect.stringContaining("needs T > N + K, and T = 24, N = 25, K = 2") });
  });

  test("a characteristic's mean moves the zero-beta rate and nothing else, however large it is", async () => {
    const rowsWith = async (shift: number) => {
      const lines = readFileSync("examples/data/characteristics.csv", "utf8").trim().split(/\r?\n/);
      const [, ...assets] = lines.filter((line) => !line.startsWith("#")).map((line) => line.split(",")[0]);
      const characteristics = join(scratchFolder(), "characteristics.csv");
      writeFileSync(characteristics, ["asset,c", ...assets.map((name, i) => `${name},${shift + (i % 7)}`)].join("\n"));
      return estimateOnData({ ...DATA, options: { characteristics } }, quiet);
    };
    const [near, far] = [await rowsWith(0), await rowsWith(1e7)];
    for (const { method, quantity, measure, value } of near.rows.filter((row) => row.quantity !== "zero-beta"))
      expect(rowOf(far, method, quantity, measure).value, `${method} ${measure}`).toBeCloseTo(value!, 7);
    for (const method of ["ols", "wls", "gls", "ml", "gmm1", "gmm2"]) {
      const [rate, slope] = ["zero-beta", "c"].map((name) => rowOf(near, method, name, "estimate").value);
      expect(rowOf(far, method, "zero-beta", "estimate").value / (rate - 1e7 * slope)).toBeCloseTo(1, 9);
      expect(rowOf(far, method, "zero-beta", "se").value / rowOf(near, method, "c", "se").value / 1e7).toBeCloseTo(
        1,
        4,
      );
    }
  });

  test("a collinear characteristic is refused by name", async () => {
    const [header, ...lines] = readFileSync("examples/data/characteristics.csv", "utf8")
      .trim()
      .split(/\r?\n/)
      .filter((line) => line.split(",").length === 3 && !line.startsWith("#"));
    const characteristics = join(scratchFolder(), "characteristics.csv");
    writeFileSync(
      characteristics,
      [`${header},twice`, ...lines.map((line) => `${line},${2 * Number(line.split(",")[1])}`)].join("\n"),
    );
    await expect(estimateOnData({ ...DATA, options: { characteristics } }, quiet)).rejects.toThrow(
      `twice is collinear with ${header.split(",")[1]}`,
    );
  });

  test("a calibration gives a population with the data's betas and covariances", async () => {
    const file = join(scratchFolder(), "design.json");
    expect((await mcgrid(`calibrate ${FLAGS} --out ${file}`)).status).toBe(0);
    const observed = await estimateOnData(DATA, quiet);
    const [market, size] = ["Mkt-RF", "SMB"].map((factor) => rowOf(observed, "gls", factor, "estimate").value);
    const T = JSON.parse(readFileSync(file, "utf8")).T;
    const simulated = await resultOf(
      `run beta-pricing --set calibration=${file} --set T=${T} --set premium-Mkt-RF=${market} --set premium-SMB=${size} --reps 10`,
    );
    expect(rowOf(simulated, "gls", "SMB", "asymptotic-se").value).toBeCloseTo(
      rowOf(observed, "gls", "SMB", "se").value,
      10,
    );
  });

  test("a calibration whose covariance is singular is refused by field", async () => {
    const calibration = join(scratchFolder(), "design.json");
    writeFileSync(calibration, JSON.stringify({ ...ff25, "factor-covariance": [[0]] }));
    await expect(
      planSimulation({ spec: { study: "beta-pricing", parameters: { calibration } }, origins: {} }, quiet),
    ).rejects.toThrow('"factor-covariance" must be positive definite');
  });

  test("a draw with too few different months fails in every method that inverts their covariance", async () => {
    const result = await resultOf(`bootstrap ${FLAGS} --from 1970-01 --to 1973-08 --reps 1000`);
    const failed = (method: string) => result.rows.find((row) => row.method === method)!.failed;
    expect(failed("ols")).toBe(0);
    // 44 draws from 44 months give at most N + K = 27 different ones with probability 0.40 (Stirling numbers).
    expect(Math.abs(failed("gls") / 1000 - 0.4)).toBeLessThan(0.07);
    for (const method of ["grs", "cst-ml", "lrt"]) expect(failed(method), method).toBe(failed("gls"));
  });

  test("the bootstrap imposes its nulls: GRS's critical value is near F's, and t's near the normal's", async () => {
    const result = await resultOf(`bootstrap ${FLAGS} --assets 1,5,7,13,19,21,25 --reps 4000`);
    const observed = await estimateOnData({ ...DATA, assets: "1,5,7,13,19,21,25" }, quiet);
    expect(rowOf(result, "grs", "model", "statistic").value).toBeCloseTo(
      rowOf(observed, "grs", "model", "statistic").value,
      12,
    );
    // F(7, 471), F(4, 474) and |N(0, 1)| at 95%; the example data is close to normal.
    for (const [method, quantity, asymptotic] of [
      ["grs", "model", 2.029],
      ["cst-ml", "model", 2.391],
      ["gls", "SMB", 1.96],
    ] as const) {
      expect(Math.abs(rowOf(result, method, quantity, "q95").value / asymptotic - 1), method).toBeLessThan(0.1);
    }
  });
});

describe("in simulation", () => {
  // From a separate NumPy implementation that simulates every month, with 40,000 replications or so.
  const reference = readFileSync(join(import.meta.dirname, "fixtures/simulated.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
  const cells = [...new Set(reference.map(([cell]) => cell))];

  test.each(cells)("%s agrees with the reference", (cell) => {
    const result = simulate(study, Object.fromEntries(cell.split(";").map((setting) => setting.split("="))), 3000);
    const expected = reference.filter(([label]) => label === cell);
    expect(expected.length).toBeGreaterThan(40);
    for (const [, method, quantity, measure, value, mcse] of expected) {
      const row = rowOf(result, method, quantity, measure);
      expect(Math.abs(row.value - Number(value)), `${method} ${measure}`).toBeLessThan(
        4.5 * Math.hypot(row.mcse, Number(mcse)) + 1e-6,
      );
    }
  });

  test.each([28, 36])("GRS has its exact size under normality at T = %i, whichever way it is drawn", (T) => {
    const result = simulate(study, { T, "zero-beta": 0 }, 8000, { methods: ["grs"] });
    const { value, mcse } = rowOf(result, "grs", "model", "rejection");
    expect(Math.abs(value - 0.05)).toBeLessThan(4 * mcse);
  });

  test("leaving GMM out changes no other row", () => {
    const methods = ["ols", "wls-robust", "ml", "grs"];
    const all = simulate(study, { T: 60 }, 50).rows.filter(({ method }) => methods.includes(method));
    expect(simulate(study, { T: 60 }, 50, { methods }).rows).toEqual(all);
  });

  test.each([
    [{ distribution: "student-t", df: 4 }, ["ols", "gls"]],
    [{ distribution: "student-t", df: 4.5 }, []],
    [{ T: 28 }, ["gls"]],
    [{ T: 29 }, []],
  ])("%j flags the RMSE, but not the bias, of %j", (settings, flagged) => {
    const { methods } = simulate(study, settings, 20, { methods: ["ols", "gls"] });
    const unstableIn = (measure: string) =>
      methods.filter((method) => method.measurements.some((row) => row.measure === measure && row.unstable));
    expect(unstableIn("rmse").map(({ name }) => name)).toEqual(flagged);
    expect(unstableIn("bias")).toEqual([]);
  });

  test("GMM1 has the estimates of plain ML", () => {
    const result = simulate(study, { T: 60, extras: "all" }, 200);
    expect(rowOf(result, "gmm1", "Mkt-RF", "iqr").value).toBe(rowOf(result, "ml-untruncated", "Mkt-RF", "iqr").value);
  });

  test.each([
    [{ assets: "industry48", "pricing-errors": "alphas" }, "exists only for the assets ff25"],
    [{ assets: "industry48", characteristic: "log-size" }, "exists only for the assets ff25"],
    [{ "power-of": "SMB" }, 'unknown coefficient "SMB"'],
    [{ "premium-Mom": 1 }, 'unknown factor "Mom"'],
    [{ T: 60, lags: 60 }, "lags = 60 must be below T = 60"],
    [{ T: 4, K: 3 }, "No method can run in T=4, K=3"],
  ])("%j is refused before any work", async (parameters, message) => {
    await expect(planSimulation({ spec: { study: "beta-pricing", parameters }, origins: {} }, quiet)).rejects.toThrow(
      message,
    );
  });
});
