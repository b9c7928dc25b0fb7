import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "./matrix.js";
import { solveLowerTransposed } from "./solve.js";

/** As in R's lm, a column is dependent when its part orthogonal to the earlier ones is under this share of its norm. */
const RANK_TOLERANCE = 1e-7;

/** X = QR for the independent columns of X, by Householder reflections. */
export class Householder {
  /** The positions of the columns that add to the span of those before them. Their number is the rank. */
  readonly independent: number[];
  /** R', with a positive diagonal: the lower Cholesky factor of X'X, which is never formed. */
  readonly lower: Matrix;
  private readonly reflectors: Matrix;

  constructor(x: Matrix) {
    const { rows, columns } = x;
    const reflectors = Matrix.uninitialised(rows, columns);
    const upper = Matrix.uninitialised(columns, columns);
    const kept = Matrix.uninitialised(columns, 1);
    const rank = kernels.householder(
      reflectors.address,
      upper.address,
      kept.address,
      x.address,
      x.stride,
      rows,
      columns,
      RANK_TOLERANCE,
    );
    this.independent = kept.rowRange(0, rank).toArray();
    this.lower = upper.block(0, 0, rank, rank).transposed();
    this.reflectors = reflectors.columnRange(0, rank);
  }

  get rank(): number {
    return this.independent.length;
  }

  /** Q'B for the square Q if `transposed`, and otherwise QB. */
  private reflected(b: Matrix, transposed: 0 | 1): Matrix {
    const { reflectors } = this;
    if (b.rows !== reflectors.rows) throw misfit("least squares", reflectors, b);
    const out = b.copy();
    kernels.reflect(reflectors.address, b.rows, this.rank, out.address, b.columns, transposed);
    return out;
  }

  /** QC, for a C with `rank` rows. */
  private combined(coordinates: Matrix): Matrix {
    const padding = Matrix.zeros(this.reflectors.rows - this.rank, coordinates.columns);
    return this.reflected(Matrix.stacked(coordinates, padding), 0);
  }

  /** Q, with `rank` orthonormal columns. */
  basis(): Matrix {
    return this.combined(Matrix.identity(this.rank));
  }

  /** The least squares coefficients of each column of Y on the independent columns. */
  coefficients(y: Matrix): Matrix {
    return solveLowerTransposed(this.lower, this.reflected(y, 1).rowRange(0, this.rank));
  }

  fitted(y: Matrix): Matrix {
    return this.combined(this.reflected(y, 1).rowRange(0, this.rank));
  }

  /** Y less its fitted values, without the cancellation of that subtraction. */
  residuals(y: Matrix): Matrix {
    const rotated = this.reflected(y, 1);
    rotated.setBlock(0, 0, Matrix.zeros(this.rank, y.columns));
    return this.reflected(rotated, 0);
  }
}
