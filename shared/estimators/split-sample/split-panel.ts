import { gram, type Matrix, multiply } from "../../numerics/index.js";
import { type FirstPass, firstPass } from "../first-pass.js";
import { longRunCovariance } from "../long-run-covariance.js";
import { once } from "../once.js";

export const BLOCKS = [0, 1, 2, 3] as const;

/** Rows `start` up to but not including `end`. */
export interface Span {
  start: number;
  end: number;
}

/** Cuts T periods into four blocks. With T = 209 their lengths are 52, 52, 52 and 53. */
export function blockSpans(periods: number): Span[] {
  return BLOCKS.map((j) => ({ start: Math.floor((j * periods) / 4), end: Math.floor(((j + 1) * periods) / 4) }));
}

/** N × K for each block, from that block alone and with a constant of its own. */
export function blockBetas(returns: Matrix, factors: Matrix): Matrix[] {
  return blockSpans(returns.rows).map(
    ({ start, end }) => firstPass(returns.rowRange(start, end), factors.rowRange(start, end)).betas,
  );
}

/** All that the two-pass and four-split estimators use of N assets, K factors and T periods. Moments have divisor T. */
export interface SplitPanel {
  periods: number;
  meanReturns: Matrix;
  /** N × K, from all the periods. */
  betas: Matrix;
  factorMeans: Matrix;
  /** The lower Cholesky factor of the factors' covariance. */
  factorRoot: Matrix;
  /** Ω, the factors' long-run covariance. */
  longRunCovariance(): Matrix;
  blockBetas(): Matrix[];
  /** W'SW for N × K portfolio weights W, where S, which is never formed, is the covariance of the residuals. */
  residualCovarianceOf(portfolios: Matrix): Matrix;
}

/** From T × N returns and T × K factors, and their first pass if it is at hand. */
export function splitPanel(returns: Matrix, factorSeries: Matrix, lags: number, fit?: FirstPass): SplitPanel {
  const periods = returns.rows;
  const { meanReturns, betas, residuals, factors } = fit ?? firstPass(returns, factorSeries);
  return {
    periods,
    meanReturns,
    betas,
    factorMeans: factors.means,
    factorRoot: factors.root,
    longRunCovariance: once(() => longRunCovariance(factors.deviations, lags)),
    blockBetas: () => blockBetas(returns, factorSeries),
    residualCovarianceOf: (portfolios) => gram(multiply(residuals, portfolios), 1 / periods),
  };
}

/** V + Ω/T: a cross-sectional estimate's covariance, with the sampling error of the factors' means added. */
export function withFactorMeanError(covariance: Matrix, panel: SplitPanel): Matrix {
  return covariance.plus(panel.longRunCovariance(), 1 / panel.periods);
}
