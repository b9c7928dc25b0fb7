import { addProduct, addSymmetricProduct, crossProduct, gram, Matrix, withScratch } from "../numerics/index.js";

/** The T + lags sums of lags + 1 consecutive rows, with zeros before the first row and after the last. */
function movingSums(series: Matrix, lags: number): Matrix {
  if (lags === 0) return series;
  const sums = Matrix.zeros(series.rows + lags, series.columns);
  for (let lag = 0; lag <= lags; lag++) {
    withScratch(() => sums.setBlock(lag, 0, sums.rowRange(lag, lag + series.rows).plus(series)));
  }
  return sums;
}

/**
 * Newey and West (1987): G₀ + Σ (1 - l/(lags + 1)) (G_l + G_l'), with G_l = Σ u_t u_(t-l)' / T. The rows u_t are not
 * centred, and no lags give White's estimator. It equals one cross-product of moving sums, which is how it is computed.
 */
export function longRunCovariance(series: Matrix, lags: number): Matrix {
  return gram(movingSums(series, lags), 1 / (series.rows * (lags + 1)));
}

/** The T × N series B + DC', for a few drivers D. Keeping the terms apart saves writing it out. */
export interface DrivenSeries {
  base: Matrix;
  drivers: Matrix;
  loadings: Matrix;
}

/** (B + DC')'(B + DC') = B'B + HC' + CH', with H = B'D + CD'D/2. */
export function drivenLongRunCovariance({ base, drivers, loadings }: DrivenSeries, lags: number): Matrix {
  const scale = 1 / (base.rows * (lags + 1));
  const [b, d] = [movingSums(base, lags), movingSums(drivers, lags)];
  const half = addProduct(crossProduct(b, d, scale), loadings, gram(d, scale), 0.5);
  return addSymmetricProduct(gram(b, scale), half, loadings, 1);
}
