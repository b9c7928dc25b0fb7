import { allocate } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";
import { notPositiveDefinite } from "../linear/solve.js";

export interface ResidualSquares {
  residuals: Matrix;
  /** e'e. */
  squares: number;
  /** For each column w of the weights, Σ (w e)². */
  weightedSquares: Matrix;
}

/** e = y - Xb and its sums of squares, in one pass. */
export function residualSquares(y: Matrix, x: Matrix, b: Matrix, weights: Matrix): ResidualSquares {
  if (y.columns !== 1 || y.rows !== x.rows) throw misfit("residualSquares", y, x);
  if (b.columns !== 1 || b.rows !== x.columns) throw misfit("residualSquares", x, b);
  if (weights.rows !== x.rows) throw misfit("residualSquares", x, weights);
  const residuals = Matrix.uninitialised(y.rows, 1);
  // The kernel first sums in pairs, which take twice the room.
  const weightedSquares = Matrix.uninitialised(weights.columns, 2).column(0);
  const squares = kernels.residualSquares(
    residuals.address,
    weightedSquares.address,
    y.address,
    x.address,
    x.stride,
    x.columns,
    b.address,
    weights.address,
    weights.stride,
    weights.columns,
    y.rows,
  );
  return { residuals, squares, weightedSquares };
}

export interface ColumnRegressions {
  coefficients: Matrix;
  residuals: Matrix;
  /** E'E. */
  moments: Matrix;
}

/** Least squares of each column of Y on X. Throws an EstimationFailure that calls X'X `name` if it is singular. */
export function regressColumns(y: Matrix, x: Matrix, name: string): ColumnRegressions {
  if (y.rows !== x.rows) throw misfit("regressColumns", y, x);
  const coefficients = Matrix.uninitialised(x.columns, y.columns);
  const residuals = Matrix.uninitialised(y.rows, y.columns);
  const moments = Matrix.uninitialised(y.columns, y.columns);
  const solved = kernels.regressColumns(
    coefficients.address,
    residuals.address,
    moments.address,
    x.address,
    x.stride,
    x.columns,
    y.address,
    y.stride,
    y.columns,
    y.rows,
    allocate(2 * x.columns * x.columns) << 3,
  );
  if (!solved) throw notPositiveDefinite(name);
  return { coefficients, residuals, moments };
}
