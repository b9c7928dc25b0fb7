// A shortcut for simulations. With one regressor and no constant, `instrumentalFit` and the k-class need only a few inner
// products. The literal forms are in instrumental-variables.ts and k-class.ts, and tests check that they agree.
import { crossProduct, dot, type Matrix } from "../../numerics/index.js";
import type { Projection } from "./k-class.js";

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

/** h'x, h'y and h'h, for one instrument h and the `pair` [x y]. */
export function instrumentProducts(instrument: Matrix, pair: Matrix): InstrumentProducts {
  const products = crossProduct(pair, instrument);
  return { hx: products.get(0), hy: products.get(1), hh: dot(instrument, instrument) };
}

/** b = h'y / h'x, with the standard error s √(h'h) / |h'x|. */
export function instrumentalSlope(
  { xx, xy, yy }: PairProducts,
  { hx, hy, hh }: InstrumentProducts,
  observations: number,
): { estimate: number; se: number } {
  const estimate = hy / hx;
  const variance = (yy - 2 * estimate * xy + estimate * estimate * xx) / (observations - 1);
  return { estimate, se: Math.sqrt(variance * hh) / Math.abs(hx) };
}

/** `limlRoot`, whose determinant is here al² - bl + c. This form of the smaller root subtracts no nearly equal numbers. */
export function pairLimlRoot({ fitted: p, residual: q }: Projection<PairProducts>): number {
  const a = q.xx * q.yy - q.xy * q.xy;
  const b = p.xx * q.yy + p.yy * q.xx - 2 * p.xy * q.xy;
  const c = p.xx * p.yy - p.xy * p.xy;
  return (2 * c) / (b + Math.sqrt(Math.max(0, b * b - 4 * a * c)));
}

/** The inner products of h = Px - lQx, which follow from PQ = 0. */
export function kClassProducts({ fitted, residual }: Projection<PairProducts>, l: number): InstrumentProducts {
  return { hx: fitted.xx - l * residual.xx, hy: fitted.xy - l * residual.xy, hh: fitted.xx + l * l * residual.xx };
}
