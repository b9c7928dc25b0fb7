import { describe, expect, test } from "vitest";
import { heap } from "../../../../shared/numerics/arena.js";
import type { Random } from "../../../../shared/numerics/index.js";
import * as toolbox from "../../../../shared/toolbox/index.js";
import { randomFor } from "../../../support/numerics.js";
import { expectDigits, firm, R, x, y } from "./support.js";

const { bootstrapDistribution, clusterBootstrap, covarianceOf, EstimationFailure, Matrix, ols } = toolbox;
const { resampleClusters, resampleRows, standardErrors } = toolbox;

const listed = (values: number[], maxFailures?: number) =>
  bootstrapDistribution((b) => values[b], { draws: values.length, maxFailures });

describe("a bootstrap distribution", () => {
  const draws = listed(Array.from({ length: 99 }, (_, b) => ((b * 7) % 99) - 39));

  test("has the p-values, critical values and moments of the numbers from -39 to 59", () => {
    const tails = ["upper", "lower", "symmetric", "equal-tailed"] as const;
    expect(tails.map((tail) => draws.pValue(36, tail))).toEqual([0.25, 0.77, 0.29, 0.5]);
    expect([draws.criticalValue(0.05, "upper"), draws.criticalValue(0.05, "lower")]).toEqual([55, -35]);
    expect([draws.pValue(55, "upper"), draws.pValue(55.5, "upper")]).toEqual([0.06, 0.05]);
    expect(draws.criticalValue(0.001, "symmetric")).toBe(Infinity);
    expect([0.025, 0.5, 0.95].map((p) => draws.quantile(p))).toEqual([-38, 10, 55]);
    expect([draws.mean, draws.sd]).toEqual([10, Math.sqrt(825)]);
    expect(draws.pValue(NaN, "upper")).toBeNaN();
  });

  test("counts draws that tie but for rounding, and infinite ones", () => {
    expect(listed([0.3, 0.3, -1, -2, -3, -4, Infinity]).pValue(0.1 + 0.2, "upper")).toBe(4 / 8);
    expect(listed([-0.3, -0.3, 1, 2, 3, 4, -Infinity]).pValue(-0.1 - 0.2, "lower")).toBe(4 / 8);
  });

  test("fails with a failed draw, unless some are allowed", () => {
    expect(() => listed([1, NaN, 3])).toThrow(EstimationFailure);
    expect(listed([1, NaN, 3], 1)).toMatchObject({ failures: 1, mean: 2 });
    const singular = () => ols(y, Matrix.beside(x, x)).estimate;
    expect(() => bootstrapDistribution(singular, { draws: 9, maxFailures: 9 })).toThrow(/draws failed.*cross-product/);
  });

  test("of 9,999 regressions on 2,000 rows needs the memory of one, and gives White's standard errors", () => {
    const random = randomFor(1);
    const regressors = random.normals(2000, 10);
    const outcome = random.normals(2000).timesEach(regressors.column(0));
    const memory = heap.numbers.length;
    const coefficients = bootstrapDistribution(
      () => {
        const rows = resampleRows(random, 2000, { scheme: "iid", blockLength: 1 });
        return ols(outcome.pickRows(rows), regressors.pickRows(rows)).estimate;
      },
      { draws: 9999 },
    );
    expect(heap.numbers.length - memory).toBeLessThan(1e6);
    const white = standardErrors(covarianceOf(ols(outcome, regressors), { type: "HC0" }));
    // The MCSE of each ratio is 0.007.
    coefficients.forEach(({ sd }, j) => expect(Math.abs(sd / white.get(j) - 1)).toBeLessThan(0.03));
  });
});

describe("the cluster bootstrap", () => {
  const options = { clusters: firm, coefficient: 1, nullValue: 1.2 };
  const drawing = (draws: Partial<Random>) => draws as Random;

  test("with every vector of signs gives R's refits", () => {
    const signs = () => Matrix.from(7, 128, (g, b) => ((b >> g) & 1 ? -1 : 1));
    const { t, pValue, distribution } = clusterBootstrap(drawing({ signs }), y, x, { ...options, draws: 128 });
    expectDigits([t], [R.bootstrap.t]);
    expectDigits(distribution.values, R.bootstrap.wild);
    const extreme = R.bootstrap.wild.filter((draw: number) => Math.abs(draw) > Math.abs(t) - 1e-9);
    expect(pValue).toBe((extreme.length + 1) / 129);
  });

  test("by pairs gives R's refits, and so does resampleClusters", () => {
    const drawn = Matrix.fromColumns(R.bootstrap.drawn);
    const all = clusterBootstrap(drawing({ integers: () => drawn }), y, x, { ...options, scheme: "pairs", draws: 20 });
    expectDigits(all.distribution.values, R.bootstrap.pairs);
    const literal = bootstrapDistribution(
      (b) => {
        const { rows, clusters } = resampleClusters(drawing({ integers: () => drawn.column(b) }), firm);
        const fit = ols(y.pickRows(rows), x.pickRows(rows));
        return (fit.estimate.get(1) - R.ols.estimate[1]) / standardErrors(covarianceOf(fit, { clusters })).get(1);
      },
      { draws: 20 },
    );
    expectDigits(literal.values, R.bootstrap.pairs);
  });

  test("counts a draw of one cluster alone as infinite", () => {
    const integers = () => Matrix.filled(7, 1, 6);
    const { distribution } = clusterBootstrap(drawing({ integers }), y, x, { ...options, scheme: "pairs", draws: 1 });
    expect(Math.abs(distribution.values[0])).toBe(Infinity);
  });

  test("fails a pairs draw that leaves out the only treated cluster", () => {
    const treated = Matrix.beside(x, Matrix.vector(firm.map((id) => Number(id === 55))));
    const integers = () => Matrix.from(7, 3, (g, b) => (b === 1 ? g % 6 : g));
    const run = (maxFailures: number) =>
      clusterBootstrap(drawing({ integers }), y, treated, { ...options, scheme: "pairs", draws: 3, maxFailures });
    expect(() => run(0)).toThrow("collinear");
    expect(run(1).distribution).toMatchObject({ failures: 1, values: Float64Array.of(0, 0) });
  });

  test.each([1.2, 1e9])("ties with the data when every sign is the same, at a null of %d", (nullValue) => {
    const signs = () => Matrix.from(7, 8, (_, b) => (b % 2 ? -1 : 1));
    expect(clusterBootstrap(drawing({ signs }), y, x, { ...options, nullValue, draws: 8 }).pValue).toBe(1);
  });

  test("has at most 2^G draws with signs, and many more with Webb's weights", () => {
    const different = (scheme: "rademacher" | "webb") =>
      new Set(clusterBootstrap(randomFor(2), y, x, { ...options, scheme, draws: 1999 }).distribution.values).size;
    expect(different("rademacher")).toBe(128);
    expect(different("webb")).toBeGreaterThan(1900);
  });

  test("fails on collinear regressors and on a perfect fit", () => {
    const on = (outcome: toolbox.Matrix, regressors: toolbox.Matrix) => () =>
      clusterBootstrap(randomFor(3), outcome, regressors, { ...options, draws: 9 });
    expect(on(y, Matrix.beside(x, x))).toThrow(EstimationFailure);
    expect(on(x.column(1), x)).toThrow(EstimationFailure);
  });
});
