import fc from "fast-check";
import { expect, test } from "vitest";
import { clusterOfRows, clustersOf } from "../../../../shared/estimators/clusters/clusters.js";
import { effectOf, rankOfEffects, sweep } from "../../../../shared/estimators/clusters/fixed-effects.js";
import { fitFixed, fixRegressors } from "../../../../shared/estimators/clusters/fixed-regressors.js";
import { wildClusterTest } from "../../../../shared/estimators/clusters/wild-cluster.js";
import { withIntercept } from "../../../../shared/estimators/regression.js";
import { wildWeights } from "../../../../shared/estimators/resampling.js";
import {
  addProduct,
  crossProduct,
  EstimationFailure,
  independentColumns,
  Matrix,
  withScratch,
} from "../../../../shared/numerics/index.js";
import { randomFor } from "../../../support/numerics.js";

const random = randomFor("fixed effects");
const effectFrom = (labels: number[]) => effectOf(labels.map((label) => [...new Set(labels)].indexOf(label)));
const basisOf = (effects: ReturnType<typeof effectOf>[]) => {
  const dummies = effects.map(({ levels, inverseSizes }) =>
    Matrix.from(levels.length, inverseSizes.length, (row, level) => Number(levels[row] === level)),
  );
  return independentColumns(Matrix.beside(...dummies)).basis;
};
const largest = (a: Matrix) => Math.max(...a.toArray().map(Math.abs));

test("the rank and the sweep are those of the dummies, for one to four effects in any pattern", () => {
  const rows = fc.array(fc.tuple(fc.nat(14), fc.nat(9), fc.nat(5), fc.nat(3)), {
    minLength: 2,
    maxLength: 60,
    size: "max",
  });
  const check = (labels: number[][], count: number) => {
    const effects = Array.from({ length: count }, (_, k) => effectFrom(labels.map((row) => row[k])));
    const [basis, y] = [basisOf(effects), random.normals(labels.length)];
    expect(rankOfEffects(effects)).toBe(basis.columns);
    expect(largest(sweep(effects, y).minus(addProduct(y, basis, crossProduct(basis, y), -1)))).toBeLessThan(1e-10);
  };
  const property = fc.property(rows, fc.integer({ min: 1, max: 4 }), (...drawn) => withScratch(() => check(...drawn)));
  fc.assert(property, { numRuns: 300, seed: 1 });
});

test("the sweep converges on a chain, in which each firm shares only one year with the next", () => {
  const firms = Array.from({ length: 2000 }, (_, row) => row >> 2);
  const effects = [effectOf(firms), effectOf(firms.map((firm, row) => firm + ((row >> 1) & 1)))];
  const y = random.normals(firms.length);
  // The graph is a tree, so the effects fit the mean of each pair of rows.
  expect(largest(sweep(effects, y).minus(y.map((value, row) => (value - y.get(row ^ 1)) / 2)))).toBeLessThan(1e-9);
});

test.each([12, 1001])("a wild draw that sweeps is the draw with the dummies, in %i clusters", (count) => {
  const clusters = clustersOf(new Array<number>(count).fill(3));
  const rows = clusterOfRows(clusters)
    .toArray()
    .map((_, row) => row);
  const effects = [7, 5].map((levels) => effectOf(rows.map((row) => Math.floor(row * Math.SQRT2) % levels)));
  const [x, y] = [random.normals(rows.length), random.normals(rows.length)];
  const written = { ...fixRegressors(Matrix.beside(x, basisOf(effects))), clusters };
  const swept = { ...fixRegressors(sweep(effects, x)), coefficients: 1 + rankOfEffects(effects), clusters };
  const weights = wildWeights(random, count, "webb");
  const expected = wildClusterTest(written, fitFixed(written, y), 0, 0.1).refit(weights);
  const found = wildClusterTest(swept, fitFixed(swept, sweep(effects, y)), 0, 0.1, effects).refit(weights);
  expect(found.deviation).toBeCloseTo(expected.deviation, 11);
  expect(found.se).toBeCloseTo(expected.se, 11);
});

test("a wild draw that is fitted exactly fails", () => {
  const regressors = {
    ...fixRegressors(withIntercept(Matrix.vector([0.1, 0.1, 0.7, 0.7]))),
    clusters: clustersOf([1, 1, 1, 1]),
  };
  const { refit } = wildClusterTest(regressors, fitFixed(regressors, Matrix.vector([0.3, 0.9, 0.3, 0.9])), 1, 0);
  expect(() => refit(Matrix.vector([1, -1, -1, 1]))).toThrow(EstimationFailure);
});
