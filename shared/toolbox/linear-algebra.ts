import * as bare from "../numerics/index.js";
import { checked } from "./checked.js";
import {
  entry,
  label,
  lowerTriangular,
  matrix,
  number,
  optional,
  square,
  symmetric,
  symmetricOrLower,
  vector,
} from "./kinds.js";

const scale = optional(number);

export const multiply = checked("multiply", bare.multiply, { a: matrix, b: matrix, scale }, { folds: true });
export const crossProduct = checked(
  "crossProduct",
  bare.crossProduct,
  { a: matrix, b: matrix, scale },
  { folds: true },
);
export const gram = checked("gram", bare.gram, { a: matrix, scale });
export const dot = checked("dot", bare.dot, { a: vector, b: vector });
export const quadraticForm = checked("quadraticForm", bare.quadraticForm, { a: square, x: vector });
export const sandwich = checked("sandwich", bare.sandwich, { bread: matrix, meat: symmetric });
export const correlate = checked("correlate", bare.correlate, { rows: matrix, lower: lowerTriangular });

export const cholesky = checked("cholesky", bare.cholesky, { a: symmetricOrLower, name: label });
export const inversePositive = checked("inversePositive", bare.inversePositive, { a: symmetric, name: label });
export const solve = checked("solve", bare.solve, { a: square, b: matrix, name: label });
export const leastSquares = checked("leastSquares", bare.leastSquares, { x: matrix, y: matrix });
export const symmetricEigen = checked("symmetricEigen", bare.symmetricEigen, { a: symmetric });
export const generalisedEigen = checked("generalisedEigen", bare.generalisedEigen, { a: symmetric, b: symmetric });
export const qr = checked("qr", bare.qr, { a: matrix });
export const svd = checked("svd", bare.svd, { a: matrix });
export const trace = checked("trace", bare.trace, { a: square });
export const determinant = checked("determinant", bare.determinant, { a: square });
export const logDeterminant = checked("logDeterminant", bare.logDeterminant, { a: square });

export const log = checked("log", bare.log, { x: entry }, { harmless: () => [Math.E], instead: "log(x) / log(base)" });
export const exp = checked("exp", bare.exp, { x: entry });
export const pow = checked("pow", bare.pow, { x: entry, y: number });
