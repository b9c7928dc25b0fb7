// A shortcut for simulations: four-split from one cross-product of [y, B_1, ..., B_4], where y holds the mean returns and
// B_j the betas from block j. The literal form is in four-split.ts, and a test checks that the two agree.
import {
  cholesky,
  crossProduct,
  gram,
  inversePositive,
  Matrix,
  multiply,
  solveCholesky,
  symmetricCrossProduct,
} from "../../numerics/index.js";
import { addScores } from "../../numerics/fused/scores.js";
import { average, type FourSplit } from "./four-split.js";
import { BLOCKS, type SplitPanel, withFactorMeanError } from "./split-panel.js";

/** What rotation j needs whatever the matrix A. Its regressors combine D = [B_j, B_j+1], and Z = [B_j+2, B_j+3]. */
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

/** M = [I, A'; 0, -A'], for which the regressors [B_j, (B_j - B_j+1)A'] are DM. A has K columns, and a row for each missing factor. */
export function regressorMap(proxy: Matrix): Matrix {
  const K = proxy.columns;
  const weights = proxy.transposed();
  return Matrix.beside(
    Matrix.stacked(Matrix.identity(K), Matrix.zeros(K, K)),
    Matrix.stacked(weights, weights.scaled(-1)),
  );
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

/** `map` is the `regressorMap` of A. */
export function fastFourSplit(panel: SplitPanel, stages: readonly FirstStage[], map: Matrix): FourSplit {
  const K = panel.betas.columns;
  const fits = stages.map((stage) => fitRotation(stage, map));
  // 4Ψ', which is why its cross-product is divided by 16.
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
    estimate: average(rotations),
    rotations,
    ivCovariance,
    covariance: withFactorMeanError(ivCovariance, panel),
  };
}
