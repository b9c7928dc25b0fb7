// For nested models α - δ = γ_g μ, so the two parts can be tested apart. Söderlind (2015), section 4.
import {
  cholesky,
  crossProduct,
  dot,
  gram,
  inverseQuadraticForm,
  Matrix,
  multiply,
  multiplyTransposed,
  solveLower,
  symmetricCrossProduct,
  symmetricEigen,
} from "../../numerics/index.js";
import { longRunCovariance } from "../long-run-covariance.js";
import { type JointFit, type ModelPair, slopesOmittedByFirst } from "./model-pair.js";
import { sumOverRowBlocks } from "./row-blocks.js";

function columnsOf(matrix: Matrix): Matrix[] {
  return Array.from({ length: matrix.columns }, (_, j) => matrix.column(j));
}

/** T μ' S(v w)⁻¹ μ, for the hypothesis that the small model prices the M extra factors. Asymptotically χ²(M). */
export function extraAlphasStatistic({ first }: ModelPair, lags: number): number {
  const longRun = longRunCovariance(first.omittedResiduals.timesEach(first.weights), lags);
  return (
    first.weights.rows * inverseQuadraticForm(longRun, first.omittedAlphas, "the extra factors' alphas' covariance")
  );
}

/** The lower triangle of Σ (v v') ⊗ (u u') / T. Each block is symmetric too, which saves a quarter of the work. */
function whiteKronecker(v: Matrix, u: Matrix): Matrix {
  const { rows: T, columns: N } = u;
  const order = v.columns * N;
  return sumOverRowBlocks(T, order, (cut) => {
    const sum = Matrix.zeros(order, order);
    // A copy is contiguous, which the cache likes better than columns that lie a whole sample apart.
    const block = cut(u).copy();
    columnsOf(cut(v)).forEach((first, j, all) =>
      all.slice(0, j + 1).forEach((second, k) => {
        sum.setBlock(j * N, k * N, symmetricCrossProduct(block, block.timesEach(first.timesEach(second)), 1 / T));
      }),
    );
    return sum;
  });
}

/** T s' S(v ⊗ u)⁻¹ s with s the mean of v ⊗ R, for the hypothesis that γ_g = 0. Asymptotically χ²(NM). */
export function extraLoadingsStatistic(
  pair: ModelPair,
  { coefficients, residuals: u }: JointFit,
  lags: number,
): number {
  const v = pair.first.omittedResiduals;
  const s = Matrix.stacked(...columnsOf(crossProduct(slopesOmittedByFirst(pair, coefficients), gram(v, 1 / v.rows))));
  const longRun =
    lags === 0
      ? whiteKronecker(v, u)
      : longRunCovariance(Matrix.beside(...columnsOf(v).map((column) => u.timesEach(column))), lags);
  return v.rows * inverseQuadraticForm(longRun, s, "the extra loadings' covariance");
}

/**
 * Not in the paper. Asks whether γ_g sends some vector parallel to μ to zero, assuming iid errors. Compared with
 * F(N, T - L - N), which is exact for one extra factor: it is then Hotelling's test that γ_g = 0.
 */
export function directionStatistic(pair: ModelPair, { coefficients, residuals: u }: JointFit): number {
  const { weights, omittedAlphas: mu, omittedResiduals: v } = pair.first;
  const { rows: T, columns: N } = u;
  const K = pair.overlap.common;
  const L = K + v.columns;
  const root = cholesky(gram(v), "the extra factors' covariance");
  // (1 + f̄'C⁻¹f̄) / T, the variance of an intercept for each unit of residual variance.
  const c = dot(weights, weights) / (T * T);
  const a = solveLower(root, mu).scaled(Math.sqrt((T - K - 1) / c));
  const residualCovariance = sumOverRowBlocks(T, N, (cut) => gram(cut(u), 1 / (T - L - 1)));
  const gamma = slopesOmittedByFirst(pair, coefficients).transposed();
  const Q = gram(solveLower(cholesky(residualCovariance, "the residuals' covariance"), multiply(gamma, root)));
  const J = dot(a, a) + symmetricEigen(Q.minus(multiplyTransposed(a, a))).values[0];
  return (Math.max(0, J) * (T - L - N)) / (N * (T - L - 1));
}
