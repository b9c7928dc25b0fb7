// A bootstrap draw's rows and their cross-products. The data come transposed, so that a row is read in whole vectors.
import { allocate } from "../arena.js";
import { UsageError } from "../failure.js";
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";

/** D = [diag(w) Z₁, diag(u) Z₂], where Z₁ is the first `split` columns of Z. */
export interface Terms {
  Z: Matrix;
  split: number;
  /** A column of ones in Z₁. */
  constant: number;
  w: Matrix;
  u: Matrix;
}

export interface PickedProducts {
  /** P'Z. */
  plain: Matrix;
  /** P'WD, with W = diag(w). */
  weighted: Matrix;
  /** P'W²P. */
  gram: Matrix;
  /** D'D. */
  termGram: Matrix;
}

/** As STRIDE in kernels/assembly/linear/block.ts. */
const BLOCK_ROWS = 504;

function badIndex(rows: number): UsageError {
  return new UsageError(`picking rows needs whole indices from 0 to ${rows - 1}`);
}

/** A.pickRows(indices), given A'. */
export function pickTransposed(transposed: Matrix, indices: Matrix): Matrix {
  if (indices.columns !== 1) throw misfit("pickTransposed", transposed, indices);
  const { rows: columns, columns: rows, address, stride } = transposed;
  const count = indices.rows;
  const out = Matrix.uninitialised((count + 3) & ~3, (columns + 3) & ~3);
  const scratch = allocate(count + 4) << 3;
  if (
    !kernels.gatherTransposed(out.address, out.stride, address, stride, rows, columns, indices.address, count, scratch)
  ) {
    throw badIndex(rows);
  }
  return out.block(0, 0, count, columns);
}

/**
 * The products of P = A.pickRows(indices), given A', without forming P. A row that is picked several times is
 * multiplied once, and a bootstrap draw picks only 63% of the rows.
 */
export function pickedProducts(
  transposed: Matrix,
  indices: Matrix,
  { Z, split, constant, w, u }: Terms,
): PickedProducts {
  const { rows: count, columns: width } = Z;
  if (count === 0 || indices.rows !== count || indices.columns !== 1) throw misfit("pickedProducts", indices, Z);
  if (w.rows !== count || u.rows !== count) throw misfit("pickedProducts", w, u);
  const { rows: columns, columns: rows } = transposed;
  const out = Matrix.uninitialised(columns, 2 * width + columns);
  const termGram = Matrix.uninitialised(width, width);
  const inBlock = out.columns + 2;
  const scratch =
    allocate((rows + 1) * (2 * width + 3) + count + BLOCK_ROWS * (inBlock + 1) + 2 * inBlock * inBlock + 24) << 3;
  const valid = kernels.pickedProducts(
    out.address,
    termGram.address,
    transposed.address,
    transposed.stride,
    rows,
    columns,
    indices.address,
    count,
    Z.address,
    Z.stride,
    width,
    constant,
    split,
    w.address,
    u.address,
    scratch,
  );
  if (!valid) throw badIndex(rows);
  return {
    plain: out.columnRange(0, width),
    weighted: out.columnRange(width, 2 * width),
    gram: out.columnRange(2 * width),
    termGram,
  };
}
