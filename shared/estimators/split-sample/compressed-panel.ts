// A shortcut for simulations. The literal form is `splitPanel`, and a test checks that the two agree.
//
// Multiplying a block's returns and regressors [1, F] by an orthogonal matrix changes none of its regressions. Take the
// Q' of the regressors' QR decomposition, and call the resulting rows "rotated periods". The regressors are zero in all
// but the first K + 1 of these, so those determine every coefficient, and the rest are residuals that can be left out.
import {
  addProduct,
  cholesky,
  crossProduct,
  gram,
  Matrix,
  multiply,
  multiplyTransposed,
  solveCholesky,
  solveLower,
} from "../../numerics/index.js";
import { FACTORS_COVARIANCE } from "../first-pass.js";
import { BLOCKS, type SplitPanel } from "./split-panel.js";

/** Here a column is a rotated period: K + 1 for each block, block after block. */
export interface CompressedPanel {
  periods: number;
  /** (K + 1) × 4(K + 1): for each block, the lower Cholesky factor of [1, F]'[1, F]. */
  regressors: Matrix;
  /** N × 4(K + 1). */
  returns: Matrix;
  /** W'E'EW for portfolio weights W, where E holds the returns of the rotated periods that are left out. */
  leftOutScatterOf(portfolios: Matrix): Matrix;
  /** Ω, if it has lags: those need the factors in their order. */
  longRunCovariance?: Matrix;
}

interface CompressedFit extends SplitPanel {
  /** 4(K + 1) × (K + 1). A row of rotated periods times this is the series' mean, then its K betas. */
  meanAndBetaWeights: Matrix;
}

/** What `splitPanel` gives for the panel before compression, at a cost that is free of T. */
export function splitCompressedPanel(panel: CompressedPanel): CompressedFit {
  const { periods, regressors, returns } = panel;
  const K = regressors.rows - 1;
  const design = regressors.transposed();
  // The Cholesky factor of [1, F]'[1, F]/T is [1, 0; F̄, L], where L is that of the factors' covariance.
  const root = cholesky(gram(design, 1 / periods), FACTORS_COVARIANCE);
  const factorRoot = root.block(1, 1, K, K);
  const olsWeights = solveCholesky(root, regressors).scaled(1 / periods);
  const meanAndBetaWeights = olsWeights.transposed();
  meanAndBetaWeights.setBlock(0, 0, design.column(0).scaled(1 / periods));
  const meansAndBetas = multiply(returns, meanAndBetaWeights);
  const omega = panel.longRunCovariance ?? multiplyTransposed(factorRoot, factorRoot);
  return {
    periods,
    meanAndBetaWeights,
    meanReturns: meansAndBetas.column(0),
    betas: meansAndBetas.columnRange(1),
    factorMeans: root.block(1, 0, K, 1),
    factorRoot,
    longRunCovariance: () => omega,
    blockBetas() {
      const identity = Matrix.identity(K);
      // The constant is zero after a block's first rotated period, so the next K determine the slopes exactly.
      return BLOCKS.map((j) => {
        const start = j * (K + 1) + 1;
        return multiply(returns.columnRange(start, start + K), solveLower(regressors.block(1, start, K, K), identity));
      });
    },
    residualCovarianceOf(portfolios) {
      const series = crossProduct(returns, portfolios);
      const residuals = addProduct(series, design, multiply(olsWeights, series), -1);
      return gram(residuals, 1 / periods).plus(panel.leftOutScatterOf(portfolios), 1 / periods);
    },
  };
}
