import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { arrangeRegressors, fitJointly, modelPair } from "../../../../shared/estimators/model-pairs/model-pair.js";
import { expandGrid } from "../../../../shared/experiment/spec/grid.js";
import { withDefaults } from "../../../../shared/experiment/spec/settings.js";
import { tradedComparison } from "../../../../shared/studies/model-comparison/comparison.js";
import study from "../../../../shared/studies/model-comparison/index.js";
import { methods } from "../../../../shared/studies/model-comparison/methods.js";
import type { Settings } from "../../../../shared/studies/model-comparison/parameters.js";
import { draw, observables, prepare } from "../../../../shared/studies/model-comparison/sample.js";
import { rowOf } from "../../../support/cli.js";
import { simulate } from "../../../support/in-process.js";
import { randomFor } from "../../../support/numerics.js";

test.each([
  { version: 3, kappa: -2 },
  { version: 2, mu: 0.5, lags: 2, N: 25 },
  { version: 2, models: "non-nested" },
])("never forming the returns changes no statistic: %o", (settings) => {
  const design = prepare(withDefaults(study.parameters, settings) as Settings);
  const sample = draw(design, randomFor(1));
  const { returns, factors } = observables(design, sample);
  const pair = modelPair(arrangeRegressors(factors, design.overlap), design.overlap);
  const literal = tradedComparison(
    () => pair,
    () => fitJointly(pair, returns),
    design.lags,
  );
  const nested = "models" in settings ? [] : (["extraAlphas", "extraLoadings", "direction"] as const);
  for (const name of ["joint", "maxIndividual", ...nested] as const) {
    expect(sample[name]() / literal[name]()).toBeCloseTo(1, 8);
  }
});

// Values and MCSEs from 20,000 replications of a separate NumPy implementation.
test.each([
  {
    settings: { version: 2 },
    rows: [
      ["joint", "q95", 6.2240748, 0.05975],
      ["max-individual", "q95", 5.0433183, 0.04921],
      ["max-individual", "rejection", 0.0222, 0.001042],
      ["extra-alphas", "q95", 6.176325, 0.05891],
      ["extra-loadings", "q95", 4991.0136, 13.02],
      ["direction", "q95", 54.526984, 0.1552],
      ["two-test", "rejection", 0.0549, 0.001611],
      ["union", "rejection", 0.0549, 0.001611],
    ],
  },
  {
    settings: { version: 2, models: "non-nested", general: "gls", lags: 1 },
    rows: [
      ["joint", "q95", 5.6443618, 0.05951],
      ["joint-paper-df", "rejection", 0.01645, 0.0008994],
      ["max-individual", "q95", 4.4161616, 0.04969],
    ],
  },
] as const)("agrees with NumPy at $settings", ({ settings, rows }) => {
  const result = simulate(study, settings, 5000);
  for (const [method, measure, value, mcse] of rows) {
    const row = rowOf(result, method, "model", measure);
    expect(Math.abs(row.value - value), `${method} ${measure}`).toBeLessThan(4 * mcse * Math.sqrt(1 + 20_000 / 5000));
  }
});

test("leaves out only the tests that the sample is too short for", () => {
  const { rows } = simulate(study, { T: 50, N: 25 }, 20);
  expect([...new Set(rows.map(({ method }) => method))]).toEqual([
    "joint",
    "individual",
    "max-individual",
    "extra-alphas",
    "direction",
    "union",
  ]);
  expect(() => simulate(study, { T: 28, N: 25 }, 1)).toThrow("Raise T above 28");
  expect(() => simulate(study, { lags: 250 }, 1)).toThrow("must be below T = 250");
});

test("every published figure belongs to its preset, and the constants are as printed", async () => {
  const paper = study.paper!;
  const figures: Record<string, string>[] = parse(await paper.published(), { columns: true });
  expect(figures).toHaveLength(140);
  for (const { table, cell, method, quantity, measure, published } of figures) {
    const label = Object.fromEntries(cell.split(";").map((pair) => [pair.split("=")[0], Number(pair.split("=")[1])]));
    expect(expandGrid(study.parameters, paper.presets[table], {})).toContainEqual(label);
    expect(paper.presets[table].methods).toContain(method);
    if (measure === "q95") continue;
    expect(rowOf(simulate(study, label, 1), method, quantity, measure).value).toBeCloseTo(Number(published), 2);
  }
});

test("max-individual is a test at 5%, though each asset is tested at 5% / N", () => {
  const design = prepare(withDefaults(study.parameters, { N: 5 }) as Settings);
  // R: qchisq(0.99, 1)
  expect(methods(design)["max-individual"]).toMatchObject({ level: 0.05, criticalValue: expect.closeTo(6.634897, 5) });
});
