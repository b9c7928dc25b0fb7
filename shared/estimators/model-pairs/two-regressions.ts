// Söderlind (2015), section 2.2, as the paper has it: each model is fitted by itself. Simulations and the bootstrap use
// the shortcuts in alpha-difference.ts and resampled-difference.ts, and tests check that those agree with this.
import { type Matrix, multiply, solveCholesky } from "../../numerics/index.js";
import { firstPass } from "../first-pass.js";
import { longRunCovariance } from "../long-run-covariance.js";
import type { Difference } from "./difference-tests.js";

/**
 * The intercepts of R_t = α + βf_t + e_t, and the T × N series e_t w_t whose mean is their error. That series is the
 * intercepts' rows of D⁻¹ (eq. 4) times the moments (1, f_t) ⊗ e_t (eq. 3), with w_t = 1 - f̄'cov(f)⁻¹(f_t - f̄).
 */
function intercepts(returns: Matrix, factorSeries: Matrix): { alphas: Matrix; influence: Matrix } {
  const { factors, alphas, residuals } = firstPass(returns, factorSeries);
  const w = multiply(factors.deviations, solveCholesky(factors.root, factors.means)).scaled(-1, 1);
  return { alphas, influence: residuals.timesEach(w) };
}

/**
 * The pricing errors α on the factors f (eq. 1) and δ on the factors h (eq. 2), for T × N excess returns. Their difference
 * is the Pθ of eq. 5, and its covariance is the PVP'/T of eq. 6, with `lags` Newey-West lags.
 */
export function compareAlphas(
  returns: Matrix,
  f: Matrix,
  h: Matrix,
  lags: number,
): Difference & { first: Matrix; second: Matrix } {
  const [first, second] = [intercepts(returns, f), intercepts(returns, h)];
  return {
    first: first.alphas,
    second: second.alphas,
    estimate: first.alphas.minus(second.alphas),
    covariance: longRunCovariance(first.influence.minus(second.influence), lags).scaled(1 / returns.rows),
  };
}
