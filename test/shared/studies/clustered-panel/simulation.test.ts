// The reference figures come from fixtures/reference.py.
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { expandGrid } from "../../../../shared/experiment/spec/grid.js";
import { canonicalJson } from "../../../../shared/experiment/identity/hashing.js";
import { planSimulation } from "../../../../shared/experiment/plan/plan-simulation.js";
import study from "../../../../shared/studies/clustered-panel/index.js";
import { resultOf, rowOf } from "../../../support/cli.js";
import { simulate } from "../../../support/in-process.js";
import { csvOf } from "./support.js";
import { simulation as reference } from "./fixtures/reference.json";

type Rows = Parameters<typeof rowOf>[0];
const slope = (result: Rows, method: string, measure: string) => rowOf(result, method, "slope", measure);
const asymptotic = (result: Rows, method: string) => slope(result, method, "asymptotic-variance").value;

test("a cell with its regressor and history in files agrees with NumPy", async () => {
  const { parameters, files, exact, valueAndMcse } = reference;
  const settings = { ...parameters, regressors: csvOf(files.regressors), history: csvOf(files.history) };
  const flags = Object.entries(settings).flatMap(([name, value]) => ["--set", `${name}=${value}`]);
  const result = await resultOf(["run", "clustered-panel", "--reps", "20000", "--threads", "1", ...flags]);
  for (const [method, value] of Object.entries(exact)) {
    expect(asymptotic(result, method) / value, method).toBeCloseTo(1, 10);
    expect(slope(result, method, "asymptotic-vs-aggregate").value).toBeCloseTo(value / exact.aggregate, 10);
  }
  for (const [method, measures] of Object.entries(valueAndMcse)) {
    for (const [measure, [value, mcse]] of Object.entries(measures)) {
      const gap = Math.abs(slope(result, method, measure).value - value);
      expect(gap, `${method} ${measure}`).toBeLessThan(4 * Math.SQRT2 * mcse);
    }
  }
});

describe("identities", () => {
  test("with one firm a group, aggregates are OLS and the cluster variance is White's, whatever rho is", () => {
    const result = simulate(study, { P: 1, rho: -3 }, 200);
    const same = (a: string, b: string, measure: string) =>
      expect(slope(result, a, measure).value).toBeCloseTo(slope(result, b, measure).value, 12);
    same("aggregate", "ols", "mean-se");
    same("ols-cluster", "ols-white", "mean-se");
    same("aggregate-white", "ols-white", "mean-se");
    same("gls", "ols", "rmse");
  });

  // Eq. 21 as printed is 0/0 in the first two.
  test.each([
    [3, 0.5],
    [11, 0.9],
    [4, -0.3],
  ])("at P = %d and rho = %d, the OLS and GLS ratios are those of equal correlations", (P, rho) => {
    const between = slope(simulate(study, { P, rho: 0 }, 1), "ols", "asymptotic-vs-aggregate").value;
    const result = simulate(study, { P, rho }, 1);
    const k = 1 + (P - 1) * rho;
    const [ols, gls] = ["ols", "gls"].map((method) => slope(result, method, "asymptotic-vs-aggregate").value);
    expect(ols).toBeCloseTo((between * ((1 - rho) * (1 - between) + k * between)) / k, 12);
    expect(gls).toBeCloseTo(between / (between + ((1 - between) * k) / (1 - rho)), 12);
  });

  test("GLS beats the two-step estimators, which beat OLS, and its intervals are exact", () => {
    const result = simulate(study, { heteroskedasticity: 1, scale: "sd", degree: 3 }, 5000);
    for (const method of ["cragg-history", "cragg-polynomial"]) {
      expect(asymptotic(result, method)).toBeGreaterThan(asymptotic(result, "gls"));
      expect(asymptotic(result, method)).toBeLessThan(asymptotic(result, "ols"));
    }
    const { value, mcse } = slope(result, "gls", "coverage");
    expect(Math.abs(value - 0.95)).toBeLessThan(4 * mcse);
  });

  test("the design follows design-seed, and not the seed", () => {
    const variance = (settings: object, seed: string) =>
      asymptotic(simulate(study, settings, 1, { seed }), "cragg-history");
    expect(variance({}, "1")).toBe(variance({}, "2"));
    expect(variance({ "design-seed": 2 }, "1")).not.toBe(variance({}, "1"));
  });

  test("a method's rows do not depend on which others run", () => {
    const all = simulate(study, {}, 50).rows;
    for (const method of ["cragg-history-windmeijer", "cragg-polynomial", "aggregate-white", "ols-cr2"])
      expect(simulate(study, {}, 50, { methods: [method] }).rows).toEqual(all.filter((row) => row.method === method));
  });
});

describe("limits", () => {
  test("the history of a single firm adds nothing to OLS, and a note says so", () => {
    const result = simulate(study, { N: 1, P: 1, T: 9 }, 20);
    expect(slope(result, "cragg-history", "rmse").value).toBeCloseTo(slope(result, "ols", "rmse").value, 12);
    expect(result.notes.join()).toContain("cragg-history drops 2 instruments");
  });

  test.each([
    [{ N: 3 }, 9],
    [{ N: 4 }, 12],
    [{ N: 5 }, 15],
    [{ "history-length": 4 }, 12],
    [{ "history-length": 5 }, 15],
  ])("%o allows %d methods", (settings, count) => {
    const { rows } = simulate(study, settings, 20);
    expect(new Set(rows.map(({ method }) => method)).size).toBe(count);
    expect(rows.every(({ value }) => Number.isFinite(value))).toBe(true);
  });

  test.each([
    [() => ({ N: 2 }), /2 clusters are too few/],
    [() => ({ rho: -0.25 }), /must be above -1\/4/],
    [() => ({ N: 1_000_000 }), /the limit is 2,000,000/],
    [() => ({ regressors: csvOf(reference.files.regressors) }), /has 30 rows.*N × P × T = 125/],
    [() => ({ history: csvOf(reference.files.history) }), /has 60 rows.*1,375/],
    [() => ({ N: 3, P: 1, regressors: csvOf({ x: [2, 2, 2] }) }), /x is constant/],
  ])("refuses a bad cell (%#)", async (parameters, message) => {
    const plan = planSimulation({ spec: { study: study.name, parameters: parameters() }, origins: {} }, { note() {} });
    await expect(plan).rejects.toThrow(message);
  });
});

describe("the paper's tables", async () => {
  const { presets, published } = study.paper!;
  const figures: Record<string, string>[] = parse(await published(), { columns: true });
  const cellOf = (text: string) =>
    expandGrid(
      study.parameters,
      { parameters: Object.fromEntries(text.split(";").map((pair) => pair.split("="))) },
      {},
    )[0];

  test.each(Object.keys(presets))("preset %s has exactly the printed cells", (table) => {
    const printed = figures.filter((figure) => figure.table === table).map(({ cell }) => canonicalJson(cellOf(cell)));
    expect(new Set(expandGrid(study.parameters, presets[table], {}).map(canonicalJson))).toEqual(new Set(printed));
  });

  test("the figures that are free of the regressor's draw agree", () => {
    const exact = figures.filter(({ status }) => status === "exact");
    expect(exact).toHaveLength(20);
    for (const { cell, method, measure, published } of exact) {
      const { value, mcse } = slope(simulate(study, cellOf(cell), 1000, { methods: [method] }), method, measure);
      expect(Math.abs(value - Number(published))).toBeLessThan(4 * Math.SQRT2 * mcse + 1e-10);
    }
  });
});
