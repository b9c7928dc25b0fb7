// The k-class, as Meng, Hu and Bai (2011) write it: the instruments are H = PX - lQX, where P projects on the K
// instruments, Q = I - P and l = k - 1. Throughout, W = [X y].
import {
  addProduct,
  cholesky,
  crossProduct,
  dot,
  gram,
  inversePositive,
  Matrix,
  multiply,
  solveLower,
  symmetricEigen,
} from "../../numerics/index.js";
import { type InstrumentProducts, type PairProducts, pairProducts } from "./instrumental-variables.js";

export interface Dimensions {
  periods: number;
  instruments: number;
  regressors: number;
  /** 1 if a constant has been partialled out. */
  constants: 0 | 1;
}

/** T - K - c. The k-class needs it to exceed the number of regressors. */
export function firstStageFreedom({ periods, instruments, constants }: Dimensions): number {
  return periods - instruments - constants;
}

/** Nagar's (1959) bias correction, as Donald and Newey (2001) use it. */
function nagarShare({ periods, instruments, regressors }: Dimensions): number {
  return (instruments - regressors - 1) / periods;
}

/** Each member's l. */
export const K_CLASS = {
  "2sls": () => 0,
  liml: (_, limlRoot) => limlRoot(),
  b2sls: (size) => nagarShare(size) / (1 - nagarShare(size)),
  "b2sls-printed": (size) => nagarShare(size),
  fuller1: (size, limlRoot) => limlRoot() - 1 / firstStageFreedom(size),
  fuller4: (size, limlRoot) => limlRoot() - 4 / firstStageFreedom(size),
} satisfies Record<string, (size: Dimensions, limlRoot: () => number) => number>;

export type KClassMember = keyof typeof K_CLASS;

export const K_CLASS_MEMBERS = Object.keys(K_CLASS) as KClassMember[];

/** PW and QW, or their cross-products. */
export interface Projection<Part = Matrix> {
  fitted: Part;
  residual: Part;
}

/** The smallest root of det(W'PW - l W'QW) = 0. Whitening by W'W keeps it defined when W'QW is singular. */
export function limlRoot({ fitted, residual }: Projection): number {
  const [explained, unexplained] = [gram(fitted), gram(residual)];
  if (explained.rows === 2)
    return pairLimlRoot({ fitted: pairProducts(explained), residual: pairProducts(unexplained) });
  const root = cholesky(explained.plus(unexplained), "the cross-product of the return and the factors");
  const [share] = symmetricEigen(gram(solveLower(root, fitted.transposed()).transposed())).values;
  return share / (1 - share);
}

/** With one regressor the determinant is al² - bl + c. This form of its smaller root does not cancel. */
export function pairLimlRoot({ fitted: p, residual: q }: Projection<PairProducts>): number {
  const a = q.xx * q.yy - q.xy * q.xy;
  const b = p.xx * q.yy + p.yy * q.xx - 2 * p.xy * q.xy;
  const c = p.xx * p.yy - p.xy * p.xy;
  return (2 * c) / (b + Math.sqrt(Math.max(0, b * b - 4 * a * c)));
}

export function kClassInstruments({ fitted, residual }: Projection, l: number): Matrix {
  return fitted.plus(residual, -l).columnRange(0, fitted.columns - 1);
}

/** The products of `kClassInstruments` for one regressor, which follow from PQ = 0. */
export function kClassProducts({ fitted, residual }: Projection<PairProducts>, l: number): InstrumentProducts {
  return { hx: fitted.xx - l * residual.xx, hy: fitted.xy - l * residual.xy, hh: fitted.xx + l * l * residual.xx };
}

/**
 * Projects [X y_i] on all the returns but y_i, for any i, from one inverse. Column i of Y(Y'Y)⁻¹ points along the part of
 * y_i that the other returns leave, so dropping y_i from the instruments adds just that direction to Q.
 */
export function projectionsOnOthers(returns: Matrix, factors: Matrix): (asset: number) => Projection {
  const duals = multiply(returns, inversePositive(gram(returns), "the returns' cross-product"));
  const unspanned = Matrix.beside(
    addProduct(factors, returns, crossProduct(duals, factors), -1),
    Matrix.zeros(returns.rows),
  );
  return (asset) => {
    const own = duals.column(asset);
    const observed = Matrix.beside(factors, returns.column(asset));
    const residual = addProduct(unspanned, own, crossProduct(own, observed), 1 / dot(own, own));
    return { fitted: observed.minus(residual), residual };
  };
}
