import { Matrix, withScratch } from "../../numerics/index.js";

/** A block of a few dozen series stays in the second-level cache. At 512, every column would compete for the same lines. */
const BLOCK_ROWS = 504;

/**
 * Adds up a square matrix over blocks of a long sample's rows, so that the series behind it are never held whole.
 * `term` gets a function that cuts any series down to the block.
 */
export function sumOverRowBlocks(
  rows: number,
  order: number,
  term: (cut: (series: Matrix) => Matrix) => Matrix,
): Matrix {
  if (rows <= BLOCK_ROWS) return term((series) => series);
  const sum = Matrix.zeros(order, order);
  for (let start = 0; start < rows; start += BLOCK_ROWS) {
    const end = Math.min(rows, start + BLOCK_ROWS);
    withScratch(() => sum.setBlock(0, 0, sum.plus(term((series) => series.rowRange(start, end)))));
  }
  return sum;
}
