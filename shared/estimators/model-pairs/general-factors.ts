// Söderlind (2015), section 3 and A.2: factors that need not be returns, so that their premia come from the
// cross-section. There is no zero-beta rate.
import {
  addProduct,
  addProductTransposed,
  cholesky,
  crossProduct,
  gram,
  Matrix,
  multiply,
  multiplyTransposed,
  solveCholesky,
} from "../../numerics/index.js";
import type { Difference } from "./difference-tests.js";
import { firstPass } from "../first-pass.js";
import { longRunCovariance } from "../long-run-covariance.js";
import type { Overlap } from "./model-pair.js";
import { centred } from "../regression.js";

export type Weighting = "ols" | "gls";

export interface PricedModel {
  /** λ = H R̄ (eq. 12). */
  premia: Matrix;
  /** R̄ - βλ. */
  pricingErrors: Matrix;
  /** Series whose means are, to first order, the errors in the two estimates above. */
  premiumInfluence: Matrix;
  errorInfluence: Matrix;
}

/** H = (Bβ)⁻¹B, where B is β' or, given the Cholesky factor of cov(R), β' cov(R)⁻¹. */
function priceModel(returns: Matrix, factorSeries: Matrix, returnsRoot: Matrix | undefined): PricedModel {
  const { factors, betas, meanReturns, residuals } = firstPass(returns, factorSeries);
  const weighted = returnsRoot ? solveCholesky(returnsRoot, betas) : betas;
  const H = solveCholesky(cholesky(crossProduct(weighted, betas), "the betas' cross-product"), weighted.transposed());
  const premia = multiply(H, meanReturns);
  // y_t = e_t (1 - λ'cov(f)⁻¹(f_t - f̄)) allows for the error in the betas.
  const y = residuals.timesEach(multiply(factors.deviations, solveCholesky(factors.root, premia)).scaled(-1, 1));
  const throughPremia = multiplyTransposed(y, H);
  return {
    premia,
    pricingErrors: addProduct(meanReturns, betas, premia, -1),
    premiumInfluence: factors.deviations.plus(throughPremia),
    errorInfluence: addProductTransposed(y, throughPremia, betas, -1),
  };
}

/** `factors` are in the order of `Overlap`. */
export function priceBothModels(
  returns: Matrix,
  factors: Matrix,
  { onlyFirst, common }: Overlap,
  weighting: Weighting,
): { first: PricedModel; second: PricedModel } {
  const root =
    weighting === "gls" ? cholesky(gram(centred(returns), 1 / returns.rows), "the returns' covariance") : undefined;
  return {
    first: priceModel(returns, factors.columnRange(0, onlyFirst + common), root),
    second: priceModel(returns, factors.columnRange(onlyFirst), root),
  };
}

/** Its covariance is singular: see `differenceRank`. */
export function pricingErrorDifference(first: PricedModel, second: PricedModel, lags: number): Difference {
  const z = first.errorInfluence.minus(second.errorInfluence);
  return {
    estimate: first.pricingErrors.minus(second.pricingErrors),
    covariance: longRunCovariance(z, lags).scaled(1 / z.rows),
  };
}

/** The rank of that covariance with N assets: min(N - common factors, 2N - K - L). */
export function differenceRank(N: number, { onlyFirst, common, onlySecond }: Overlap): number {
  return Math.min(N - common, 2 * (N - common) - onlyFirst - onlySecond);
}
