import { expect, test } from "vitest";
import { resultOf, rowOf } from "../support/cli.js";
import { folderWith } from "../support/studies.js";

function expectNear(row: { value: number; mcse: number }, known: number, slack = 0) {
  expect(Math.abs(row.value - known)).toBeLessThan(4 * row.mcse + slack);
}

test("Dickey-Fuller quantiles are the tabulated critical values", async () => {
  // MacKinnon's (2010) response surfaces at T = 100, for 1%, 5% and 10%.
  const tabulated = {
    none: [-2.588, -1.944, -1.614],
    constant: [-3.498, -2.891, -2.582],
    trend: [-4.052, -3.455, -3.153],
  };
  const result = await resultOf("run examples/dickey-fuller.yaml --set T=100 --set rho=1 --reps 40000");
  for (const [method, values] of Object.entries(tabulated)) {
    ["q1", "q5", "q10"].forEach((measure, i) => expectNear(rowOf(result, method, "model", measure), values[i]));
    expectNear(rowOf(result, method, "model", "rejection"), 0.05);
  }
});

test("the biases of a predictive regression are Kendall's and Stambaugh's", async () => {
  const [T, rho, correlation] = [100, 0.5, -0.9];
  const result = await resultOf(`run examples/stambaugh.ts --set T=${T} --set rho=${rho} --reps 20000`);
  // The formulas leave out terms of order 1/T².
  const [kendall, slack] = [-(1 + 3 * rho) / T, 5 / T ** 2];
  expectNear(rowOf(result, "autoregression", "rho", "bias"), kendall, slack);
  expectNear(rowOf(result, "ols", "beta", "bias"), correlation * kendall, slack);
  expectNear(rowOf(result, "corrected", "beta", "bias"), 0, slack);
});

test("the bootstrap standard error of a mean is the exact one, for iid and stationary draws", async () => {
  const T = 60;
  const y = Array.from({ length: T }, (_, t) => 0.3 + Math.sin(t / 4) + ((t * t) % 7) / 7);
  const mean = y.reduce((sum, value) => sum + value) / T;
  const circular = (lag: number) =>
    y.reduce((sum, value, t) => sum + (value - mean) * (y[(t + lag) % T] - mean), 0) / T;
  // Two draws `lag` apart share a block with probability (1 - 1/length)^lag, and are independent otherwise.
  const exactSe = (length: number) =>
    Math.sqrt(
      y.reduce((sum, _, lag) => sum + (lag ? 2 : 1) * (1 - lag / T) * (1 - 1 / length) ** lag * circular(lag), 0) / T,
    );
  const folder = folderWith({ "y.csv": `y\n${y.join("\n")}\n` });
  for (const [flags, length] of [
    ["--resample iid", 1],
    ["--block-length 5", 5],
  ] as const) {
    const result = await resultOf(`bootstrap examples/sharpe-ratio.ts --data ${folder}/y.csv --variables y ${flags}`);
    expectNear(rowOf(result, "mean", "parameter", "bootstrap-se"), exactSe(length));
    const sharpe = mean / Math.sqrt((circular(0) * T) / (T - 1));
    expect(rowOf(result, "sharpe", "parameter", "estimate").value).toBeCloseTo(sharpe, 12);
  }
});
