import { Matrix, withScratch } from "../../numerics/index.js";

/** So many rows of a few dozen series fit in the processor's cache. With 512, all the columns would share the same cache lines. */
const BLOCK_ROWS = 504;

/**
 * Adds up a square matrix over blocks of a long sample's rows, so that the series behind it are never held whole.
 * `ofBlock` gets a function that cuts any series down to the block.
 */
export function sumOverRowBlocks(
  rows: number,
  order: number,
  ofBlock: (cut: (series: Matrix) => Matrix) => Matrix,
): Matrix {
  if (rows <= BLOCK_ROWS) return ofBlock((series) => series);
  const sum = Matrix.zeros(order, order);
  for (let start = 0; start < rows; start += BLOCK_ROWS) {
    const end = Math.min(rows, start + BLOCK_ROWS);
    withScratch(() => sum.setBlock(0, 0, sum.plus(ofBlock((series) => series.rowRange(start, end)))));
  }
  return sum;
}
