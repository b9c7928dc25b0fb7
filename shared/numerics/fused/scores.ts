import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";

/**
 * C + diag(y - Xb) ZW, in one pass. For a linear estimator (ZW)'y, row i of the second term is observation i's
 * contribution to the estimate's error, and that term's cross-product is White's covariance.
 */
export function addScores(c: Matrix, y: Matrix, x: Matrix, b: Matrix, z: Matrix, w: Matrix): Matrix {
  if (y.columns !== 1 || x.rows !== y.rows) throw misfit("addScores", y, x);
  if (b.columns !== 1 || b.rows !== x.columns) throw misfit("the product Xb", x, b);
  if (z.rows !== y.rows) throw misfit("addScores", y, z);
  if (w.rows !== z.columns) throw misfit("the product ZW", z, w);
  const out = Matrix.uninitialised(y.rows, w.columns);
  if (c.rows !== out.rows || c.columns !== out.columns) throw misfit("a sum", c, out);
  kernels.addScores(
    out.address,
    c.address,
    c.stride,
    y.address,
    x.address,
    x.stride,
    x.columns,
    b.address,
    z.address,
    z.stride,
    z.columns,
    w.address,
    w.stride,
    out.rows,
    out.columns,
  );
  return out;
}
