import fc from "fast-check";
import { expect, test } from "vitest";
import { alphaDifference } from "../../../../shared/estimators/model-pairs/alpha-difference.js";
import { jointStatistic, reducedRankStatistic } from "../../../../shared/estimators/model-pairs/difference-tests.js";
import {
  directionStatistic,
  extraLoadingsStatistic,
} from "../../../../shared/estimators/model-pairs/extra-factor-tests.js";
import { firstPass } from "../../../../shared/estimators/first-pass.js";
import { priceBothModels, pricingErrorDifference } from "../../../../shared/estimators/model-pairs/general-factors.js";
import {
  arrangeRegressors,
  fitJointly,
  modelPair,
  type Overlap,
} from "../../../../shared/estimators/model-pairs/model-pair.js";
import {
  differenceWithoutLoadings,
  resampledAlphaDifference,
} from "../../../../shared/estimators/model-pairs/resampled-difference.js";
import { compareAlphas } from "../../../../shared/estimators/model-pairs/two-regressions.js";
import * as numerics from "../../../../shared/numerics/index.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";

const { addProduct, gram, inverseQuadraticForm, Matrix, withScratch } = numerics;
const NESTED = { onlyFirst: 0, common: 1, onlySecond: 2 };
const between = (min: number, max: number) => fc.integer({ min, max });
const overlaps = fc
  .record({ onlyFirst: between(0, 2), common: between(0, 2), onlySecond: between(1, 3) })
  .filter(({ onlyFirst, common }) => onlyFirst + common > 0);

function economy(T: number, N: number, overlap: Overlap, seed = 1) {
  const random = randomFor(seed);
  const factors = random.normals(T, overlap.onlyFirst + overlap.common + overlap.onlySecond).scaled(2, 0.5);
  const returns = addProduct(random.normals(T, N), factors, random.normals(factors.columns, N));
  const pair = modelPair(arrangeRegressors(factors, overlap), overlap);
  return { random, factors, returns, pair, fit: fitJointly(pair, returns) };
}

function literalDifference(
  returns: numerics.Matrix,
  factors: numerics.Matrix,
  { onlyFirst, common }: Overlap,
  lags = 0,
) {
  return compareAlphas(returns, factors.columnRange(0, onlyFirst + common), factors.columnRange(onlyFirst), lags);
}

test("the joint regression gives what two separate ones do, over one block of rows or several", () => {
  fc.assert(
    fc.property(overlaps, between(30, 1300), between(1, 7), fc.nat(), (overlap, T, N, seed) =>
      withScratch(() => {
        const { factors, returns, pair, fit } = economy(T, N, overlap, seed);
        for (const lags of [0, 2]) {
          const [actual, expected] = [
            alphaDifference(pair, fit, lags),
            literalDifference(returns, factors, overlap, lags),
          ];
          expectMatrix(actual.estimate, expected.estimate, 1e-8);
          expectMatrix(actual.covariance, expected.covariance, 1e-9);
        }
      }),
    ),
  );
});

test("a bootstrap draw from cross-products equals a refit of the returns that it stands for", () => {
  fc.assert(
    fc.property(overlaps, between(30, 1300), between(1, 7), fc.nat(), (overlap, T, N, seed) =>
      withScratch(() => {
        const { random, factors, pair, fit } = economy(T, N, overlap, seed);
        const rows = random.integers(T, T);
        const returns = addProduct(fit.residuals.pickRows(rows), pair.regressors, fit.coefficients);
        const expected = literalDifference(returns, factors, overlap);
        const actual = resampledAlphaDifference(pair, fit.residuals.transposed(), rows, fit.coefficients);
        expectMatrix(actual.estimate, expected.estimate, 1e-8);
        expectMatrix(actual.covariance, expected.covariance, 1e-9);
      }),
    ),
  );
});

test("so does a draw whose returns load on the small model alone", () => {
  fc.assert(
    fc.property(
      between(1, 4),
      between(1, 4),
      between(30, 1300),
      between(1, 11),
      fc.nat(),
      (common, onlySecond, T, N, seed) =>
        withScratch(() => {
          const overlap = { onlyFirst: 0, common, onlySecond };
          const { random, factors, pair, fit } = economy(T, N, overlap, seed);
          const rows = random.integers(T, T);
          const returns = addProduct(
            fit.residuals.pickRows(rows),
            factors.columnRange(0, common),
            random.normals(common, N),
          );
          const expected = literalDifference(returns, factors, overlap);
          const actual = differenceWithoutLoadings(pair.regressors, overlap, fit.residuals.transposed(), rows);
          expectMatrix(actual.estimate, expected.estimate, 1e-8);
          expectMatrix(actual.covariance, expected.covariance, 1e-9);
        }),
    ),
  );
});

test("extra-loadings, summed in blocks, equals the Wald test on the whole Kronecker series", () => {
  const { returns, pair, fit } = economy(1201, 5, NESTED);
  const v = pair.first.omittedResiduals;
  const kronecker = (x: numerics.Matrix) => Matrix.beside(x.timesEach(v.column(0)), x.timesEach(v.column(1)));
  const expected = inverseQuadraticForm(gram(kronecker(fit.residuals)), kronecker(returns).columnSums());
  expect(extraLoadingsStatistic(pair, fit, 0) / expected).toBeCloseTo(1, 10);
});

test("with one extra factor, direction is the exact F test from Wilks' lambda", () => {
  const [T, N] = [700, 4];
  const { factors, returns, pair, fit } = economy(T, N, { onlyFirst: 0, common: 2, onlySecond: 1 });
  const determinant = (residuals: numerics.Matrix) =>
    numerics.symmetricEigen(gram(residuals)).values.reduce((product, value) => product * value);
  const ratio = determinant(firstPass(returns, factors.columnRange(0, 2)).residuals) / determinant(fit.residuals);
  expect(directionStatistic(pair, fit) / (((ratio - 1) * (T - 3 - N)) / N)).toBeCloseTo(1, 9);
});

test("GLS with the factors among the assets is the test for excess returns (the paper's footnote 2)", () => {
  const { factors, returns, pair, fit } = economy(200, 5, NESTED);
  const { first, second } = priceBothModels(Matrix.beside(returns, factors), factors, NESTED, "gls");
  const { estimate, covariance } = pricingErrorDifference(first, second, 2);
  const onAssets = jointStatistic({ estimate: estimate.rowRange(0, 5), covariance: covariance.block(0, 0, 5, 5) });
  expect(onAssets / jointStatistic(alphaDifference(pair, fit, 2))).toBeCloseTo(1, 8);
});

test("a covariance of too low a rank is a failure", () => {
  const difference = { estimate: Matrix.ones(3), covariance: Matrix.ones(3, 3) };
  expect(reducedRankStatistic(difference, 1)).toBeCloseTo(1, 12);
  expect(() => reducedRankStatistic(difference, 2)).toThrow(numerics.EstimationFailure);
});
