import fc from "fast-check";
import { expect, test } from "vitest";
import { cr2Adjustment, cr2Variance } from "../../../../shared/estimators/clusters/bell-mccaffrey.js";
import { clusterScores, cr1Correction } from "../../../../shared/estimators/clusters/cluster-covariance.js";
import { clusterInstruments, clusterTwoStep } from "../../../../shared/estimators/clusters/cluster-two-step.js";
import { arrangeRows, clustersOf } from "../../../../shared/estimators/clusters/clusters.js";
import { fitFixed, fixRegressors } from "../../../../shared/estimators/clusters/fixed-regressors.js";
import { polynomialTermCount, withPolynomialTerms } from "../../../../shared/estimators/clusters/polynomial-terms.js";
import { ols, withIntercept } from "../../../../shared/estimators/regression.js";
import { signVector, wildWeights } from "../../../../shared/estimators/resampling.js";
import { wildClusterTest } from "../../../../shared/estimators/clusters/wild-cluster.js";
import { independentColumns, Matrix, withScratch } from "../../../../shared/numerics/index.js";
import { expectMatrix, meanOf, randomFor } from "../../../support/numerics.js";

const random = randomFor("clusters");
const repeated = (count: number, size: number) => new Array<number>(count).fill(size);

function problem(sizes: number[], design = (rows: number) => withIntercept(random.normals(rows, 2))) {
  const rows = sizes.reduce((a, b) => a + b);
  const clusters = clustersOf(sizes);
  const [x, y] = [arrangeRows(clusters, design(rows)), random.normals(rows)];
  const regressors = { ...fixRegressors(x), clusters };
  const fit = fitFixed(regressors, y);
  /** One number a cluster, on each of its rows. */
  const spread = (values: Matrix) =>
    arrangeRows(clusters, Matrix.vector(sizes.flatMap((size, g) => repeated(size, values.get(g)))));
  return { x, y, regressors, fit, scores: clusterScores(regressors, fit), spread };
}

const forSizes = (check: (drawn: ReturnType<typeof problem>) => void) =>
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 12, maxLength: 30 }), (sizes) =>
      withScratch(() => check(problem(sizes))),
    ),
    { numRuns: 30 },
  );

test("the fit on fixed regressors is OLS", () =>
  forSizes(({ x, y, fit }) => {
    expectMatrix(fit.estimate, ols(y, x).estimate, 1e-10);
    expectMatrix(fit.classicalVariance.sqrt(), ols(y, x).se, 1e-10);
  }));

test("one row a cluster gives White's variance, and CR2 gives HC2", () => {
  const { regressors, fit, scores } = problem(repeated(21, 1));
  expectMatrix(scores.variance, fit.whiteVariance);
  const leverages = regressors.basis.timesEach(regressors.basis).transposed().columnSums();
  const parts = regressors.weights.timesEach(fit.residuals);
  const hc2 = parts.timesEach(parts).overEach(leverages.scaled(-1, 1)).columnSums();
  expectMatrix(cr2Variance(regressors, cr2Adjustment(regressors), fit), hc2);
});

test("for a mean over equal clusters, CR2 is CR1 with G - 1 degrees of freedom", () => {
  const { regressors, fit, scores } = problem(repeated(7, 3), (rows) => Matrix.ones(rows));
  const adjustment = cr2Adjustment(regressors);
  expect(adjustment.df[0]).toBeCloseTo(6, 10);
  expectMatrix(cr2Variance(regressors, adjustment, fit), scores.variance.scaled(cr1Correction(regressors).factor));
});

test("CR2 survives cluster dummies, which fit part of every cluster exactly", () => {
  const alternating = (rows: number) => Matrix.from(rows, 1, (row) => row % 2);
  const dummies = (rows: number) => Matrix.from(rows, 6, (row, g) => Number(Math.floor(row / 4) === g));
  const { regressors } = problem(repeated(6, 4), (rows) => Matrix.beside(alternating(rows), dummies(rows)));
  expect(cr2Adjustment(regressors).df[0]).toBeCloseTo(5, 10);
});

test("CR2's degrees of freedom settle as one cluster's leverage nears 1", () => {
  const dfWith = (outlier: number) => {
    const x = withIntercept(Matrix.vector([outlier, -1, 0, 1, 2, -2]));
    return cr2Adjustment(problem(repeated(6, 1), () => x).regressors).df[1];
  };
  expect(dfWith(1e5)).toBeCloseTo(dfWith(1e4), 4);
});

test("the two-step variance is at most Froot's, and only the instruments' span matters", () =>
  forSizes(({ x, regressors, fit, scores }) => {
    const z = random.normals(x.rows, 2);
    const mixed = Matrix.beside(z.column(1).plus(x.column(1), 3), z.column(0).minus(z.column(1)), z.column(0));
    const [plain, other] = [z, mixed].map((candidates) =>
      clusterTwoStep(clusterInstruments(regressors, Matrix.beside(regressors.basis, candidates)), { fit, scores }),
    );
    expectMatrix(other.estimate, plain.estimate, 1e-9);
    expectMatrix(other.variance, plain.variance, 1e-9);
    expect(Math.min(...scores.variance.minus(plain.variance).toArray())).toBeGreaterThanOrEqual(0);
  }));

test("polynomial terms span every product, once", () => {
  const x = random.normals(40, 2).scaled(1, 3);
  const powers = [0, 1, 2, 3].flatMap((a) => [0, 1, 2, 3].filter((b) => a + b <= 3).map((b) => [a, b]));
  const products = Matrix.from(40, 10, (row, k) => x.get(row, 0) ** powers[k][0] * x.get(row, 1) ** powers[k][1]);
  const { independent } = independentColumns(Matrix.beside(withPolynomialTerms(withIntercept(x), x, 3), products));
  expect(independent).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(polynomialTermCount(2, 3)).toBe(7);
});

test("the wild bootstrap's shortcut equals refitting the restricted sample", () =>
  forSizes(({ x, y, regressors, fit, spread }) => {
    const restricted = ols(y.plus(x.column(2), -0.4), x.columnRange(0, 2)).residuals;
    const weights = wildWeights(random, regressors.clusters.count, "webb");
    const refit = fitFixed(regressors, y.minus(restricted).plus(restricted.timesEach(spread(weights))));
    const variance = clusterScores(regressors, refit).variance.get(2) * cr1Correction(regressors).factor;
    const { deviation, se } = wildClusterTest(regressors, fit, 2, 0.4).refit(weights);
    expect(0.4 + deviation).toBeCloseTo(refit.estimate.get(2), 10);
    expect(se).toBeCloseTo(Math.sqrt(variance), 10);
  }));

test.each([
  ["rademacher", [-1, 1]],
  ["webb", [-Math.sqrt(1.5), -1, -Math.SQRT1_2, Math.SQRT1_2, 1, Math.sqrt(1.5)]],
] as const)("%s weights take their values equally often", (scheme, points) => {
  const draws = wildWeights(random, 30_000, scheme).toArray();
  expect([...new Set(draws)].sort((a, b) => a - b)).toEqual(points);
  const share = 1 / points.length;
  for (const point of points) {
    const gap = Math.abs(meanOf(draws.map((draw) => Number(draw === point))) - share);
    expect(gap).toBeLessThan(4 * Math.sqrt((share * (1 - share)) / draws.length));
  }
});

test("the sign vectors all differ", () => {
  expect(new Set(Array.from({ length: 32 }, (_, index) => signVector(index, 5).toArray().join())).size).toBe(32);
});
