// The estimators of risk premia as functions of returns and factors alone, for an author's own design.
import { cholesky, EstimationFailure, gram, Matrix } from "../../numerics/index.js";
import { firstPass } from "../first-pass.js";
import { standardErrors, withIntercept } from "../regression.js";
import * as split from "../split-sample/four-split.js";
import {
  diagonalSecondPass,
  famaMacBethCovariance,
  glsSecondPass,
  robustCovariance,
  shankenCovariance,
  whitened,
} from "./two-pass.js";

export const WEIGHTINGS = ["ols", "wls", "gls"] as const;

export interface PremiaFit {
  estimate: Matrix;
  se: Matrix;
  covariance: Matrix;
}

export interface TwoPassFit extends PremiaFit {
  seFamaMacBeth: Matrix;
  /** Allows for pricing errors: Shanken and Zhou's (2007) Proposition 1. */
  seMisspecified: Matrix;
}

/** The zero-beta rate and then the K premia, with Shanken's (1992) covariance, from T × N returns and T × K factors. */
export function twoPass(
  returns: Matrix,
  factorSeries: Matrix,
  { weighting = "ols" }: { weighting?: (typeof WEIGHTINGS)[number] } = {},
): TwoPassFit {
  const [T, N, K] = [returns.rows, returns.columns, factorSeries.columns];
  if (N <= K) throw new EstimationFailure(`${K + 1} coefficients need as many assets, and N = ${N}`);
  const [tooFew, written] = weighting === "gls" ? [N + K, "N + K"] : [K + 1, "K + 1"];
  if (T <= tooFew) throw new EstimationFailure(`${weighting} needs T > ${written}, and T = ${T}, N = ${N}, K = ${K}`);
  const { factors, betas, meanReturns, residuals } = firstPass(returns, factorSeries);
  const section = { factors, regressors: withIntercept(betas), meanReturns };
  const residualCovariance = gram(residuals, 1 / T);
  const fit =
    weighting === "gls"
      ? glsSecondPass(whitened(section, cholesky(residualCovariance, "the residual covariance")))
      : diagonalSecondPass(section, residualCovariance, weighting);
  const covariance = shankenCovariance(fit, fit.c).scaled(1 / T);
  return {
    estimate: fit.estimate,
    se: standardErrors(covariance),
    covariance,
    seFamaMacBeth: standardErrors(famaMacBethCovariance(fit, T), T),
    seMisspecified: standardErrors(robustCovariance(fit, section), T),
  };
}

/** The K premia. By default the paper's A, `proxy`, is one row that averages the factors. */
export function fourSplit(
  returns: Matrix,
  factors: Matrix,
  { proxy = Matrix.filled(1, factors.columns, 1 / factors.columns), lags }: { proxy?: Matrix; lags?: number } = {},
): PremiaFit {
  const obstacle = split.fourSplitObstacle(returns.columns, returns.rows, factors.columns);
  if (obstacle) throw new EstimationFailure(obstacle);
  const { estimate, covariance } = split.fourSplit(returns, factors, proxy, lags);
  return { estimate, se: standardErrors(covariance), covariance };
}
