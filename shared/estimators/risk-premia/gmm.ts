// The two GMM estimators of Shanken and Zhou (2007), which allow for heteroskedasticity and serial correlation.
import {
  addProduct,
  addProductTransposed,
  cholesky,
  crossProduct,
  gram,
  inversePositive,
  Matrix,
  multiply,
  regressColumns,
  solveCholesky,
  solveLower,
  symmetricCrossProduct,
} from "../../numerics/index.js";
import { drivenLongRunCovariance, type DrivenSeries, longRunCovariance } from "../long-run-covariance.js";
import { betasOf, type CrossSection, padded, type Premia, pricingErrors, whitened } from "./two-pass.js";

/** A sample period by period, in any N portfolios of the assets: GMM does not depend on that choice. */
export interface Periods {
  section: CrossSection;
  /** T × (K + 1): [1, d_t'], with d_t = f_t - f̄. */
  regressors: Matrix;
  /** The residuals are `series` - `regressors` `coefficients`', which is never formed. T × N. */
  series: Matrix;
  /** N × (K + 1); none if the series are the residuals already. */
  coefficients?: Matrix;
  /** The Cholesky factor of the residuals' covariance. */
  residualRoot(): Matrix;
  lags: number;
}

/** k_t = 1 - d_t'z. */
function discountFactor({ regressors }: Periods, { z }: Premia): Matrix {
  return addProduct(regressors.column(0), regressors.columnRange(1), z, -1);
}

/** GMM1's moments (eq. 33) with the betas partialled out, at the ML estimate. */
interface Gmm1Moments {
  /** X with the restricted betas β + ez' / (1 + c). */
  restricted: Matrix;
  /** The moments u_t = (ε_t + e k_t / (1 + c)) k_t, whose mean is e, in any portfolios of the assets. */
  momentsOf(portfolios: Matrix): Matrix;
}

function gmm1Moments(periods: Periods, likelihood: Premia): Gmm1Moments {
  const { section, series, regressors, coefficients } = periods;
  const errors = pricingErrors(section, likelihood.estimate).scaled(1 / (1 + likelihood.c));
  const k = discountFactor(periods, likelihood);
  const z = padded(likelihood.z, section.regressors.columns, "vector");
  return {
    restricted: addProductTransposed(section.regressors, errors, z),
    momentsOf(portfolios) {
      const held = multiply(series, portfolios);
      const residuals = coefficients ? addProduct(held, regressors, crossProduct(coefficients, portfolios), -1) : held;
      return addProductTransposed(residuals, k, crossProduct(portfolios, errors)).timesEach(k);
    },
  };
}

/** GMM1 has the ML estimate (Proposition 6). This is T times its covariance (eq. 42). */
export function gmm1Covariance(periods: Periods, likelihood: Premia): Matrix {
  const { restricted, momentsOf } = gmm1Moments(periods, likelihood);
  const weighted = solveCholesky(periods.residualRoot(), restricted);
  const portfolios = multiply(weighted, inversePositive(symmetricCrossProduct(restricted, weighted), "X'WX"));
  const ofFactors = longRunCovariance(periods.regressors.columnRange(1), periods.lags);
  return longRunCovariance(momentsOf(portfolios), periods.lags).plus(padded(ofFactors, restricted.columns, "matrix"));
}

/**
 * GMM1's specification test (Zhou 1994, Theorem 1), which is chi-squared with N - P degrees of freedom although GMM1's
 * weight is not optimal: T times the least (e - Xg)' S⁻¹ (e - Xg) over g, with S the long-run covariance of the u_t.
 */
export function gmm1Statistic(periods: Periods, likelihood: Premia): number {
  const { restricted, momentsOf } = gmm1Moments(periods, likelihood);
  const moments = momentsOf(Matrix.identity(restricted.rows));
  const root = cholesky(longRunCovariance(moments, periods.lags), "the moments' covariance");
  const fit = regressColumns(solveLower(root, moments.columnMeans()), solveLower(root, restricted), "X'WX");
  return moments.rows * fit.moments.get(0);
}

export interface SequentialGmm {
  estimate: Matrix;
  /** T times the estimate's covariance. */
  covariance: Matrix;
  /** Hansen's J. */
  j: number;
}

/**
 * u_t = e + βd_t + k_t ε_t. As 1 = k_t + z'd_t, that is k_t (ε_t + e) + (β + ez') d_t, where ε_t is the series less its
 * fit m + Bd_t.
 */
function momentSeries(periods: Periods, gls: Premia): DrivenSeries {
  const { section, series, regressors, coefficients } = periods;
  const [k, d] = [discountFactor(periods, gls), regressors.columnRange(1)];
  const errors = pricingErrors(section, gls.estimate);
  const loadings = addProductTransposed(betasOf(section), errors, gls.z);
  if (!coefficients) return { base: series.shiftColumnsTimesEach(errors, k), drivers: d, loadings };
  return {
    base: series.shiftColumnsTimesEach(errors.minus(coefficients.column(0)), k),
    drivers: Matrix.beside(d, d.timesEach(k)),
    loadings: Matrix.beside(loadings, coefficients.columnRange(1).scaled(-1)),
  };
}

/** GMM2 (eq. 46): one step from GLS, weighted by the uncentred long-run covariance of the u_t. */
export function gmm2(periods: Periods, gls: Premia): SequentialGmm {
  const longRun = drivenLongRunCovariance(momentSeries(periods, gls), periods.lags);
  const white = whitened(periods.section, cholesky(longRun, "the moments' covariance"));
  const { coefficients: estimate, moments } = regressColumns(white.meanReturns, white.regressors, "X'WX");
  return { estimate, covariance: inversePositive(gram(white.regressors)), j: periods.series.rows * moments.get(0) };
}
