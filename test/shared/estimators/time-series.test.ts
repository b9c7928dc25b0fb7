import { Matrix as Reference, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { firstPass } from "../../../shared/estimators/first-pass.js";
import { drivenLongRunCovariance, longRunCovariance } from "../../../shared/estimators/long-run-covariance.js";
import { ols, withIntercept } from "../../../shared/estimators/regression.js";
import { resampleRows } from "../../../shared/estimators/resampling.js";
import { addProductTransposed, crossProduct, Matrix } from "../../../shared/numerics/index.js";
import { expectMatrix, meanOf, randomFor } from "../../support/numerics.js";

test("OLS gives the regression of the first data set of Anscombe (1973)", () => {
  const x = Matrix.vector([10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5]);
  const fit = ols(Matrix.vector([8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68]), withIntercept(x));
  expect([...fit.estimate.toArray(), ...fit.se.toArray()].map((value) => value.toFixed(4))).toEqual([
    "3.0001",
    "0.5001",
    "1.1247",
    "0.1179",
  ]);
});

test("the first pass equals ml-matrix's QR regression on a constant and the factors", () => {
  const random = randomFor("first pass");
  const [returns, factors] = [random.normals(41, 7).scaled(3, 1), random.normals(41, 3).scaled(2, 5)];
  const regressors = new Reference(withIntercept(factors).toRows());
  const coefficients = solve(regressors, new Reference(returns.toRows()));
  const { alphas, betas, residuals } = firstPass(returns, factors);
  expectMatrix(Matrix.beside(alphas, betas), coefficients.transpose());
  expectMatrix(residuals, new Reference(returns.toRows()).sub(regressors.mmul(coefficients)));
});

test.each([0, 1, 4, 22])("moving sums give the Bartlett-weighted autocovariances, with %i lags", (lags) => {
  const series = randomFor("lags").normals(23, 3);
  let expected = crossProduct(series, series, 1 / 23);
  for (let lag = 1; lag <= lags; lag++) {
    const autocovariance = crossProduct(series.rowRange(lag), series.rowRange(0, 23 - lag), 1 / 23);
    expected = expected.plus(autocovariance.plus(autocovariance.transposed()), 1 - lag / (lags + 1));
  }
  expectMatrix(longRunCovariance(series, lags), expected);
  const [drivers, loadings] = [randomFor("drivers").normals(23, 2), randomFor("loadings").normals(3, 2)];
  const base = addProductTransposed(series, drivers, loadings, -1);
  expectMatrix(drivenLongRunCovariance({ base, drivers, loadings }, lags), expected);
});

test.each([
  ["iid", 1 / 20],
  ["block", 15 / 19 + 4 / 19 / 20],
  ["stationary", 3 / 4 + 1 / 4 / 20],
] as const)(
  "%s resampling draws every row equally often, and moves on by one as often as it should",
  (scheme, movesOn) => {
    const random = randomFor(scheme);
    const draws = Array.from({ length: 4000 }, () => resampleRows(random, 20, { scheme, blockLength: 4 }).toArray());
    const counts = new Array<number>(20).fill(0);
    for (const rows of draws) for (const row of rows) counts[row]++;
    for (const count of counts) expect(Math.abs(count / (20 * draws.length) - 1 / 20)).toBeLessThan(0.004);
    const steps = draws.flatMap((rows) => rows.slice(1).map((row, t) => Number(row === (rows[t] + 1) % 20)));
    expect(Math.abs(meanOf(steps) - movesOn)).toBeLessThan(0.007);
  },
);
