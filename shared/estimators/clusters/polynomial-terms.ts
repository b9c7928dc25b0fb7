import { columnDots, dot, Matrix, withScratch } from "../../numerics/index.js";
import { centred } from "../regression.js";

/** How many products of 2 to `degree` factors can be made from this many variables, with repetition. */
export function polynomialTermCount(variables: number, degree: number): number {
  let upToDegree = 1;
  for (let power = 1; power <= degree; power++) upToDegree = (upToDegree * (variables + power)) / power;
  return upToDegree - variables - 1;
}

/**
 * Every product of 2 to `degree` columns of X, lowest degree first. The columns are standardised beforehand, which
 * leaves the span with [1, X] alone and keeps high powers apart.
 */
export function polynomialTerms(x: Matrix, degree: number): Matrix {
  const terms = Matrix.zeros(x.rows, polynomialTermCount(x.columns, degree));
  withScratch(() => fillTerms(terms, x, degree));
  return terms;
}

function fillTerms(terms: Matrix, x: Matrix, degree: number): void {
  const deviations = centred(x);
  const spreads = columnDots(deviations, deviations).map((squares) => Math.sqrt(x.rows / squares));
  const standardised = deviations.scaleColumns(spreads);
  let filled = 0;
  // A term is multiplied only by its last factor and the later ones, so that no product comes twice.
  let previous = Array.from({ length: x.columns }, (_, last) => ({ term: standardised.column(last), last }));
  for (let power = 2; power <= degree; power++) {
    previous = previous.flatMap(({ term, last }) => {
      withScratch(() => terms.setBlock(0, filled, standardised.columnRange(last).timesEach(term)));
      return Array.from({ length: x.columns - last }, (_, k) => ({ term: terms.column(filled++), last: last + k }));
    });
  }
  // The product of columns that are never both far from zero is rounding error, and no instrument.
  for (let k = 0; k < filled; k++)
    if (dot(terms.column(k), terms.column(k)) < 1e-20 * x.rows) terms.setBlock(0, k, Matrix.zeros(x.rows));
}
