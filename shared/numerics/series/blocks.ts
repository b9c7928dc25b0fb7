import { allocate } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { Matrix } from "../linear/matrix.js";
import type { KeyedRandom } from "../random/random.js";

/** The rows of X that the stationary scheme of `resampleRows` picks, with the same draws, copied a block at a time. */
export function stationaryBlocks(random: KeyedRandom, x: Matrix, meanLength: number): Matrix {
  const { address, stride, rows, columns } = x;
  const out = Matrix.uninitialised(rows, columns);
  // The kernel writes up to 16 numbers beyond the last column.
  const blocks = (allocate(16 + rows + 1) + 16) << 3;
  if (rows > 0)
    kernels.stationaryBlocks(random["stream"], out.address, address, stride, rows, columns, meanLength, blocks);
  return out;
}
