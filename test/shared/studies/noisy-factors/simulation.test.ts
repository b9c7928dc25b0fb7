import { describe, expect, test } from "vitest";
import { expandGrid } from "../../../../shared/experiment/spec/grid.js";
import { gram, Matrix } from "../../../../shared/numerics/index.js";
import { KeyedRandom } from "../../../../shared/numerics/random/random.js";
import { firstStage } from "../../../../shared/estimators/instruments/two-stage-least-squares.js";
import { withDefaults } from "../../../../shared/experiment/spec/settings.js";
import { drawFullSample } from "../../../../shared/studies/noisy-factors/full-sample.js";
import { checkedDesign, type Design, parameters } from "../../../../shared/studies/noisy-factors/parameters.js";
import { paper } from "../../../../shared/studies/noisy-factors/presets.js";
import { drawRotatedSample } from "../../../../shared/studies/noisy-factors/rotated-sample.js";
import { resultOf, rowOf } from "../../../support/cli.js";

const random = new KeyedRandom(new Uint8Array(32).fill(2));
const designOf = (settings: Partial<Design>) => withDefaults(parameters, settings) as Design;

// Method, measure, value and MCSE, from a separate NumPy simulation of the whole panel.
const REFERENCE: Record<string, [string, string, number, number][]> = {
  "--set K=45": [
    ["ols", "bias", -0.333453, 0.000673],
    ["2sls", "bias", -0.271437, 0.000708],
    ["liml", "iqr", 0.240594, 0.00211],
    ["liml", "coverage", 0.96125, 0.00137],
    ["b2sls", "median-bias", -0.0582856, 0.00167],
    ["b2sls-printed", "median-bias", -0.22269, 0.001],
    ["fuller1", "rmse", 0.202652, 0.00237],
    ["fuller4", "bias", -0.0223823, 0.00127],
    ["olive", "rmse", 0.134927, 0.000782],
    ["olive", "mean-se", 0.132259, 0.00019],
    ["gmm2", "bias", -0.158912, 0.000798],
    ["gmm2", "coverage", 0.66255, 0.00334],
  ],
  "--set K=29 --set T=30 --set errors=cross-ar1": [
    ["ols", "sd", 0.137245, 0.000735],
    ["olive", "iqr", 0.24675, 0.00206],
    ["olive", "mean-se", 0.191899, 0.00041],
    ["gmm2", "bias", -0.194466, 0.00115],
  ],
};

test.each(Object.keys(REFERENCE))("agrees with NumPy for %s", async (cell) => {
  const result = await resultOf(`run noisy-factors ${cell} --reps 10000 --threads 1`);
  for (const [method, measure, value, mcse] of REFERENCE[cell]) {
    const ours = rowOf(result, method, "beta", measure);
    expect(Math.abs(ours.value - value), `${method} ${measure}`).toBeLessThan(4 * Math.hypot(mcse, ours.mcse));
  }
});

describe("the rotated panel", () => {
  test.each([
    [1, 3],
    [3, 60],
    [7, 10],
    [8, 10],
  ])("gives W'QW as a projection does, with K = %i and T = %i", (K, T) => {
    const { returns, pair, constant, unexplained } = drawRotatedSample(designOf({ K, T }), random);
    const direct = gram(pair.minus(firstStage(pair, returns.columnRange(1)))).toArray();
    expect(unexplained().toArray()).toEqual(direct.map((value) => expect.closeTo(value, 6)));
    expect(gram(constant).get(0)).toBeCloseTo(T, 10);
  });

  test("has the whole panel's distribution of estimates, on both sides of K = T", async () => {
    const design = "--set T=8 --set K=1,3,6,7,20 --set factor-mean=0.3 --set sigma-v=0.2 --set sigma-e=0.15";
    const { rows } = await resultOf(`run noisy-factors ${design} --set panel=compressed,full --reps 10000 --threads 1`);
    const [rotated, full] = ["compressed", "full"].map((panel) =>
      rows.filter((row) => row.cell.panel === panel && !row.method.endsWith("unit-se")),
    );
    // Heavy tails are detected from the draws, so a row may be unstable in one panel alone.
    const pairs = rotated.map((row, i) => [row, full[i]]).filter((pair) => !pair.some(({ unstable }) => unstable));
    expect(pairs.length).toBeGreaterThan(200);
    for (const [row, other] of pairs) {
      expect(Math.abs(row.value! - other.value!), JSON.stringify(row)).toBeLessThan(
        4.5 * Math.hypot(row.mcse!, other.mcse!),
      );
    }
  });
});

test("cross-ar1 errors are uncorrelated with their neighbours, and have covariance 1/12 two apart", () => {
  const T = 100_000;
  const design = designOf({ K: 2, T, errors: "cross-ar1", "sigma-e": 1, "sigma-x": 0, "factor-mean": 0 });
  const covariance = gram(drawFullSample(design, random).returns, 1 / T);
  const expected = Matrix.fromRows([
    [1, 0, 1 / 12],
    [0, 13 / 12, 0],
    [1 / 12, 0, 1 + 13 / 144],
  ]);
  expect(Math.max(...covariance.minus(expected).toArray().map(Math.abs))).toBeLessThan(0.02);
});

test("flags moments that do not exist, and leaves out the k-class once K reaches T - 1", async () => {
  const { rows, notes } = await resultOf("run noisy-factors --set K=2,58,59 --reps 64 --threads 1");
  const biasesAt = (K: number) => rows.filter((row) => row.cell.K === K && row.measure === "bias");
  const unstableAt = (K: number) => biasesAt(K).flatMap((row) => (row.unstable ? [row.method] : []));
  expect(unstableAt(2)).toEqual(["2sls", "liml", "b2sls", "b2sls-printed", "olive", "gmm2"]);
  expect(unstableAt(58)).toEqual(["liml", "b2sls", "b2sls-printed"]);
  expect(biasesAt(59).map((row) => row.method)).toEqual(["ols", "olive", "gmm2"]);
  expect(notes.map((note) => note.text).join()).toContain("K = 59 instruments needs T > 60, and T = 60");
});

test.each<[string, Partial<Design>]>([
  ["the true factor is always zero", { "sigma-x": 0, "factor-mean": 0 }],
  ["Raise it above 1.0e-7", { "sigma-e": 1e-9 }],
  ["Lower K or T", { K: 100, T: 1e6, panel: "full" }],
])("refuses a design with the message: %s", (message, settings) => {
  expect(() => checkedDesign(designOf(settings))).toThrow(message);
});

test("the presets have exactly the published cells", async () => {
  const nameOf = (table: string, settings: string[]) => `${table} ${settings.toSorted().join(";")}`;
  const lines = (await paper.published()).trim().split(/\r?\n/).slice(1);
  const published = lines.map((line) => line.split(",")).map(([table, cell]) => nameOf(table, cell.split(";")));
  const offered = Object.entries(paper.presets).flatMap(([table, preset]) =>
    [...expandGrid(parameters, preset, {})].map((cell) =>
      nameOf(
        table,
        Object.entries(cell).map((entry) => entry.join("=")),
      ),
    ),
  );
  expect(offered.toSorted()).toEqual([...new Set(published)].toSorted());
});
