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

/** For each measure of an estimator, its mean MCSE over the spread of its values, and the share of runs that flag it. */
function overSeeds(draw: (random: Random) => number, seeds: number, replications: number) {
  const study = defineStudy({ name: "draws", replicate: (_, random) => ({ x: { estimate: draw(random), truth: 0 } }) });
  const runs = Array.from({ length: seeds }, (_, seed) => simulate(study, {}, replications, { seed: String(seed) }));
  return (measure: string) => {
    const rows = runs.map(({ methods }) => methods[0].measurements.find((row) => row.measure === measure)!);
    return {
      ratio: meanOf(rows.map(({ mcse }) => mcse)) / sdOf(rows.map(({ value }) => value)),
      flagged: meanOf(rows.map(({ unstable }) => Number(unstable))),
      warned: meanOf(runs.map(({ notes }) => Number(notes.some((note) => /^Warning: .*heavy.*median/.test(note))))),
    };
  };
}

const whole = (random: Random, count: number) => Math.floor(count * random.uniform());

test.each<[string, (random: Random) => number, string[]]>([
  ["a coin", (random) => whole(random, 2), ["bias", "median-bias"]],
  ["twenty values", (random) => whole(random, 20), ["bias", "sd", "median-bias", "iqr", "decile-range"]],
  ["rounded normal draws", (random) => Math.round(30 * random.normal()) / 30, ["median-bias", "iqr", "decile-range"]],
  ["two clusters with a gap", (random) => whole(random, 2) + random.normal() / 100, ["median-bias"]],
  ["t(3)", (random) => random.studentT(3), ["bias", "mae", "median-bias", "iqr", "decile-range"]],
])("the MCSEs of discrete and heavy-tailed draws match the spread over seeds: %s", (_, draw, measures) => {
  const of = overSeeds(draw, 200, 1000);
  // A quantile on the very edge between two values can claim only π/4 of its error, and the spread is known to 5%.
  for (const measure of measures) expect(Math.abs(Math.log(of(measure).ratio)), measure).toBeLessThan(0.35);
});

test.each<[string, (random: Random) => number, number]>([
  ["t(3)", (random) => random.studentT(3), 4],
  ["Pareto(2.8), far from zero", (random) => 1e6 + 1e-3 * random.uniform() ** (-1 / 2.8), 4],
  ["a ratio of normals", (random) => random.normal() / random.normal(), 2],
])("heavy tails flag the rows that need the missing moment: %s", (_, draw, missing) => {
  const of = overSeeds(draw, 20, 10_000);
  for (const measure of ["sd", "rmse"]) expect(of(measure).flagged).toBeGreaterThanOrEqual(0.75);
  expect(of("sd").warned).toBeGreaterThanOrEqual(of("sd").flagged);
  if (missing === 2) expect(of("bias").flagged).toBe(1);
  else expect(of("bias").flagged).toBeLessThanOrEqual(0.25);
  expect(of("median-bias").flagged).toBe(0);
});

test.each<[string, (random: Random) => number]>([
  ["exponential", (random) => random.gamma(1)],
  ["chi-square(1)", (random) => random.chiSquare(1)],
  ["bounded and skewed", (random) => random.uniform() ** 20],
  ["geometric", (random) => Math.floor(2 * random.gamma(1))],
  ["a rare event", (random) => Number(random.uniform() < 0.001)],
  ["a rare loss", (random) => (random.uniform() < 0.005 ? random.gamma(1) : 0)],
])("draws that have their moments raise no alarm: %s", (_, draw) => {
  for (const replications of [300, 5000]) expect(overSeeds(draw, 20, replications)("sd").warned).toBe(0);
});
