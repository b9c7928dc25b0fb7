import { fill } from "../linear/elementwise";
import { TWO_TO_52 } from "../linear/gather";

/**
 * Numbers the different labels from 0, in ascending order, and returns how many there are. Returns -1 unless they are
 * whole numbers within `slots` of each other. `table` has room for `slots` 32-bit integers.
 */
export function numberLabels(out: usize, labels: usize, rows: usize, table: usize, slots: usize): i32 {
  const bytes = rows << 3;
  let least = Infinity;
  let most = -Infinity;
  for (let t: usize = 0; t < bytes; t += 8) {
    const label = load<f64>(labels + t);
    if (label != floor(label)) return -1;
    if (label < least) least = label;
    if (label > most) most = label;
  }
  if (!(rows > 0 && most - least < f64(slots))) return -1;
  const end = table + (usize(most - least + 1) << 2);
  memory.fill(table, 0, end - table);
  for (let t: usize = 0; t < bytes; t += 8) store<i32>(table + (i32(load<f64>(labels + t) - least) << 2), 1);
  let count = 0;
  for (let slot = table; slot < end; slot += 4) if (load<i32>(slot)) store<i32>(slot, count++);
  for (let t: usize = 0; t < bytes; t += 8)
    store<f64>(out + t, f64(load<i32>(table + (i32(load<f64>(labels + t) - least) << 2))));
  return count;
}

/** Adds row i of A to row groups[i] of `out`, in the order of the rows. A run of one group is summed in a register. */
// prettier-ignore
export function groupSums(out: usize, count: usize, groups: usize, a: usize, aStride: usize, rows: usize, columns: usize): void {
  const bytes = rows << 3;
  fill(out, count * columns, 0);
  for (let j: usize = 0; j < columns; j++, out += count << 3, a += aStride) {
    for (let t: usize = 0; t < bytes; ) {
      const group = load<u64>(groups + t);
      const target = out + (i32(reinterpret<f64>(group)) << 3);
      let sum = load<f64>(target);
      do sum += load<f64>(a + t);
      while ((t += 8) < bytes && load<u64>(groups + t) == group);
      store<f64>(target, sum);
    }
  }
}

/** out[j, g] is how often column j of A holds g. A is `rows` × `columns`, contiguous, and holds 0 to `rows` - 1. */
export function countValues(out: usize, a: usize, rows: usize, columns: usize): void {
  const stride = rows << 3,
    bytes = columns << 3;
  fill(out, rows * columns, 0);
  // Across 32 columns at a time, so that no count waits for the one before.
  for (let first = out; first < out + bytes; first += 256, a += stride << 5) {
    const end = min(first + 256, out + bytes);
    for (let row = a; row < a + stride; row += 8) {
      let counts = first,
        value = row;
      do {
        const count = counts + usize(reinterpret<u64>(load<f64>(value) + TWO_TO_52)) * bytes;
        store<f64>(count, load<f64>(count) + 1);
        value += stride;
      } while ((counts += 8) < end);
    }
  }
}
