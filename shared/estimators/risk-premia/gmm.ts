// The two GMM estimators of Shanken and Zhou (2007), which allow for heteroskedasticity and serial correlation.
import {
  addProduct,
  addProductTransposed,
  cholesky,
  crossProduct,
  inversePositive,
  Matrix,
  multiply,
  solveCholesky,
  symmetricCrossProduct,
} from "../../numerics/index.js";
import { drivenLongRunCovariance, type DrivenSeries, longRunCovariance } from "../long-run-covariance.js";
import { withIntercept } from "../regression.js";
import {
  betasOf,
  type CrossSection,
  glsSecondPass,
  padded,
  type Premia,
  pricingErrors,
  sumOfSquaredErrors,
  whitened,
} from "./two-pass.js";

/** The first pass period by period. */
export interface Periods {
  /** T × K: d_t = f_t - f̄. */
  factorDeviations: Matrix;
  /** T × N, for the same assets or portfolios as the cross-section. */
  residuals: DrivenSeries;
  lags: number;
}

/** k_t = 1 - d_t'z. */
function discountFactor({ factorDeviations }: Periods, { z }: Premia): Matrix {
  return multiply(factorDeviations, z).scaled(-1, 1);
}

/** GMM1 has the ML estimate (Proposition 6). This is T times its covariance: eq. 42 with the betas partialled out. */
export function gmm1Covariance(
  section: CrossSection,
  residualRoot: Matrix,
  periods: Periods,
  likelihood: Premia,
): Matrix {
  const order = section.regressors.columns;
  const errors = pricingErrors(section, likelihood.estimate).scaled(1 / (1 + likelihood.c));
  const restricted = addProductTransposed(section.regressors, errors, padded(likelihood.z, order, "vector"));
  const weighted = solveCholesky(residualRoot, restricted);
  const portfolios = multiply(weighted, inversePositive(symmetricCrossProduct(restricted, weighted), "X'WX"));
  const k = discountFactor(periods, likelihood);
  const { base, drivers, loadings } = periods.residuals;
  const residuals = addProduct(multiply(base, portfolios), drivers, crossProduct(loadings, portfolios));
  const scores = addProductTransposed(residuals, k, crossProduct(portfolios, errors)).timesEach(k);
  const factorPart = padded(longRunCovariance(periods.factorDeviations, periods.lags), order, "matrix");
  return longRunCovariance(scores, periods.lags).plus(factorPart);
}

export interface SequentialGmm {
  estimate: Matrix;
  /** T times the estimate's covariance. */
  covariance: Matrix;
  /** Hansen's J. */
  j: number;
}

/** GMM2 (eq. 46): one step from GLS, weighted by the uncentred long-run covariance of u_t = e + βd_t + k_t ε_t. */
export function gmm2(section: CrossSection, periods: Periods, gls: Premia): SequentialGmm {
  const k = discountFactor(periods, gls);
  const { base, drivers, loadings } = periods.residuals;
  const moments = {
    base: base.timesEach(k),
    drivers: Matrix.beside(withIntercept(periods.factorDeviations), drivers.timesEach(k)),
    loadings: Matrix.beside(pricingErrors(section, gls.estimate), betasOf(section), loadings),
  };
  const white = whitened(section, cholesky(drivenLongRunCovariance(moments, periods.lags), "the moments' covariance"));
  const { estimate, bread } = glsSecondPass(white);
  return { estimate, covariance: bread, j: base.rows * sumOfSquaredErrors(white, estimate) };
}
