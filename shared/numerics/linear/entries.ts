import { heap } from "../arena.js";
import { Matrix, type Numbers } from "./matrix.js";

/** An array becomes a vector, and a number a vector of that many `rows`. */
export function asMatrix(values: number | Numbers | Matrix, rows: number = 1): Matrix {
  if (typeof values === "number") return Matrix.filled(rows, 1, values);
  return values instanceof Matrix ? values : Matrix.vector(values);
}

export function largestMagnitude(a: Matrix): number {
  return Math.max(a.max(), -a.min(), 0);
}

/** A copy of a vector's entries, which is far quicker than `toArray`. */
export function vectorEntries(vector: Matrix): Float64Array {
  const start = vector.address >> 3;
  return heap.numbers.slice(start, start + vector.rows);
}
