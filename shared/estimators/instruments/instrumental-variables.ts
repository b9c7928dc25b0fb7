// Exactly identified instrumental variables: what is left of every estimator here once it has built its instruments H.
import { addProduct, columnDots, crossProduct, dot, Matrix, solve } from "../../numerics/index.js";

export interface InstrumentalFit {
  estimate: Matrix;
  /** The square roots of the diagonal of s²GG', where s² has divisor n - K. */
  se: Matrix;
  residuals: Matrix;
  /** G', n × K: each column holds the weights that one coefficient gives to y. */
  weights: Matrix;
}

/** b = Gy with G = (H'X)⁻¹H', for as many instruments as regressors. No constant is added. */
export function instrumentalFit(y: Matrix, x: Matrix, instruments: Matrix): InstrumentalFit {
  // The instruments' scales do not change G, but would mislead the choice of pivots.
  const h = instruments.scaleColumns(
    Matrix.ones(instruments.columns).overEach(columnDots(instruments, instruments).sqrt()),
  );
  const weights = solve(crossProduct(h, x), h.transposed(), "the product of instruments and regressors").transposed();
  const estimate = crossProduct(weights, y);
  const residuals = addProduct(y, x, estimate, -1);
  const variance = dot(residuals, residuals) / (x.rows - x.columns);
  return { estimate, se: columnDots(weights, weights).scaled(variance).sqrt(), residuals, weights };
}

/** The entries of W'AW for W = [x y] and a symmetric A. */
export interface PairProducts {
  xx: number;
  xy: number;
  yy: number;
}

export function pairProducts(symmetric: Matrix): PairProducts {
  return { xx: symmetric.get(0, 0), xy: symmetric.get(1, 0), yy: symmetric.get(1, 1) };
}

export interface InstrumentProducts {
  hx: number;
  hy: number;
  hh: number;
}

/** Those of one instrument h with itself and with W = [x y]. */
export function instrumentProducts(instrument: Matrix, pair: Matrix): InstrumentProducts {
  const products = crossProduct(pair, instrument);
  return { hx: products.get(0), hy: products.get(1), hh: dot(instrument, instrument) };
}

/** `instrumentalFit` for one regressor, which needs only six inner products. */
export function instrumentalSlope(
  { xx, xy, yy }: PairProducts,
  { hx, hy, hh }: InstrumentProducts,
  observations: number,
): { estimate: number; se: number } {
  const estimate = hy / hx;
  const variance = (yy - 2 * estimate * xy + estimate * estimate * xx) / (observations - 1);
  return { estimate, se: Math.sqrt(variance * hh) / Math.abs(hx) };
}
