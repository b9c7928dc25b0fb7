// Cross-products of rows picked by index. All that meets the same row is added first, so that it is multiplied once.
import { storeTwoRows, STRIDE } from "../linear/block";
import { crossProduct } from "../linear/cross-product";
import { combine, copy } from "../linear/elementwise";
import { readIndices } from "../linear/gather";
import { scatterTwoColumns } from "../linear/scatter";

/** The least squared weight of a picked row, so that the row can be divided by its weight. */
const FLOOR = 1e-200;

/** A row of the sums has 32 bytes for each pair of Z's columns: that pair, and then the same pair of WD. */
function offsetOf(column: usize): usize {
  return ((column >> 1) << 5) + ((column & 1) << 3);
}

function accumulate(total: usize, term: usize, count: usize): void {
  combine(total, total, 0, term, 0, 1, count, 1);
}

/** Adds the draws to `sums`, and writes D'D. */
// prettier-ignore
function sumDraws(
  out: usize, sums: usize, targets: usize, count: usize, z: usize, zStride: usize, zColumns: usize, split: usize, w: usize, u: usize, block: usize, spare: usize,
): void {
  for (let top: usize = 0; top < count << 3; top += STRIDE) {
    const bytes = min(STRIDE, (count << 3) - top);
    for (let j: usize = 0; j < zColumns; j += 2) {
      const first = z + j * zStride + top, second = j + 1 < zColumns ? first + zStride : first;
      const p = j < split ? w : u, q = j + 1 < split ? w : u;
      scatterTwoColumns(sums + offsetOf(j), targets + top, block + j * STRIDE, first, second, p + top, q + top, w + top, bytes);
    }
    crossProduct(top ? spare : out, block, STRIDE, zColumns, block, STRIDE, zColumns, bytes >> 3, 1, true);
    if (top) accumulate(out, spare, zColumns * zColumns);
  }
}

/** Lists the rows whose entry at `counts` is at least one, 8 bytes apart, and returns the list's length in bytes. */
function listPicked(picked: usize, counts: usize, rowStep: usize, rows: usize): usize {
  let end = picked;
  for (let row: usize = 0; row < rows; row++, counts += rowStep) {
    store<usize>(end, row);
    end += ((0 - load<u32>(counts, 4)) >> 31) << 3;
  }
  // Row 0 pads an odd list, and the products leave it out.
  store<usize>(end, 0);
  return end - picked;
}

/** Writes the picked rows of A times the roots of their sums of w², and those rows of the sums over the same roots. */
// prettier-ignore
function fillBlocks(
  rowBlock: usize, sumBlock: usize, picked: usize, bytes: usize, a: usize, aRowStep: usize, columns: usize, sums: usize, rowStep: usize, squares: usize,
): void {
  const floor = f64x2.splat(FLOOR), ones = f64x2.splat(1);
  let t: usize = 0;
  do {
    const first = load<usize>(picked + t), second = load<usize>(picked + t, 8);
    const upper = sums + first * rowStep, lower = sums + second * rowStep;
    const roots = f64x2.sqrt(f64x2.pmax(f64x2.shuffle(v128.load64_zero(upper + squares), v128.load64_zero(lower + squares), 0, 2), floor));
    inline.always(storeTwoRows(rowBlock + t, a + first * aRowStep, a + second * aRowStep, columns << 3, roots));
    inline.always(storeTwoRows(sumBlock + t, upper, lower, rowStep, f64x2.div(ones, roots)));
  } while ((t += 16) < bytes);
}

/** out = [E'Z, E'WD, E'E] for blocks of the rows E and of their sums. `spare` has room for E' times the sums. */
// prettier-ignore
function multiplyBlocks(out: usize, e: usize, columns: usize, sums: usize, zColumns: usize, rows: usize, spare: usize): void {
  const stride = columns << 3;
  crossProduct(spare, e, STRIDE, columns, sums, STRIDE, ((zColumns + 1) & ~1) << 1, rows, 1, false);
  for (let j: usize = 0; j < zColumns; j++)
    copy(out + j * stride, zColumns * stride, spare + offsetOf(j) * columns, 8, 2 * stride, columns, 2);
  crossProduct(out + 2 * zColumns * stride, e, STRIDE, columns, e, STRIDE, columns, rows, 1, true);
}

/**
 * With P[t] = A[indices[t]], W = diag(w), and D = Z with its first `split` columns times w and the rest times u:
 * out = [P'Z, P'WD, P'W²P] and dGram = D'D, given A'. Column `constant` of Z is ones, and comes before `split`.
 * False if an index is not a row of A. With m = 2 zColumns + 2, `scratch` is room for
 * (rows + 1) (m + 1) + count + 504 (m + columns + 1) + 2 (m + columns)² + 24 numbers.
 */
export function pickedProducts(
  out: usize,
  dGram: usize,
  a: usize,
  aRowStep: usize,
  rows: usize,
  columns: usize,
  indices: usize,
  count: usize,
  z: usize,
  zStride: usize,
  zColumns: usize,
  constant: usize,
  split: usize,
  w: usize,
  u: usize,
  scratch: usize,
): bool {
  const sumColumns = ((zColumns + 1) & ~1) << 1;
  const rowStep = sumColumns << 3;
  const sumBlock = (scratch + 63) & ~63;
  const rowBlock = sumBlock + sumColumns * STRIDE;
  const sums = rowBlock + (columns + 1) * STRIDE;
  const targets = sums + (rows + 1) * rowStep;
  const picked = targets + ((count + 8) << 3);
  const products = picked + ((rows + 3) << 3);
  const spare = products + columns * rowStep;

  if (!readIndices(targets, indices, count, rows, rowStep)) return false;
  // What lies past the count is added to a spare row.
  for (let t = count; t & 7; t++) store<usize>(targets + (t << 3), rows * rowStep);
  memory.fill(sums, 0, targets - sums);
  sumDraws(dGram, sums, targets, count, z, zStride, zColumns, split, w, u, sumBlock, spare);

  const listed = listPicked(picked, sums + offsetOf(constant), rowStep, rows);
  for (let top: usize = 0; top < listed; top += STRIDE) {
    const bytes = min(STRIDE, listed - top);
    fillBlocks(rowBlock, sumBlock, picked + top, bytes, a, aRowStep, columns, sums, rowStep, offsetOf(constant) + 16);
    multiplyBlocks(top ? spare : out, rowBlock, columns, sumBlock, zColumns, bytes >> 3, products);
    if (top) accumulate(out, spare, columns * (2 * zColumns + columns));
  }
  return true;
}
