import { expect, test } from "vitest";
import { planSimulation } from "../../../../shared/experiment/plan/plan-simulation.js";
import study from "../../../../shared/studies/weak-factors/index.js";
import { rowOf } from "../../../support/cli.js";
import { simulate } from "../../../support/in-process.js";

const plan = (name: string, parameters = {}) =>
  planSimulation({ spec: { study: name, parameters }, origins: {} }, { note() {} });

// From 12,000 full panels in a separate NumPy implementation: the value, then its Monte Carlo standard error.
const AT_M_4 = [
  ["two-pass", "HML", "bias", -0.4232, 0.0105],
  ["two-pass", "HML", "sd", 1.1522, 0.0106],
  ["two-pass", "HML", "mean-se", 1.0457, 0.0047],
  ["two-pass", "HML", "coverage", 0.9393, 0.0022],
  ["two-pass-white", "HML", "mean-se", 0.4046, 0.0014],
  ["two-pass-white", "HML", "coverage", 0.5798, 0.0045],
  ["four-split", "HML", "median-bias", -0.0672, 0.0048],
  ["four-split", "HML", "iqr", 0.5722, 0.0064],
  ["four-split", "HML", "coverage", 0.9185, 0.0025],
  ["four-split2", "HML", "median-bias", -0.1099, 0.0049],
  ["two-pass-wald", "model", "rejection", 0.0563, 0.0021],
  ["four-split-wald", "model", "rejection", 0.0783, 0.0025],
  ["attenuation", "HML", "mean", -0.1329, 0.0004],
  ["omitted-variable", "HML", "mean", -0.2969, 0.0103],
] as const;

test("m = 4 agrees with an independent simulation", { timeout: 60_000 }, () => {
  const result = simulate(study, { m: 4 }, 12_000);
  for (const [method, quantity, measure, value, mcse] of AT_M_4) {
    const gap = Math.abs(rowOf(result, method, quantity, measure).value - value);
    expect(gap, `${method} ${measure}`).toBeLessThan(4 * Math.SQRT2 * mcse);
  }
  expect(rowOf(result, "design", "HML", "mean-squared-beta").value).toBeCloseTo(0.01298384642, 10);
  expect(result.rows.filter(({ failed }) => failed > 0)).toEqual([]);
});

test("without a missing factor there is no omitted-variable term", () => {
  const result = simulate(study, { inflation: 0 }, 50);
  expect(rowOf(result, "omitted-variable", "HML", "sd").value).toBe(0);
  expect(rowOf(result, "attenuation", "HML", "mean").value).toBeLessThan(0);
});

test.each(["compressed", "full"])("with panel = %s, a method's rows do not depend on which others run", (panel) => {
  const all = simulate(study, { panel }, 20).rows;
  for (const name of ["two-pass", "four-split2", "four-split-spec", "attenuation"]) {
    expect(simulate(study, { panel }, 20, { methods: [name] }).rows).toEqual(
      all.filter(({ method }) => method === name),
    );
  }
});

test.each([
  [{ lags: 209 }, /lags = 209 must be below T = 209/],
  [{ weakening: 0 }, /a positive number, or the word m/],
  [{ "correlated-with": "HLM" }, /unknown factor "HLM".*Mkt-RF, SMB, HML/],
  [{ proxy: "1:x:0" }, /rows of numbers/],
  [{ proxy: "1:0:0/0:1" }, /row 2 has 2 numbers. Give each row 3/],
  [{ proxy: "0:0:0" }, /row 1 is zero/],
  [{ proxy: "1:0:0/0:1:0/0:0:1/1:1:1" }, /row 4 .* at most 3 independent rows/],
  [{ m: 100, panel: "full" }, /N = 2,500 by T = 20,900.*panel=compressed/],
])("refuses %o", async (parameters, message) => {
  await expect(plan("weak-factors", parameters)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("every published figure is a row that its table's preset shows", async () => {
  const lines = (await study.paper!.published()).trim().split("\n").slice(1);
  expect(lines).toHaveLength(216);
  for (const [table, { view }] of Object.entries(study.paper!.presets)) {
    const { cells } = (await plan(`anatolyev-mikusheva/${table}`)).experiment;
    const labels = cells.map(({ label }) =>
      Object.entries(JSON.parse(label))
        .map((pair) => pair.join("="))
        .sort(),
    );
    for (const [, cell, method, , measure] of lines.map((line) => line.split(",")).filter(([name]) => name === table)) {
      expect(labels).toContainEqual(cell.split(";").sort());
      expect(view.methods).toContain(method);
      expect(view.measures).toContain(measure);
    }
  }
});
