// Least squares on any design. The normal equations are several times faster than QR, and serve where they lose few digits.
import { allocate } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "./matrix.js";
import { addProduct, gram } from "./products.js";
import { Householder } from "./qr.js";
import { inverseIfPositive, notPositiveDefinite, solveLower } from "./solve.js";

/** The most by which the normal equations may magnify rounding error. It leaves 11 of the 16 digits. */
const MAX_MAGNIFICATION = 1e5;

const REGRESSORS = "the regressors' cross-product";

export interface LeastSquaresFit {
  /** A column for each column of Y. */
  estimate: Matrix;
  /** (X'X)⁻¹. */
  bread: Matrix;
  residuals(): Matrix;
}

/** (X'X)⁻¹, with the sum of the uncentred variance inflation factors, which is near the condition number of X'X. */
export function inverseGram(x: Matrix): { bread: Matrix; inflation: number } | undefined {
  const products = gram(x);
  const bread = inverseIfPositive(products);
  if (!bread) return undefined;
  let inflation = 0;
  for (let j = 0; j < x.columns; j++) inflation += products.get(j, j) * bread.get(j, j);
  return { bread, inflation };
}

/**
 * The fit by the normal equations, or undefined if X is too ill conditioned for them, or a fit too nearly perfect. Their
 * error, as a share of the residuals e, grows as inflation × |y| / |e|. `earlier` magnifies an error that X has already.
 */
export function fitByNormalEquations(x: Matrix, y: Matrix, earlier: number = 1): LeastSquaresFit | undefined {
  const [K, J] = [x.columns, y.columns];
  const [bread, estimate] = [Matrix.uninitialised(K, K), Matrix.uninitialised(K, J)];
  const [limit, scratch] = [MAX_MAGNIFICATION / earlier, allocate(2 + K * (3 * K + J)) << 3];
  // prettier-ignore
  const isAccurate = kernels.normalEquations(
    bread.address, estimate.address, x.address, x.stride, K, y.address, y.stride, J, x.rows, limit, scratch,
  );
  return isAccurate ? { estimate, bread, residuals: () => addProduct(y, x, estimate, -1) } : undefined;
}

/** Throws an EstimationFailure that calls X'X `name` if a column of X depends on the others. */
export function fullRankQr(x: Matrix, name: string): Householder {
  const qr = new Householder(x);
  if (qr.rank < x.columns) throw notPositiveDefinite(name);
  return qr;
}

export function fitByQr(x: Matrix, y: Matrix, name: string = REGRESSORS): LeastSquaresFit {
  const qr = fullRankQr(x, name);
  const bread = gram(solveLower(qr.lower, Matrix.identity(x.columns)));
  return { estimate: qr.coefficients(y), bread, residuals: () => qr.residuals(y) };
}

/** Regresses each column of Y on X, as accurately as R's lm, and with its rule for dependent columns. */
export function fitLeastSquares(x: Matrix, y: Matrix, name?: string): LeastSquaresFit {
  if (x.rows !== y.rows) throw misfit("least squares", x, y);
  return fitByNormalEquations(x, y) ?? fitByQr(x, y, name);
}

/** (X'X)⁻¹X'Y. */
export function leastSquares(x: Matrix, y: Matrix): Matrix {
  return fitLeastSquares(x, y).estimate;
}
