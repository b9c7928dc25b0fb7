import {
  addProduct,
  columnDots,
  dot,
  gram,
  inverseQuadraticForm,
  Matrix,
  multiply,
  sandwich,
} from "../../numerics/index.js";
import { FACTORS_COVARIANCE } from "../first-pass.js";
import { instrumentalWeights } from "./instrumental-variables.js";
import type { EstimatedBetas } from "./instrumented-betas.js";
import { centred, withIntercept } from "../regression.js";

/** Vectors over the zero-beta rate and the priced factors. */
export interface InstrumentedPremia {
  estimate: Matrix;
  /** Fama and MacBeth (1973): the betas are taken as known. */
  se: Matrix;
  /** Adds the betas' own sampling error. For OLS betas that are all priced it is Shanken's (1992) correction. */
  seShanken: Matrix;
  /** Meng, Hu and Bai (2011): every se times √(1 + k'Sf⁻¹k). */
  seShankenPaper: Matrix;
  /** Of the mean returns on the betas: centred, and not adjusted. Absent if all the means are equal. */
  rSquared?: number;
  /** X = [1, priced betas], and X(X'X)⁻¹. */
  regressors: Matrix;
  portfolios: Matrix;
}

/** Means that differ by less than this share of the returns' size differ only by rounding. */
const ROUNDING = 1e-13;

/** Regresses each period's returns on a constant and the betas of the factors at the positions `priced`. */
export function instrumentedPremia(
  returns: Matrix,
  factors: Matrix,
  betas: EstimatedBetas,
  priced: readonly number[],
): InstrumentedPremia {
  const periods = returns.rows;
  const selection = Matrix.from(factors.columns, priced.length, (factor, j) => Number(factor === priced[j]));
  const design = withIntercept(multiply(betas.estimates.columnRange(1), selection));
  const portfolios = instrumentalWeights(design, design, "the cross-product of a constant and the betas");
  const byPeriod = multiply(returns, portfolios);
  const estimate = byPeriod.columnMeans();
  const deviations = centred(byPeriod);
  const variances = columnDots(deviations, deviations).scaled(1 / (periods * (periods - 1)));

  const premia = multiply(selection, estimate.rowRange(1));
  const fromBetas = sandwich(portfolios, betas.covarianceOfProduct(premia)).diagonal();
  const inflation = 1 + inverseQuadraticForm(gram(centred(factors), 1 / (periods - 1)), premia, FACTORS_COVARIANCE);
  const means = returns.columnMeans();
  const [errors, spread] = [addProduct(means, design, estimate, -1), centred(means)];
  const meansDiffer = dot(spread, spread) > (ROUNDING * ROUNDING * columnDots(returns, returns).sum()) / periods;
  return {
    estimate,
    se: variances.sqrt(),
    seShanken: variances.plus(fromBetas).sqrt(),
    seShankenPaper: variances.scaled(inflation).sqrt(),
    rSquared: meansDiffer ? 1 - dot(errors, errors) / dot(spread, spread) : undefined,
    regressors: design,
    portfolios,
  };
}

/** T × M: x*_t = (B'B)⁻¹B'(y_t - α), each period's cross-section of eq. 1. See the text after eq. 10. */
export function recoveredFactors(returns: Matrix, { estimates }: EstimatedBetas): Matrix {
  const slopes = estimates.columnRange(1);
  const portfolios = instrumentalWeights(slopes, slopes, "the betas' cross-product");
  return multiply(returns.shiftColumns(estimates.column(0), -1), portfolios);
}
