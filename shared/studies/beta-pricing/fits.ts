// Every estimator on one sample, each computed on first use. Simulation, bootstrap and real data all go through here.
import type { FirstPass } from "../../estimators/first-pass.js";
import { once } from "../../estimators/once.js";
import { centred, withIntercept } from "../../estimators/regression.js";
import {
  gmm1Covariance,
  gmm1Statistic,
  gmm2,
  type Periods,
  type SequentialGmm,
} from "../../estimators/risk-premia/gmm.js";
import { likelihoodPremia, truncatedAtGls } from "../../estimators/risk-premia/likelihood.js";
import {
  type CrossSection,
  diagonalSecondPass,
  glsSecondPass,
  padded,
  type Premia,
  type SecondPass,
  whitened,
} from "../../estimators/risk-premia/two-pass.js";
import { cholesky, gram, Matrix } from "../../numerics/index.js";

export interface Moments {
  T: number;
  assets: CrossSection;
  /** If the regressors hold centred characteristics, the P × P matrix that turns g into that of the ones given. */
  uncentring?: Matrix;
  residualCovariance(): Matrix;
  /**
   * The same sample in any N portfolios of the assets, which may be the assets themselves. Only OLS and WLS depend on
   * that choice, so a simulation need not correlate the months that it draws.
   */
  portfolios: CrossSection;
  /** The Cholesky factor of the portfolios' residual covariance. */
  portfolioRoot(): Matrix;
  /** The months, which only GMM needs and a population lacks, given the portfolios as they are and whitened. */
  periods?(portfolios: CrossSection, white: CrossSection): Periods;
}

export interface Fits extends Pick<Moments, "T" | "assets" | "uncentring"> {
  white(): CrossSection;
  /** The g of traded factors: no zero-beta rate, and premia equal to the factors' means. */
  traded(): Matrix;
  ols(): SecondPass;
  wls(): SecondPass;
  gls(): SecondPass;
  plainMl(): Premia;
  ml(): Premia;
  gmm1Covariance(): Matrix;
  gmm1Statistic(): number;
  gmm2(): SequentialGmm;
}

export function fitsOf(moments: Moments, likelihood: "plain" | "truncated"): Fits {
  const { T, assets, portfolios } = moments;
  const white = once(() => whitened(portfolios, moments.portfolioRoot()));
  const gls = once(() => glsSecondPass(white()));
  const plainMl = once(() => likelihoodPremia(white()));
  const periods = once(() => moments.periods?.(portfolios, white()) as Periods);
  return {
    T,
    assets,
    uncentring: moments.uncentring,
    white,
    traded: once(() => padded(assets.factors.means, assets.regressors.columns, "vector")),
    ols: once(() => diagonalSecondPass(assets, moments.residualCovariance(), "ols")),
    wls: once(() => diagonalSecondPass(assets, moments.residualCovariance(), "wls")),
    gls,
    plainMl,
    ml: likelihood === "plain" ? plainMl : once(() => truncatedAtGls(plainMl(), gls())),
    gmm1Covariance: () => gmm1Covariance(periods(), plainMl()),
    gmm1Statistic: () => gmm1Statistic(periods(), plainMl()),
    gmm2: once(() => gmm2(periods(), gls())),
  };
}

/** X = [1, β, C]. */
export function regressorsOf(betas: Matrix, characteristics: Matrix): Matrix {
  return Matrix.beside(withIntercept(betas), characteristics);
}

export function residualRoot(covariance: Matrix): Matrix {
  return cholesky(covariance, "the residual covariance");
}

/** g₀ + (C - c̄)g_c = (g₀ - c̄'g_c) + Cg_c, so centring moves the zero-beta rate and nothing else. */
function uncentringOf(characteristics: Matrix, order: number): Matrix {
  const uncentring = Matrix.identity(order);
  uncentring.setBlock(0, order - characteristics.columns, characteristics.columnMeans().scaled(-1).transposed());
  return uncentring;
}

/** Characteristics are centred, since one with a large mean, such as a year, would make X'WX nearly singular. */
export function observedMoments(fit: FirstPass, characteristics: Matrix, lags: number): Moments {
  const { factors, betas, meanReturns, residuals } = fit;
  const hasCharacteristics = characteristics.columns > 0;
  const regressors = regressorsOf(betas, hasCharacteristics ? centred(characteristics) : characteristics);
  const assets = { factors, regressors, meanReturns };
  const residualCovariance = once(() => gram(residuals, 1 / residuals.rows));
  const portfolioRoot = once(() => residualRoot(residualCovariance()));
  return {
    T: residuals.rows,
    assets,
    uncentring: hasCharacteristics ? uncentringOf(characteristics, regressors.columns) : undefined,
    residualCovariance,
    portfolios: assets,
    portfolioRoot,
    periods: (section) => ({
      section,
      regressors: withIntercept(factors.deviations),
      series: residuals,
      residualRoot: portfolioRoot,
      lags,
    }),
  };
}
