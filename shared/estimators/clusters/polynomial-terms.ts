import { dot, Matrix, withScratch } from "../../numerics/index.js";
import { centred } from "../regression.js";

/** How many products of 2 to `degree` factors can be made from this many variables, with repetition. */
export function polynomialTermCount(variables: number, degree: number): number {
  let upToDegree = 1;
  for (let power = 1; power <= degree; power++) upToDegree = (upToDegree * (variables + power)) / power;
  return upToDegree - variables - 1;
}

/**
 * The `leading` columns, and then every product of 2 to `degree` columns of X, lowest degree first. X is standardised
 * beforehand, which leaves the span with [1, X] alone and keeps high powers apart.
 */
export function withPolynomialTerms(leading: Matrix, x: Matrix, degree: number): Matrix {
  const columns = Matrix.uninitialised(x.rows, leading.columns + polynomialTermCount(x.columns, degree));
  withScratch(() => fillTerms(columns.columnRange(leading.columns), x, degree));
  columns.setBlock(0, 0, leading);
  return columns;
}

function fillTerms(terms: Matrix, x: Matrix, degree: number): void {
  // Column by column, here and below, so that a large panel needs little room besides the terms.
  const standardised = Matrix.uninitialised(x.rows, x.columns);
  for (let j = 0; j < x.columns; j++) {
    withScratch(() => {
      const deviations = centred(x.column(j));
      standardised.setBlock(0, j, deviations.scaled(Math.sqrt(x.rows / dot(deviations, deviations))));
    });
  }
  let filled = 0;
  // A term is multiplied only by its last factor and the later ones, so that no product comes twice.
  let previous = Array.from({ length: x.columns }, (_, last) => ({ term: standardised.column(last), last }));
  for (let power = 2; power <= degree; power++) {
    previous = previous.flatMap(({ term, last }) =>
      Array.from({ length: x.columns - last }, (_, k) => {
        withScratch(() => terms.setBlock(0, filled, standardised.column(last + k).timesEach(term)));
        return { term: terms.column(filled++), last: last + k };
      }),
    );
  }
  // The product of columns that are never both far from zero is rounding error, and no instrument.
  for (let k = 0; k < filled; k++)
    if (dot(terms.column(k), terms.column(k)) < 1e-20 * x.rows) terms.setBlock(0, k, Matrix.zeros(x.rows));
}
