// Checks the parameters of a distribution before the kernels, which check nothing, draw from it.
import { UsageError } from "../failure.js";
import { Matrix, misfit } from "../linear/matrix.js";

const LARGEST_BOUND = 2 ** 31;
/** Beyond this, rounding would begin to show in the gamma draws from which large counts are made. */
export const MAX_COUNT = 1e12;

export function positive(name: string, value: number): number {
  if (!(value > 0 && value < Infinity)) throw new UsageError(`${name} must be a positive number, not ${value}`);
  return value;
}

export function wholeBound(bound: number): number {
  if (Number.isInteger(bound) && bound >= 1 && bound <= LARGEST_BOUND) return bound;
  throw new UsageError(`the bound must be a whole number from 1 to ${LARGEST_BOUND}, not ${bound}`);
}

/** NaN passes, and gives NaN: it may come from one unlucky sample. */
export function within(name: string, most: number, value: number): number {
  if (value < 0 || value > most) throw new UsageError(`${name} must be from 0 to ${most}, not ${value}`);
  return value;
}

export function wholeTrials(trials: number): number {
  if (Number.isInteger(trials)) return within("the number of trials", MAX_COUNT, trials);
  throw new UsageError(`the number of trials must be a whole number, not ${trials}`);
}

/** A new matrix with the parameter of each draw, which is from 0 to `most`. */
export function parameterOfEach(
  name: string,
  most: number,
  given: number | Matrix,
  rows?: number,
  columns?: number,
): Matrix {
  if (!(given instanceof Matrix)) {
    if (rows === undefined)
      throw new UsageError(`give the number of rows to draw, or a matrix with ${name} of each draw`);
    return Matrix.filled(rows, columns ?? 1, within(name, most, given));
  }
  if (!(given.min() >= 0 && given.max() <= most)) for (const value of given.toArray()) within(name, most, value);
  [rows, columns] = [rows ?? given.rows, columns ?? given.columns];
  if (rows !== given.rows || (columns !== given.columns && given.columns !== 1))
    throw misfit(`drawing ${rows}×${columns} numbers`, given);
  return columns === given.columns ? given.copy() : Matrix.zeros(rows, columns).plus(given);
}
