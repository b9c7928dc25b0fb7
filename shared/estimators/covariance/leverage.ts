// Least squares leaves residuals that are too small where leverage is high. HC2 and CR2 multiply a group's residuals by
// (I - H_gg)^(-1/2), and HC3 and CR3 by (I - H_gg)⁻¹, where H = ZZ' for an orthonormal basis Z of the regressors.
import {
  columnDots,
  crossProduct,
  gram,
  inverseIfPositive,
  Matrix,
  multiply,
  multiplyTransposed,
  rowDots,
  symmetricEigen,
  trace,
  withScratch,
} from "../../numerics/index.js";

/** An eigenvalue of I - H_gg up to this is a direction that the group fits exactly. */
export const NEGLIGIBLE = 1e-10;

const MAX_TRACE = 1e6;

/** A function of an eigenvalue of I - H_gg. */
export type Inflation = (remainder: number) => number;

// Both are those of the pseudo-inverse.
export const inverseRoot: Inflation = (remainder) => (remainder > NEGLIGIBLE ? 1 / Math.sqrt(remainder) : 0);
export const inverse: Inflation = (remainder) => (remainder > NEGLIGIBLE ? 1 / remainder : 0);

function ofComplement(a: Matrix, inflation: Inflation): Matrix {
  const { values, vectors } = symmetricEigen(a);
  return multiplyTransposed(vectors.scaleColumns(Matrix.vector(values.map((value) => inflation(1 - value)))), vectors);
}

/** f(I - ZZ') Z for a group's rows Z of the basis. That is also Z f(I - Z'Z), and the smaller matrix is decomposed. */
export function inflated(rows: Matrix, inflation: Inflation): Matrix {
  return rows.rows < rows.columns
    ? multiply(ofComplement(multiplyTransposed(rows, rows), inflation), rows)
    : multiply(rows, ofComplement(gram(rows), inflation));
}

/** An estimate W'y, whose weights W are Z × contrasts. */
export interface Projected {
  basis: Matrix;
  contrasts: Matrix;
  residuals: Matrix;
}

/** Each row's part in the estimate's error, inflated. A coefficient that rests on a row of leverage 1 gets NaN. */
export function inflatedRows({ basis, contrasts, residuals }: Projected, inflation: Inflation): Matrix {
  const weights = multiply(basis, contrasts);
  const factors = rowDots(basis, basis)
    .toArray()
    .map((leverage) => inflation(1 - leverage));
  const influences = weights.timesEach(residuals.timesEach(Matrix.vector(factors)));
  const exact = factors.flatMap((factor, row) => (factor === 0 ? row : []));
  return exact.length > 0
    ? withoutUnidentified(influences, weights.pickRows(Matrix.vector(exact)), contrasts)
    : influences;
}

/** Row g is group g's part in the estimate's error, inflated. With `inverse`, it is b less the estimate without g. */
export function inflatedGroups(
  { basis, contrasts, residuals }: Projected,
  members: readonly number[][],
  inflation: Inflation,
): Matrix {
  const scores = Matrix.zeros(basis.columns, members.length);
  const exactParts = Matrix.zeros(basis.columns, basis.columns);
  const [K, identity, both] = [basis.columns, Matrix.identity(basis.columns), Matrix.beside(basis, residuals)];
  members.forEach((positions, g) =>
    withScratch(() => {
      const picked = both.pickRows(Matrix.vector(positions));
      if (inflation === inverse && picked.rows >= K) {
        // The jackknife needs no eigenvalues if the trace of (I - Z'Z)⁻¹ shows that none is small.
        const products = gram(picked);
        const plain = inverseIfPositive(identity.minus(products.block(0, 0, K, K)));
        if (plain && trace(plain) < MAX_TRACE)
          return scores.setBlock(0, g, multiply(plain, products.block(0, K, K, 1)));
      }
      const rows = picked.columnRange(0, K);
      let fitsExactly = false;
      const adjusted = inflated(rows, (remainder) => {
        fitsExactly ||= remainder <= NEGLIGIBLE;
        return inflation(remainder);
      });
      scores.setBlock(0, g, crossProduct(adjusted, picked.column(K)));
      // CR2 is defined with the pseudo-inverse, but the jackknife needs the estimate without the group.
      if (fitsExactly && inflation === inverse)
        exactParts.setBlock(
          0,
          0,
          exactParts.plus(gram(inflated(rows, (remainder) => Number(remainder <= NEGLIGIBLE)))),
        );
    }),
  );
  return withoutUnidentified(crossProduct(scores, contrasts), multiply(exactParts, contrasts), contrasts);
}

/** Puts NaN for each coefficient that has weight, `exactWeights`, on what a single row or group fits exactly. */
function withoutUnidentified(influences: Matrix, exactWeights: Matrix, contrasts: Matrix): Matrix {
  const shares = columnDots(exactWeights, exactWeights).overEach(columnDots(contrasts, contrasts));
  return influences.scaleColumns(shares.map((share) => (share > NEGLIGIBLE ? NaN : 1)));
}
