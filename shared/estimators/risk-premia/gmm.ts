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

/** GMM1 has the ML estimate (Proposition 6). This is T times its covariance: eq. 42 with the betas partialled out. */
export function gmm1Covariance(periods: Periods, likelihood: Premia): Matrix {
  const { section } = periods;
  const order = section.regressors.columns;
  const errors = pricingErrors(section, likelihood.estimate).scaled(1 / (1 + likelihood.c));
  const restricted = addProductTransposed(section.regressors, errors, padded(likelihood.z, order, "vector"));
  const weighted = solveCholesky(periods.residualRoot(), restricted);
  const portfolios = multiply(weighted, inversePositive(symmetricCrossProduct(restricted, weighted), "X'WX"));
  const k = discountFactor(periods, likelihood);
  const { series, regressors, coefficients } = periods;
  const held = multiply(series, portfolios);
  const residuals = coefficients ? addProduct(held, regressors, crossProduct(coefficients, portfolios), -1) : held;
  const scores = addProductTransposed(residuals, k, crossProduct(portfolios, errors)).timesEach(k);
  const factorPart = padded(longRunCovariance(regressors.columnRange(1), periods.lags), order, "matrix");
  return longRunCovariance(scores, periods.lags).plus(factorPart);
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
