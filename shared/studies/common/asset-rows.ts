// What `estimate` reports for each asset. Its default table leaves these rows out.
import type { FirstPass } from "../../estimators/first-pass.js";
import { columnNorms } from "../../estimators/regression.js";
import { addProductTransposed, columnDots, Matrix, multiply, solveLower, studentT } from "../../numerics/index.js";
import type { EstimateRow } from "../../study/study.js";
import { namedRows, tTest, vectorRows } from "./estimate-rows.js";

export const ALPHA = "alpha";
const [TIME_SERIES, PRICING_ERROR] = ["time-series", "pricing-error-"];

/** The methods of the default table. */
export function mainMethods(rows: readonly EstimateRow[]): string[] {
  const methods = [...new Set(rows.map(({ method }) => method))];
  return methods.filter((method) => method !== TIME_SERIES && !method.startsWith(PRICING_ERROR));
}

/** A residual this small beside its return is rounding error, as when the asset is one of the factors. */
const ROUNDING = 1e-11;

/** Each asset's alpha and betas, with the standard errors and t-tests of its own regression, as R's lm gives them. */
export function timeSeriesRows(
  assets: readonly string[],
  factorNames: readonly string[],
  returns: Matrix,
  { factors, alphas, betas, residuals }: FirstPass,
): EstimateRow[] {
  const T = returns.rows;
  const distribution = studentT(T - betas.columns - 1);
  // T times the diagonal of (X'X)⁻¹: 1 + f̄'F⁻¹f̄, and then that of F⁻¹.
  const whitened = solveLower(factors.root, Matrix.beside(factors.means, Matrix.identity(betas.columns)));
  const scales = columnDots(whitened, whitened).map((scale, j) => (j === 0 ? 1 + scale : scale));
  const estimates = Matrix.beside(alphas, betas);
  const [unexplained, sizes] = [columnDots(residuals, residuals), columnDots(returns, returns)];
  return assets.flatMap((asset, i) => {
    const isExact = unexplained.get(i) <= ROUNDING * ROUNDING * sizes.get(i);
    const variance = isExact ? 0 : unexplained.get(i) / (T - betas.columns - 1);
    return [ALPHA, ...factorNames].flatMap((name, j) => {
      const [estimate, se] = [estimates.get(i, j), Math.sqrt((variance * scales.get(j)) / T)];
      const test = isExact ? {} : tTest(estimate, se, distribution);
      return namedRows(TIME_SERIES, `${asset}:${name}`, { estimate, se, ...test });
    });
  });
}

/** A second pass whose estimate is A R̄. */
interface LinearSecondPass {
  /** X, N × P. */
  regressors: Matrix;
  /** A', N × P. */
  portfolios: Matrix;
  /** 1 + c allows for the noise in the betas (Shanken 1992), and 1 takes them as known. */
  correction: number;
}

/**
 * e = (I - XA) R̄. If the model holds, its covariance is (1 + c)(I - XA) Σ (I - XA)' / T, where Σ is that of `deviations`.
 * There are no rows unless N > P, since the fit is then exact.
 */
export function pricingErrorRows(
  method: string,
  assets: readonly string[],
  { meanReturns, deviations }: { meanReturns: Matrix; deviations: Matrix },
  { regressors, portfolios, correction }: LinearSecondPass,
): EstimateRow[] {
  if (regressors.rows <= regressors.columns) return [];
  const unpriced = (rows: Matrix): Matrix => addProductTransposed(rows, multiply(rows, portfolios), regressors, -1);
  const T = deviations.rows;
  return vectorRows(PRICING_ERROR + method, assets, {
    estimate: unpriced(meanReturns.transposed()).transposed(),
    se: columnNorms(unpriced(deviations), correction / (T * T)),
  });
}
