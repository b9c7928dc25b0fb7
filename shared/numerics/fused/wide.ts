// For a matrix of many short columns, such as the returns of hundreds of assets, against one vector.
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";

/** A'v. */
export function wideCrossProduct(a: Matrix, v: Matrix): Matrix {
  if (a.rows !== v.rows || v.columns !== 1) throw misfit("wideCrossProduct", a, v);
  const out = Matrix.uninitialised(a.columns, 1);
  kernels.wideDots(out.address, a.address, a.stride, a.rows, a.columns, v.address);
  return out;
}

/** Av. */
export function wideProduct(a: Matrix, v: Matrix): Matrix {
  if (a.columns !== v.rows || v.columns !== 1) throw misfit("wideProduct", a, v);
  const out = Matrix.uninitialised(a.rows, 1);
  kernels.wideCombination(out.address, a.address, a.stride, a.rows, a.columns, v.address);
  return out;
}

/** The diagonal of A'A, as a vector. */
export function sumsOfSquares(a: Matrix): Matrix {
  const out = Matrix.uninitialised(a.columns, 1);
  kernels.wideDots(out.address, a.address, a.stride, a.rows, a.columns, 0);
  return out;
}
