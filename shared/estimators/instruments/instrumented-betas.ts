import { gram, Matrix, multiply, withScratch } from "../../numerics/index.js";
import { instrumentalFit } from "./instrumental-variables.js";
import { withIntercept } from "../regression.js";

/** A first pass for N assets on a constant and M factors, by any estimator. */
export interface EstimatedBetas {
  /** N × (1 + M), the intercepts first. */
  estimates: Matrix;
  se: Matrix;
  /** N × N: the sampling covariance of Bk, for the slopes B and a fixed k. */
  covarianceOfProduct(k: Matrix): Matrix;
}

/** Fits one asset at a time. `instrumentsOf` gives an asset's 1 + M instruments. */
export function instrumentedBetas(
  returns: Matrix,
  factors: Matrix,
  instrumentsOf: (asset: number) => Matrix,
): EstimatedBetas {
  const { rows: periods, columns: assets } = returns;
  const regressors = withIntercept(factors);
  const [estimates, se] = [Matrix.zeros(regressors.columns, assets), Matrix.zeros(regressors.columns, assets)];
  const residuals = Matrix.zeros(periods, assets);
  const slopeWeights = Array.from({ length: assets }, () => Matrix.zeros(periods, factors.columns));
  slopeWeights.forEach((weights, asset) =>
    withScratch(() => {
      const fit = instrumentalFit(returns.column(asset), regressors, instrumentsOf(asset));
      estimates.setBlock(0, asset, fit.estimate);
      se.setBlock(0, asset, fit.se);
      residuals.setBlock(0, asset, fit.residuals);
      weights.setBlock(0, 0, fit.weights.columnRange(1));
    }),
  );
  return {
    estimates: estimates.transposed(),
    se: se.transposed(),
    // Cov(k'b_i, k'b_h) = σ_ih k'G_i G_h'k.
    covarianceOfProduct(k) {
      const combined = Matrix.zeros(periods, assets);
      slopeWeights.forEach((weights, asset) => combined.setBlock(0, asset, multiply(weights, k)));
      return gram(residuals, 1 / periods).timesEach(gram(combined));
    },
  };
}
