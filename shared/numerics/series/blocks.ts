import { allocate } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { Matrix } from "../linear/matrix.js";
import type { KeyedRandom } from "../random/random.js";

/** How far the kernel may write beyond the last row. */
const OVERRUN = 16;

/** The stationary scheme of `resampleRows`, with the same draws, in one call. */
export function stationaryRows(random: KeyedRandom, rows: number, meanLength: number): Matrix {
  const positions = Matrix.uninitialised(rows + OVERRUN, 1).rowRange(0, rows);
  kernels.stationaryRows(random["stream"], positions.address, rows, meanLength, allocate(rows + 1) << 3);
  return positions;
}
