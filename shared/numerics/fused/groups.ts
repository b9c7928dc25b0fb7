// Work within groups of rows. Groups of one size form a block, in which member p of group g is row p count + g.
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";

/** `count` groups of `size` rows each. */
export interface GroupBlock {
  count: number;
  size: number;
}

/** Row g is b_g'A_g, for a vector b and the rows of group g. The blocks follow each other. */
export function groupDots(blocks: readonly GroupBlock[], a: Matrix, b: Matrix): Matrix {
  let groups = 0;
  let rows = 0;
  for (let i = 0; i < blocks.length; i++) {
    const { count, size } = blocks[i];
    groups += count;
    rows += count * size;
  }
  if (a.rows !== rows || b.rows !== rows || b.columns !== 1) throw misfit("groupDots", a, b);
  const out = Matrix.uninitialised(groups, a.columns);
  let target = out.address;
  let offset = 0;
  for (let i = 0; i < blocks.length; i++) {
    const { count, size } = blocks[i];
    kernels.groupDots(target, out.stride, a.address + offset, a.stride, a.columns, b.address + offset, count, size);
    target += 8 * count;
    offset += 8 * count * size;
  }
  return out;
}

/** scales[g] (own I + shared 11') A_g, for each group g of one block. */
export function mixGroups(a: Matrix, scales: Matrix, own: number, shared: number): Matrix {
  if (scales.columns !== 1 || a.rows % scales.rows !== 0) throw misfit("mixGroups", a, scales);
  const out = Matrix.uninitialised(a.rows, a.columns);
  const size = a.rows / scales.rows;
  for (let j = 0; j < a.columns; j++) {
    const source = a.address + j * a.stride;
    kernels.mixGroups(out.address + j * out.stride, source, scales.address, own, shared, scales.rows, size);
  }
  return out;
}
