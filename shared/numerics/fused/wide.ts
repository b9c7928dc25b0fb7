// For a matrix of many short columns, such as the returns of hundreds of assets, against a few vectors.
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";

/** A'B. */
export function wideCrossProduct(a: Matrix, b: Matrix): Matrix {
  if (a.rows !== b.rows) throw misfit("wideCrossProduct", a, b);
  const out = Matrix.uninitialised(a.columns, b.columns);
  for (let j = 0; j < b.columns; j++) {
    kernels.wideDots(out.address + j * out.stride, a.address, a.stride, a.rows, a.columns, b.address + j * b.stride);
  }
  return out;
}

/** AB. */
export function wideProduct(a: Matrix, b: Matrix): Matrix {
  if (a.columns !== b.rows) throw misfit("wideProduct", a, b);
  const out = Matrix.uninitialised(a.rows, b.columns);
  for (let j = 0; j < b.columns; j++) {
    const [target, weights] = [out.address + j * out.stride, b.address + j * b.stride];
    kernels.wideCombination(target, a.address, a.stride, a.rows, a.columns, weights);
  }
  return out;
}

/** The diagonal of A'A, as a vector. */
export function sumsOfSquares(a: Matrix): Matrix {
  const out = Matrix.uninitialised(a.columns, 1);
  kernels.wideDots(out.address, a.address, a.stride, a.rows, a.columns, 0);
  return out;
}
