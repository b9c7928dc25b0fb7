// The four-split estimator of Anatolyev and Mikusheva, section 5.2. Rotation j regresses the mean returns y on
// X = [B_j, (B_j - B_j+1)A'] with the instruments Z = [B_j+2, B_j+3], which span the same space as the paper's.
import {
  cholesky,
  crossProduct,
  gram,
  inversePositive,
  inverseQuadraticForm,
  Matrix,
  multiply,
  solveCholesky,
  symmetricCrossProduct,
} from "../../numerics/index.js";
import { addScores } from "../../numerics/fused/scores.js";
import { BLOCKS, type SplitPanel, withFactorMeanError } from "./split-panel.js";

/** The part of a rotation that every choice of A shares. D = [B_j, B_j+1]. */
export interface FirstStage {
  /** D, N × 2K. */
  pair: Matrix;
  /** Z, N × 2K. */
  instruments: Matrix;
  /** Z'D. */
  moments: Matrix;
  /** Z'y. */
  returnMoments: Matrix;
  /** (Z'Z)⁻¹Z'D. */
  coefficients: Matrix;
}

/** All four come from one cross-product of [y, B_1, ..., B_4]. */
export function firstStages(panel: SplitPanel): FirstStage[] {
  const K = panel.betas.columns;
  const blockBetas = panel.blockBetas();
  // With B_1 again at the end, the columns of each pair are adjacent.
  const series = Matrix.beside(panel.meanReturns, ...blockBetas, blockBetas[0]);
  const repeatFirstBlock = (matrix: Matrix): Matrix => Matrix.beside(matrix, matrix.columnRange(1, 1 + K));
  const products = repeatFirstBlock(repeatFirstBlock(gram(series.columnRange(0, 1 + 4 * K))).transposed());
  return BLOCKS.map((j) => {
    const d = 1 + j * K;
    const z = 1 + ((j + 2) % 4) * K;
    const moments = products.block(z, d, 2 * K, 2 * K);
    const root = cholesky(products.block(z, z, 2 * K, 2 * K), "the instruments' cross-product");
    return {
      pair: series.columnRange(d, d + 2 * K),
      instruments: series.columnRange(z, z + 2 * K),
      moments,
      returnMoments: products.block(z, 0, 2 * K, 1),
      coefficients: solveCholesky(root, moments),
    };
  });
}

/** M = [I, A'; 0, -A'], for which X = DM. A has K columns, and a row for each missing factor. */
export function regressorMap(proxy: Matrix): Matrix {
  const K = proxy.columns;
  const weights = proxy.transposed();
  return Matrix.beside(
    Matrix.stacked(Matrix.identity(K), Matrix.zeros(K, K)),
    Matrix.stacked(weights, weights.scaled(-1)),
  );
}

export interface FourSplit {
  /** The average of the rotations' premia. */
  estimate: Matrix;
  rotations: Matrix[];
  /** ΨΨ', the covariance about the ex-post premia. */
  ivCovariance: Matrix;
  /** ΨΨ' + Ω/T. */
  covariance: Matrix;
}

/** Two-stage least squares: θ = (X̂'X̂)⁻¹X̂'y, where X̂(X̂'X̂)⁻¹ is Z times `weights`. */
function fitRotation(
  { moments, returnMoments, coefficients }: FirstStage,
  map: Matrix,
): { theta: Matrix; weights: Matrix } {
  const projection = multiply(coefficients, map);
  const fitted = symmetricCrossProduct(projection, multiply(moments, map));
  const weights = multiply(projection, inversePositive(fitted, "the instrumented regressors' cross-product"));
  return { theta: crossProduct(weights, returnMoments), weights };
}

/** Ψ averages the first K rows of (X̂'X̂)⁻¹X̂' diag(y - Xθ). */
export function fourSplit(panel: SplitPanel, stages: readonly FirstStage[], map: Matrix): FourSplit {
  const K = panel.betas.columns;
  const fits = stages.map((stage) => fitRotation(stage, map));
  const influence = fits.reduce(
    (sum, { theta, weights }, j) => {
      const { pair, instruments } = stages[j];
      return addScores(sum, panel.meanReturns, pair, multiply(map, theta), instruments, weights.columnRange(0, K));
    },
    Matrix.zeros(panel.betas.rows, K),
  );
  const rotations = fits.map(({ theta }) => theta.rowRange(0, K));
  const ivCovariance = gram(influence, 1 / 16);
  return {
    estimate: rotations.reduce((sum, premia) => sum.plus(premia)).scaled(1 / 4),
    rotations,
    ivCovariance,
    covariance: withFactorMeanError(ivCovariance, panel),
  };
}

/** (λ - F̄)'(ΨΨ')⁻¹(λ - F̄): the premia of traded factors are their means. Chi-square with K df as N grows (section 6). */
export function specificationStatistic({ estimate, ivCovariance }: FourSplit, panel: SplitPanel): number {
  return inverseQuadraticForm(ivCovariance, estimate.minus(panel.factorMeans), "the four-split IV covariance");
}

/** Why the estimator does not exist at these dimensions, if so. */
export function fourSplitObstacle(N: number, T: number, K: number): string | undefined {
  if (N <= 2 * K) return `four-split needs N > 2K, or its instruments fit perfectly, and N = ${N}, K = ${K}`;
  if (T < 4 * (K + 2)) return `four-split needs T >= 4(K + 2) to fit each block, and T = ${T}, K = ${K}`;
  return undefined;
}
