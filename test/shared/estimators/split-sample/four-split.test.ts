import fc from "fast-check";
import { expect, test } from "vitest";
import {
  fourSplit,
  fourSplitObstacle,
  specificationStatistic,
} from "../../../../shared/estimators/split-sample/four-split.js";
import {
  fastFourSplit,
  firstStages,
  regressorMap,
} from "../../../../shared/estimators/split-sample/four-split-shortcut.js";
import { standardErrors } from "../../../../shared/estimators/regression.js";
import { blockSpans, splitPanel } from "../../../../shared/estimators/split-sample/split-panel.js";
import {
  addProductTransposed,
  EstimationFailure,
  Matrix,
  multiplyTransposed,
} from "../../../../shared/numerics/index.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";
import { expectFigures, missingFactorData } from "./missing-factor-data.js";

const data = missingFactorData();
const [returns, factors] = [data.returns, data.factors].map(Matrix.fromColumns);
const fitWith = (proxy: Matrix) => fourSplit(returns, factors, proxy, 2);

// From NumPy, following section 5.2 to the letter: N × N projections on [B_j+2, B_j+2 - B_j+3], and R'G⁻¹Σ₀G⁻¹R / N.
test.each([
  {
    name: "the average",
    proxy: Matrix.filled(1, 3, 1 / 3),
    estimate: [0.45263805806, 0.44740484893, 0.75318239339],
    se: [0.27436338721, 0.36636654645, 0.35044027054],
    fourth: [0.42114502804, 0.46689446305, 0.74260469331],
    specification: 69.503080386,
  },
  {
    name: "no proxy",
    proxy: Matrix.zeros(0, 3),
    estimate: [0.43441839554, 0.40110734445, 0.7960282148],
    se: [0.27507320153, 0.3689917847, 0.35190492055],
    fourth: [0.35644996069, 0.31497476759, 0.88433027444],
    specification: 48.266855864,
  },
  {
    name: "K proxies",
    proxy: Matrix.identity(3),
    estimate: [0.40395737633, 0.94748574918, 0.21329046126],
    se: [0.5038597101, 1.7703873184, 2.1258509322],
    fourth: [0.83588950349, 0.81267181283, 0.055656790682],
    specification: 7.4757977831,
  },
])("with $name it agrees with the paper's formulas", ({ proxy, estimate, se, fourth, specification }) => {
  const fit = fitWith(proxy);
  expectFigures(fit.estimate, estimate);
  expectFigures(standardErrors(fit.covariance), se);
  expectFigures(fit.rotations[3], fourth);
  expectFigures([specificationStatistic(fit, factors.columnMeans())], [specification]);
});

test("the simulations' shortcut agrees with the literal form", () => {
  const upTo = (max: number) => fc.integer({ min: 0, max });
  const property = fc.property(upTo(3), upTo(4), upTo(20), upTo(3), fc.nat(), (more, rows, spare, lags, seed) => {
    const random = randomFor(seed);
    const [K, T, N] = [1 + more, 40 + spare, 20 + spare];
    const f = random.normals(T, K).scaled(2, 0.5);
    const r = addProductTransposed(random.normals(T, N), f, random.normals(N, K));
    const proxy = random.normals(K, K).rowRange(0, Math.min(rows, K));
    const panel = splitPanel(r, f, lags);
    const [fast, literal] = [
      fastFourSplit(panel, firstStages(panel), regressorMap(proxy)),
      fourSplit(r, f, proxy, lags),
    ].map((fit) => [fit.estimate, fit.ivCovariance, fit.covariance, ...fit.rotations]);
    fast.forEach((matrix, i) => expectMatrix(matrix, literal[i], 1e-6));
  });
  fc.assert(property, { numRuns: 40, seed: 1 });
});

test("only the span of the proxy's rows matters", () => {
  const [one, other] = [
    [
      [1, 0, 0],
      [0, 1, 1],
    ],
    [
      [2, 1, 1],
      [1, -3, -3],
    ],
  ].map((rows) => fitWith(Matrix.fromRows(rows)));
  expectMatrix(one.estimate, other.estimate, 1e-10);
  expectMatrix(one.covariance, other.covariance, 1e-10);
});

test("as the errors vanish, the proxy removes a missing factor that biases plain IV", () => {
  const random = randomFor("missing factor");
  const factorSeries = random.normals(80, 2).scaled(1, 0.5);
  const betas = random.normals(40, 2).scaled(1, 1);
  const loadings = betas.column(0).plus(random.normals(40));
  const systematic = addProductTransposed(
    multiplyTransposed(factorSeries, betas),
    random.normals(80).scaled(1, 1),
    loadings,
  );
  const nearlyExact = systematic.plus(random.normals(80, 40), 1e-4);
  const worstError = (proxy: Matrix) =>
    Math.max(
      ...fourSplit(nearlyExact, factorSeries, proxy).estimate.minus(factorSeries.columnMeans()).toArray().map(Math.abs),
    );
  expect(worstError(Matrix.ones(1, 2))).toBeLessThan(0.01);
  expect(worstError(Matrix.zeros(0, 2))).toBeGreaterThan(0.1);
});

test("instruments that repeat each other are a failure, not a number", () => {
  const exact = multiplyTransposed(factors, randomFor(1).normals(13, 3));
  expect(() => fourSplit(exact, factors, Matrix.ones(1, 3))).toThrow(EstimationFailure);
  expect(() => firstStages(splitPanel(exact, factors, 0))).toThrow(EstimationFailure);
});

test("the blocks of 209 periods, and the smallest sample", () => {
  expect(blockSpans(209).map(({ start, end }) => end - start)).toEqual([52, 52, 52, 53]);
  expect(fourSplitObstacle(7, 20, 3)).toBeUndefined();
  expect(fourSplitObstacle(6, 20, 3)).toMatch(/N > 2K.*N = 6, K = 3/);
  expect(fourSplitObstacle(7, 19, 3)).toMatch(/4\(K \+ 2\).*T = 19, K = 3/);
});
