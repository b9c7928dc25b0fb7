import { describe, expect, test } from "vitest";
import { prepareCell } from "../../../../shared/experiment/plan/prepare-cell.js";
import { chiSquare, studentT } from "../../../../shared/numerics/distributions.js";
import { withScratch } from "../../../../shared/numerics/index.js";
import type { Random } from "../../../../shared/numerics/random/random.js";
import { defineStudy } from "../../../../shared/study/define-study.js";
import { cellResult } from "../../../../shared/summary/cell-result.js";
import { Summary } from "../../../../shared/summary/summary.js";
import { validateLayout } from "../../../../shared/summary/validate.js";
import { replicate } from "../../../../worker/compute/replicate.js";
import { cellOf, simulate, workOf } from "../../../support/in-process.js";
import { meanOf as mean, sdOf as sd } from "../../../support/numerics.js";
import { planOf, studyWith } from "../../../support/studies.js";

const deviations = (x: number[], centre = mean(x)) => x.map((value) => value - centre);
const squares = (x: number[]) => x.map((value) => value * value);
const shareOf = <T>(list: T[], holds: (item: T) => boolean) => list.filter(holds).length / list.length;

/** The delta method's error of log(mean a / mean b), straight from the draws. */
function logRatioError(a: number[], b: number[]) {
  const [meanA, meanB] = [mean(a), mean(b)];
  return sd(a.map((value, i) => value / meanA - b[i] / meanB)) / Math.sqrt(a.length);
}

function run<Drawn>(outcomes: (random: Random, replication: number) => Drawn, replications: number, work = {}) {
  const drawn: Drawn[] = [];
  const study = defineStudy({ name: "mine", replicate: (_, random, r) => (drawn[r] = outcomes(random, r)) as never });
  const result = simulate(study, {}, replications, work);
  const row = (method: string, measure: string, quantity?: string) =>
    result.methods
      .find(({ name }) => name === method)!
      .measurements.find((it) => it.measure === measure && (!quantity || it.quantity === quantity))!;
  return { ...result, study, drawn, row };
}

const RATIOS = ["relative-precision", "mse-ratio"];
const MEASURES = [...RATIOS, "mse", "model-se", "model-se-error", "interval-width", "bias-eliminated-coverage"];

/** Two estimators of the mean of 12 exponential draws. The baseline comes later, and fails where the sample is large. */
function skewed(random: Random) {
  const x = new Array(12).fill(0).map(() => -Math.log(random.uniform()));
  const common = { truth: 1, se: sd(x) / Math.sqrt(12), baseline: "all", measures: MEASURES };
  return {
    most: { estimate: 0.9 * mean(x.slice(2)), ...common },
    all: { estimate: x[0] > 3 ? NaN : mean(x), ...common },
  };
}

describe("on skewed draws", () => {
  const { row, drawn, study } = run(skewed, 3000);
  const near = (measure: string, value: number, mcse?: number) => {
    expect(row("most", measure).value / value).toBeCloseTo(1, 10);
    if (mcse) expect(row("most", measure).mcse / mcse).toBeCloseTo(1, 8);
  };

  test("comparisons equal their formulas, on the replications in which both methods succeed", () => {
    const both = drawn.filter(({ all }) => !Number.isNaN(all.estimate));
    const [own, base] = (["most", "all"] as const).map((name) => both.map((it) => it[name].estimate - 1));
    const ratio = (sd(base) / sd(own)) ** 2;
    const error = logRatioError(squares(deviations(base)), squares(deviations(own)));
    near("relative-precision", 100 * (ratio - 1), 100 * ratio * error);
    const mseRatio = mean(squares(own)) / mean(squares(base));
    near("mse-ratio", mseRatio, mseRatio * logRatioError(squares(own), squares(base)));
    expect(row("most", "mse-ratio").baselineFailed).toBe(3000 - both.length);
    expect(both.length).toBeLessThan(2950);
    expect(RATIOS.map((measure) => row("all", measure))).toMatchObject([
      { value: 0, mcse: 0 },
      { value: 1, mcse: 0 },
    ]);
  });

  test("the measures of one method equal their formulas", () => {
    const [estimates, se] = (["estimate", "se"] as const).map((field) => drawn.map(({ most }) => most[field]));
    const modelSe = Math.sqrt(mean(squares(se)));
    const ratio = modelSe / sd(estimates);
    near("mse", mean(squares(deviations(estimates, 1))));
    near("model-se", modelSe);
    near("model-se-error", 100 * (ratio - 1), 50 * ratio * logRatioError(squares(se), squares(deviations(estimates))));
    near("interval-width", 2 * 1.959963984540054 * mean(se));
    const covers = deviations(estimates).map((gap, r) => Math.abs(gap) <= 1.959963984540054 * se[r]);
    near("bias-eliminated-coverage", shareOf(covers, Boolean));
  });

  test("each MCSE is the spread of its figure over seeds", () => {
    const runs = Array.from({ length: 200 }, (_, seed) => run(skewed, 400, { seed: String(seed) }));
    for (const measure of MEASURES) {
      const rows = runs.map((it) => it.row("most", measure));
      const ratio = Math.sqrt(mean(squares(rows.map(({ mcse }) => mcse)))) / sd(rows.map(({ value }) => value));
      // The spread of 200 figures has an error of 5%.
      expect(Math.abs(ratio - 1), measure).toBeLessThan(0.16);
    }
  });

  test.each([false, true])("shards merge to the same bits in any order (histograms: %s)", (histograms) => {
    withScratch(() => {
      const cell = prepareCell(study, workOf(study), cellOf(), new Map());
      validateLayout(cell.layout);
      const part = (start: number, end: number) => replicate(cell, { start, end }, { histograms, stopAt: Infinity });
      const merged = new Summary(cell.layout);
      for (const shard of [part(333, 700), part(0, 1), part(1, 333)]) merged.absorb(shard.toMessage());
      expect(cellResult(0, merged)).toEqual(cellResult(0, part(0, 700)));
    });
  });
});

describe("a baseline", () => {
  const against = (own: (z: number, random: Random) => object, work = {}) =>
    run(
      (random) => {
        const z = random.normal();
        return {
          base: { estimate: [z, 5 * z], truth: 0, quantities: ["a", "b"], measures: ["truth"] },
          m: { truth: 0, quantities: ["a"], baseline: "base", ...own(z, random) },
        };
      },
      2000,
      work,
    );

  test("is matched by the names of its quantities", () => {
    const { row, notes } = against((z) => ({ estimate: [z, z], quantities: ["b", "c"] }));
    expect(row("m", "relative-precision", "b")).toMatchObject({ value: expect.closeTo(2400, 8), mcse: 0 });
    expect(row("m", "mse-ratio", "c")).toBeUndefined();
    expect(notes.join()).toMatch(/Warning: left out the comparison of m on c/);
  });

  test("that --methods leaves out costs only the comparisons", () => {
    const [whole, alone] = [{}, { methods: ["m"] }].map((work) => against((z) => ({ estimate: z }), work));
    expect(alone.rows).toEqual(whole.rows.filter((it) => it.method === "m" && !RATIOS.includes(it.measure)));
    expect(alone.notes.join()).toMatch(/baseline base, which is not among the methods that run/);
  });

  test("on a scale far from the method's does not give too small an error", () => {
    const relativeError = (scale: number) => {
      const { value, mcse } = against((_, random) => ({ estimate: scale * random.normal() })).row("m", "mse-ratio");
      return mcse / value;
    };
    expect(relativeError(1e4) / relativeError(1)).toBeCloseTo(1, 5);
    for (const scale of [1e-12, 1e9]) expect(relativeError(scale) / relativeError(1)).toBeCloseTo(Math.SQRT2, 1);
  });

  test("with heavy tails makes the comparison unstable", () => {
    const { row } = run(
      (random) => ({
        m: { estimate: random.normal(), truth: 0, baseline: "cauchy" },
        cauchy: { estimate: random.normal() / random.normal(), truth: 0 },
      }),
      2000,
    );
    expect(["sd", ...RATIOS].map((measure) => row("m", measure).unstable)).toEqual([false, true, true]);
  });
});

describe("a study's own interval", () => {
  test("gives coverage and width, with or without an estimate, in either form", () => {
    const interval = (z: number) => ({ lower: z - 1, upper: z + Math.abs(z) });
    const { row, drawn, rows } = run((random) => {
      const z = random.normal();
      return { alone: { ...interval(z), truth: 0, level: 0.8 }, m: { estimate: z, se: 9, ...interval(z), truth: 0 } };
    }, 500);
    const ends = drawn.map(({ alone }) => alone);
    const coverage = shareOf(ends, ({ lower, upper }) => lower <= 0 && upper >= 0);
    expect(row("alone", "coverage")).toMatchObject({ value: coverage, level: 0.8 });
    expect(row("m", "coverage")).toMatchObject({ value: coverage, level: 0 });
    expect(row("alone", "interval-width").value).toBeCloseTo(mean(ends.map(({ lower, upper }) => upper - lower)), 12);

    const measures = ["truth", "coverage", "interval-width"] as const;
    const full = defineStudy({
      name: "mine",
      draw: (_, random) => random.normal(),
      methods: () => ({
        alone: { kind: "estimator", quantities: ["parameter"], truth: 0, measures, compute: interval },
      }),
    });
    expect(simulate(full, {}, 500).rows).toEqual(rows.filter(({ method }) => method === "alone"));
  });

  test("may be unbounded or empty, but not reversed", () => {
    const ends = [
      [-Infinity, Infinity],
      [1, Infinity],
      [Infinity, -Infinity],
      [-1, 1],
      [1, -1],
      [null, 1],
    ];
    const measures = ["coverage", "rejection", "interval-width", "unbounded"];
    const { row, methods, notes } = run(
      (_, r) => ({ m: { lower: ends[r % 6][0], upper: ends[r % 6][1], truth: 0, nullValue: 2, measures } }),
      60,
    );
    expect(measures.map((measure) => row("m", measure).value)).toEqual([0.5, 0.5, Infinity, 0.5]);
    expect(methods[0].failures).toMatchObject([
      { count: 10, reason: expect.stringMatching(/not a number/) },
      { count: 10, reason: expect.stringMatching(/lower is above upper/) },
    ]);
    expect(notes.join()).toMatch(/some intervals of m are unbounded/);
  });
});

test("an estimate, its statistic and its p-value reject alike at every level", () => {
  const measures = ["rejection1", "rejection2.5", "rejection5", "rejection10"];
  const tableOf = (valueAt: (size: number) => number) =>
    Object.fromEntries([1, 2.5, 5, 10].map((percent) => [percent, valueAt(percent / 100)]));
  const [ofT, ofChiSquare] = [tableOf(studentT(4).criticalValue), tableOf(chiSquare(1).criticalValue)];
  const { row, drawn } = run((random, r) => {
    const t = random.studentT(4);
    const estimate = { estimate: 2 * t, se: 2, truth: 0, measures: [...measures, "coverage90", "coverage"] };
    return {
      df: { ...estimate, df: 4 },
      table: { ...estimate, criticalValues: ofT },
      statistic: { statistic: t, tail: "both", criticalValues: ofT },
      p: { pValue: studentT(4).pValue(t), measures },
      normal: estimate,
      wald: { statistic: t * t, criticalValues: ofChiSquare },
      varying: { ...estimate, df: r < 200 ? 4 : Infinity },
    };
  }, 600);
  for (const measure of measures) {
    const level = Number(measure.slice(9)) / 100;
    const value = shareOf(drawn, ({ p }) => p.pValue <= level);
    for (const method of ["df", "table", "statistic", "p"])
      expect(row(method, measure)).toMatchObject({ value, level });
    expect(row("normal", measure).value).toBe(row("wald", measure).value);
    expect(row("normal", measure).value).toBeGreaterThan(value);
  }
  expect(row("df", "coverage90")).toMatchObject({
    value: expect.closeTo(1 - row("p", "rejection10").value, 12),
    level: 0.9,
  });
  expect(row("df", "coverage").value).toBeCloseTo(1 - row("p", "rejection5").value, 12);
  const rejects = drawn.map((it, r) => (r < 200 ? it.p.pValue <= 0.1 : it.wald.statistic > ofChiSquare[10]));
  expect(row("varying", "rejection10").value).toBe(shareOf(rejects, Boolean));
});

test.each([
  ["estimate: 1, se: 1, criticalValue: 2, measures: ['rejection10']", /needs the critical value at 10%.*df/],
  ["estimate: 1, se: 1, criticalValues: { 10: 2 }, measures: ['coverage']", /needs the critical value at 5%/],
  ["statistic: 1, criticalValue: 2, measures: ['rejection1']", /needs the critical value at 1%.*pValue/],
  ["statistic: 1, criticalValues: [2, 3]", /criticalValues must be by level/],
  ["estimate: 1, se: 1, measures: ['coverage0.9']", /must be in percent/],
  ["estimate: 1, se: 1, lower: 0, upper: 2, measures: ['coverage90']", /cannot be had from lower and upper/],
  ["lower: 0, upper: 2, measures: ['bias']", /need an estimate/],
  ["estimate: 1, measures: ['mse-ratio']", /needs a baseline/],
  ["estimate: 1, baseline: 'olss', measures: ['mse-ratio']", /Did you mean ols/],
  ["estimate: 1, measures: ['model-se-eror']", /Did you mean model-se-error/],
])("{ %s } is refused before any work", async (fields, message) => {
  const source = studyWith(`replicate: () => ({ ols: { estimate: 1, truth: 0 }, m: { ${fields}, truth: 0 } }),`);
  await expect(planOf(source)).rejects.toThrow(message);
});

test("a field that a full-form compute returns to no effect is reported, in whichever replication it comes", () => {
  const study = defineStudy({
    name: "mine",
    draw: (_, _random, replication) => replication,
    methods: () => ({
      m: {
        kind: "estimator",
        quantities: ["a"],
        truth: 0,
        compute: (r) => ({
          estimate: r,
          se: 1,
          truth: 0,
          residuals: [],
          ...(r % 5 === 3 && { lower: 0, baseline: "m" }),
        }),
      },
    }),
  });
  expect(simulate(study, {}, 10, { bundle: "custom" }).notes.toSorted()).toEqual([
    expect.stringMatching(/2 of 10 .*baseline has no effect in what compute returns.*--rep 3/),
    expect.stringMatching(/2 of 10 .*lower has no effect.*Infinity/),
  ]);
});
