import { allocate, heap } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "./matrix.js";

/** scale A'B. */
export function crossProduct(a: Matrix, b: Matrix, scale: number = 1): Matrix {
  if (a.rows !== b.rows) throw misfit("crossProduct", a, b);
  const out = Matrix.uninitialised(a.columns, b.columns);
  kernels.crossProduct(out.address, a.address, a.stride, a.columns, b.address, b.stride, b.columns, a.rows, scale, 0);
  return out;
}

/** scale A'B where that is known to be symmetric, as with B = WA, at half the work. */
export function symmetricCrossProduct(a: Matrix, b: Matrix, scale: number = 1): Matrix {
  if (a.rows !== b.rows || a.columns !== b.columns) throw misfit("symmetricCrossProduct", a, b);
  const out = Matrix.uninitialised(a.columns, a.columns);
  kernels.crossProduct(out.address, a.address, a.stride, a.columns, b.address, b.stride, b.columns, a.rows, scale, 1);
  return out;
}

/** scale A'A. */
export function gram(a: Matrix, scale: number = 1): Matrix {
  return symmetricCrossProduct(a, a, scale);
}

/** a'b for two vectors. */
export function dot(a: Matrix, b: Matrix): number {
  if (a.rows !== b.rows || a.columns !== 1 || b.columns !== 1) throw misfit("dot", a, b);
  const out = allocate(1);
  kernels.crossProduct(out << 3, a.address, 0, 1, b.address, 0, 1, a.rows, 1, 0);
  return heap.numbers[out];
}

/** The diagonal of A'B, as a vector. */
export function columnDots(a: Matrix, b: Matrix): Matrix {
  if (a.rows !== b.rows || a.columns !== b.columns) throw misfit("columnDots", a, b);
  const out = Matrix.uninitialised(a.columns, 1);
  kernels.columnDots(out.address, a.address, a.stride, b.address, b.stride, a.rows, a.columns);
  return out;
}

/** The diagonal of AB', as a vector. */
export function rowDots(a: Matrix, b: Matrix): Matrix {
  const products = a.timesEach(b);
  return products.columns === 1 ? products : multiply(products, Matrix.ones(products.columns));
}

type SecondFactor = "plain" | "transposed" | "transposed-lower";

function product(base: Matrix | undefined, a: Matrix, b: Matrix, form: SecondFactor, scale: number): Matrix {
  const plain = form === "plain";
  const columns = plain ? b.columns : b.rows;
  if (a.columns !== (plain ? b.rows : b.columns)) throw misfit(plain ? "the product AB" : "the product AB'", a, b);
  const out = Matrix.uninitialised(a.rows, columns);
  if (base && (base.rows !== a.rows || base.columns !== columns)) throw misfit("a sum", base, out);
  kernels.multiply(
    out.address,
    base ? base.address : 0,
    base ? base.stride : 0,
    a.address,
    a.stride,
    b.address,
    plain ? 8 : b.stride,
    plain ? b.stride : 8,
    a.rows,
    a.columns,
    columns,
    scale,
    form === "transposed-lower" ? 1 : 0,
  );
  return out;
}

/** scale AB. */
export function multiply(a: Matrix, b: Matrix, scale: number = 1): Matrix {
  return product(undefined, a, b, "plain", scale);
}

/** scale AB'. */
export function multiplyTransposed(a: Matrix, b: Matrix, scale: number = 1): Matrix {
  return product(undefined, a, b, "transposed", scale);
}

/** C + scale AB, in one pass. */
export function addProduct(c: Matrix, a: Matrix, b: Matrix, scale: number = 1): Matrix {
  return product(c, a, b, "plain", scale);
}

/** C + scale AB', in one pass. */
export function addProductTransposed(c: Matrix, a: Matrix, b: Matrix, scale: number = 1): Matrix {
  return product(c, a, b, "transposed", scale);
}

/** C + scale (AB' + BA') for a symmetric C. */
export function addSymmetricProduct(c: Matrix, a: Matrix, b: Matrix, scale: number): Matrix {
  if (c.rows !== c.columns) throw misfit("addSymmetricProduct", c);
  const out = addProductTransposed(c, a, b, 2 * scale);
  kernels.symmetrise(out.address, out.stride);
  return out;
}

/** ZL' for a lower triangular L, at half the work: rows of standard normals become rows with covariance LL'. */
export function correlate(rows: Matrix, lower: Matrix): Matrix {
  return product(undefined, rows, lower, "transposed-lower", 1);
}

/** x'Ax for a vector x. */
export function quadraticForm(a: Matrix, x: Matrix): number {
  return dot(x, multiply(a, x));
}

/** B'AB for a symmetric A. */
export function sandwich(bread: Matrix, meat: Matrix): Matrix {
  return symmetricCrossProduct(bread, multiply(meat, bread));
}
