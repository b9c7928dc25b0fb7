import { heap } from "../arena.js";
import type { Matrix } from "./matrix.js";

/** A copy of a vector's entries, which is far quicker than `toArray`. */
export function vectorEntries({ address, rows }: Matrix): Float64Array {
  return heap.numbers.slice(address >> 3, (address >> 3) + rows);
}
