import { withScratch } from "../arena.js";
import type { Matrix } from "./matrix.js";
import { addProduct, crossProduct, dot } from "./products.js";

export interface Independence {
  /** Positions of the columns that add to the span of those before them. */
  independent: number[];
  dependent: number[];
  /** An orthonormal basis of the columns' span. */
  basis: Matrix;
}

/**
 * Gram-Schmidt, run twice over each column for accuracy. A column is dependent when its part orthogonal to the earlier
 * ones has under `tolerance` of its norm.
 */
export function independentColumns(matrix: Matrix, tolerance: number = 1e-6): Independence {
  return orthonormalise(matrix.copy(), tolerance);
}

/** `independentColumns` that writes the basis over the matrix, for one that is too large to copy. */
export function orthonormalise(matrix: Matrix, tolerance: number): Independence {
  const independent: number[] = [];
  const dependent: number[] = [];
  for (let j = 0; j < matrix.columns; j++) {
    const earlier = matrix.columnRange(0, independent.length);
    const project = (column: Matrix): Matrix => addProduct(column, earlier, crossProduct(earlier, column), -1);
    const column = matrix.column(j);
    withScratch(() => {
      const remainder = project(project(column));
      const norm = Math.sqrt(dot(remainder, remainder));
      if (norm > tolerance * Math.sqrt(dot(column, column))) {
        matrix.setBlock(0, independent.length, remainder.scaled(1 / norm));
        independent.push(j);
      } else {
        dependent.push(j);
      }
    });
  }
  return { independent, dependent, basis: matrix.columnRange(0, independent.length) };
}
