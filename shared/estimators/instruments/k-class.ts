// The k-class of Meng, Hu and Bai (2011), eq. 11: b = (X'PX - lX'QX)⁻¹(X'Py - lX'Qy), where P projects on the K
// instruments and Q = I - P. That is instrumental variables with H = PX - lQX. Throughout, W = [X y].
// The paper writes M for Q and κ for l. The k of textbooks is l + 1.
import {
  addProduct,
  columnDots,
  crossProduct,
  dot,
  EstimationFailure,
  gram,
  leastSquares,
  Matrix,
  multiply,
  symmetricEigen,
} from "../../numerics/index.js";
import { standardErrors } from "../regression.js";
import {
  type InstrumentalFit,
  instrumentalFit,
  instrumentalWeights,
  INSTRUMENTS_CROSS_PRODUCT,
  orthonormalBasis,
  RANK_TOLERANCE,
  requireOrderCondition,
} from "./instrumental-variables.js";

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

/** The constant l of each estimator. */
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

/**
 * The smallest root of det(W'PW - l W'QW) = 0. It is s / (1 - s), where s is the smallest share of any combination of
 * W's columns that the instruments explain. That form stays defined when W'QW is singular.
 */
export function limlRoot({ fitted, residual }: Projection): number {
  const basis = orthonormalBasis(
    Matrix.stacked(fitted, residual),
    "the cross-product of the outcome and the regressors",
  );
  const [share] = symmetricEigen(gram(basis.rowRange(0, fitted.rows))).values;
  return share / (1 - share);
}

/** H = PX - lQX. */
export function kClassInstruments({ fitted, residual }: Projection, l: number): Matrix {
  const [h, x] = [-l, 1].map((weight) => fitted.plus(residual, weight).columnRange(0, fitted.columns - 1));
  const relativeLengths = columnDots(h, h).overEach(columnDots(x, x)).sqrt().toArray();
  if (relativeLengths.some((length) => length < RANK_TOLERANCE)) {
    throw new EstimationFailure("the instruments explain none of a regressor");
  }
  return h;
}

export interface KClassFit extends InstrumentalFit {
  k: number;
  /** [X'(I - kQ)X]⁻¹, which is s⁻² times the covariance behind `se`. */
  bread: Matrix;
}

/**
 * Fits y (T × 1) on X (T × M) with the instruments Z (T × K). `k` names an estimator, or is the k of textbooks, which is 0
 * for OLS and 1 for 2SLS. No constant is added or partialled out: like any exogenous regressor, it is a column of both X
 * and Z, and so counts in Fuller's T - K. The standard errors are the textbook's, not the paper's s²GG'.
 */
export function kClass(
  y: Matrix,
  x: Matrix,
  z: Matrix,
  { k }: { k: Exclude<KClassMember, "b2sls-printed"> | number },
): KClassFit {
  requireOrderCondition(x, z);
  if (z.columns >= z.rows) throw new EstimationFailure("there are no more observations than instruments");
  const w = Matrix.beside(x, y);
  const basis = orthonormalBasis(z, INSTRUMENTS_CROSS_PRODUCT);
  const fitted = multiply(basis, crossProduct(basis, w));
  const projection = { fitted, residual: w.minus(fitted) };
  const size: Dimensions = { periods: y.rows, instruments: z.columns, regressors: x.columns, constants: 0 };
  const l = typeof k === "number" ? k - 1 : K_CLASS[k](size, () => limlRoot(projection));
  const fit = instrumentalFit(y, x, kClassInstruments(projection, l));
  // The weights are G' = H(X'H)⁻¹, so PG' = PX(X'H)⁻¹, which gives the inverse without forming X'H.
  const bread = leastSquares(fitted.columnRange(0, x.columns), multiply(basis, crossProduct(basis, fit.weights)));
  const symmetric = bread.plus(bread.transposed()).scaled(0.5);
  const se = standardErrors(symmetric, (x.rows - x.columns) / dot(fit.residuals, fit.residuals));
  return { ...fit, se, k: l + 1, bread: symmetric };
}

/**
 * The projection of `kClass` for each asset i, whose instruments are all the other returns, from one factorisation
 * instead of N. Column i of Y(Y'Y)⁻¹ points along the part of y_i that the other returns do not explain, so dropping y_i
 * from the instruments adds just that direction to Q.
 */
export function projectionsOnOthers(returns: Matrix, factors: Matrix): (asset: number) => Projection {
  const directions = instrumentalWeights(returns, returns, "the returns' cross-product");
  const unexplained = Matrix.beside(
    addProduct(factors, returns, crossProduct(directions, factors), -1),
    Matrix.zeros(returns.rows),
  );
  return (asset) => {
    const own = directions.column(asset);
    const w = Matrix.beside(factors, returns.column(asset));
    const residual = addProduct(unexplained, own, crossProduct(own, w), 1 / dot(own, own));
    return { fitted: w.minus(residual), residual };
  };
}
