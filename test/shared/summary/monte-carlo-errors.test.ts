// An MCSE claims to be the spread of its figure over repeated experiments, so that is what it is compared with.
import { expect, test } from "vitest";
import type { Random } from "../../../shared/numerics/index.js";
import { defineStudy } from "../../../shared/study/define-study.js";
import { rowOf } from "../../support/cli.js";
import { simulate } from "../../support/in-process.js";
import { meanOf, sdOf } from "../../support/numerics.js";

const EXPERIMENTS = 400;
const REPLICATIONS = 2000;

/** Errors of mean zero and variance one. */
const NOISE: Record<string, (random: Random) => number> = {
  normal: (random) => random.normal(),
  "Laplace, of kurtosis 6": (random) => (random.gamma(1) - random.gamma(1)) / Math.SQRT2,
  "exponential, of kurtosis 9": (random) => random.gamma(1) - 1,
};

function studyOf(noise: (random: Random) => number) {
  const sample = (random: Random, centre: number) => ({
    estimate: centre + 0.5 + noise(random),
    se: 0.5 + random.gamma(2) / 4,
  });
  return defineStudy({
    name: "errors",
    parameters: {},
    draw: (_, random) => sample(random, 1),
    drawNull: (_, random) => sample(random, 0),
    methods: () => ({
      estimator: {
        kind: "estimator",
        quantities: ["b"],
        truth: 1,
        asymptoticSe: 0.8,
        powerOf: "b",
        ratios: [{ measure: "relative-mse", of: "mse", over: 4 }],
        measures: [
          "mean",
          "bias",
          "relative-bias",
          "sd",
          "rmse",
          "mae",
          "median-bias",
          "iqr",
          "decile-range",
          "mean-se",
          "mean-variance",
          "se-rmse",
          "coverage",
          "rejection",
        ],
        compute: (fit) => fit,
      },
      test: { kind: "statistic", criticalValue: 3, compute: ({ estimate }) => estimate },
      pivot: {
        kind: "bootstrap-coefficients",
        quantities: ["b"],
        observed: { estimate: 1, se: 0.7 },
        compute: (fit) => fit,
      },
    }),
  });
}

test.each(Object.keys(NOISE))("every MCSE matches the spread over repeated experiments: %s", (name) => {
  const study = studyOf(NOISE[name]);
  const experiments = Array.from(
    { length: EXPERIMENTS },
    (_, seed) => simulate(study, {}, REPLICATIONS, { seed: String(seed) }).rows,
  );
  const ratios = experiments[0]
    .map(({ method, measure }, i) => {
      const claimed = Math.sqrt(meanOf(experiments.map((rows) => rows[i].mcse ** 2)));
      return { row: `${method} ${measure}`, ratio: claimed / sdOf(experiments.map((rows) => rows[i].value)) };
    })
    .filter(({ row }) => row !== "pivot estimate");
  expect(ratios).toHaveLength(27);
  // The spread of 400 figures is itself known to 1/√800 = 3.5%; this allows four times that.
  expect(ratios.filter(({ ratio }) => !(Math.abs(Math.log(ratio)) < 0.14))).toEqual([]);
});

test("the measures of a normal estimator have their known values", () => {
  const result = simulate(studyOf(NOISE.normal), {}, 20_000);
  const known = {
    mean: 1.5,
    bias: 0.5,
    "relative-bias": 0.5,
    sd: 1,
    rmse: Math.sqrt(1.25),
    "relative-mse": 1.25 / 4,
    mae: 0.895593,
    "median-bias": 0.5,
    iqr: 1.34898,
    "decile-range": 2.563103,
    "mean-se": 1,
    "mean-variance": 1.125,
    "se-rmse": Math.sqrt(0.165),
  };
  for (const [measure, value] of Object.entries(known)) {
    const row = rowOf(result, "estimator", "b", measure);
    expect(Math.abs(row.value - value), measure).toBeLessThan(4 * row.mcse);
  }
  const [rejection, q95] = [rowOf(result, "test", "model", "rejection"), rowOf(result, "test", "model", "q95")];
  expect(Math.abs(rejection.value - 0.066807)).toBeLessThan(4 * rejection.mcse);
  expect(Math.abs(q95.value - 3.144854)).toBeLessThan(4 * q95.mcse);
});
