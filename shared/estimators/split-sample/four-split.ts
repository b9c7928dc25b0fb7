// The four-split estimator of Anatolyev and Mikusheva. The numbered steps are those of their section 5.2.
import { gram, inverseQuadraticForm, Matrix, multiplyTransposed } from "../../numerics/index.js";
import { twoStageLeastSquares } from "../instruments/two-stage-least-squares.js";
import { longRunCovariance } from "../long-run-covariance.js";
import { centred } from "../regression.js";
import { blockBetas, BLOCKS } from "./split-panel.js";

export interface FourSplit {
  /** The average of the rotations' premia. */
  estimate: Matrix;
  rotations: Matrix[];
  /** ΨΨ': the covariance if the factors' sample means were their true means. */
  ivCovariance: Matrix;
  /** ΨΨ' + Ω/T, where Ω is the factors' long-run covariance. */
  covariance: Matrix;
}

export function average(matrices: Matrix[]): Matrix {
  return matrices.reduce((sum, matrix) => sum.plus(matrix)).scaled(1 / matrices.length);
}

/**
 * The K premia, from T × N returns and T × K factors. `proxy` is the paper's A, with K columns and a row for each missing
 * factor. `lags` are the Newey-West lags of Ω. See `fourSplitObstacle` for the smallest N and T.
 */
export function fourSplit(returns: Matrix, factors: Matrix, proxy: Matrix, lags: number = 0): FourSplit {
  const { rows: T, columns: K } = factors;
  // (1) Estimate the betas in each quarter of the sample.
  const betas = blockBetas(returns, factors);

  // (2, 3) Regress the mean returns on betas from two blocks, with those from the other two as instruments.
  const fits = BLOCKS.map((j) => {
    const [b1, b2, b3, b4] = BLOCKS.map((step) => betas[(j + step) % 4]);
    const x = Matrix.beside(b1, multiplyTransposed(b1.minus(b2), proxy));
    // The paper's [B₃, B₃ - B₄] has the same span, but would pass a difference of mere rounding error for an instrument.
    const z = Matrix.beside(b3, b4);
    return twoStageLeastSquares(returns.columnMeans(), x, z);
  });

  // (4) Average the four estimates.
  const rotations = fits.map(({ estimate }) => estimate.rowRange(0, K));

  // (5) R'G⁻¹Σ₀G⁻¹R / N is ΨΨ', where column i of Ψ is asset i's 2SLS weights times its residual, averaged likewise.
  const ivCovariance = gram(
    average(fits.map(({ weights, residuals }) => weights.columnRange(0, K).timesEach(residuals))),
  );
  const covariance = ivCovariance.plus(longRunCovariance(centred(factors), lags), 1 / T);
  return { estimate: average(rotations), rotations, ivCovariance, covariance };
}

/** (λ - F̄)'(ΨΨ')⁻¹(λ - F̄): the premia of traded factors are their means. Chi-square with K df as N grows (section 6). */
export function specificationStatistic({ estimate, ivCovariance }: FourSplit, factorMeans: Matrix): number {
  return inverseQuadraticForm(ivCovariance, estimate.minus(factorMeans), "the four-split IV covariance");
}

/** Why the estimator does not exist at these dimensions, if so. */
export function fourSplitObstacle(N: number, T: number, K: number): string | undefined {
  if (N <= 2 * K) return `four-split needs N > 2K, or its instruments fit perfectly, and N = ${N}, K = ${K}`;
  if (T < 4 * (K + 2)) return `four-split needs T >= 4(K + 2) to fit each block, and T = ${T}, K = ${K}`;
  return undefined;
}
