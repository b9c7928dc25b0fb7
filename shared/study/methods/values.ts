import { heap } from "../../numerics/arena.js";
import { EstimationFailure, UsageError } from "../../numerics/failure.js";
import { Matrix } from "../../numerics/linear/matrix.js";
import type { Values } from "./types.js";

/** Copies what a method returned into `target`. A NaN or an infinity is a failure of that method. */
export function readValues(values: Values | undefined, target: Float64Array, what: string): void {
  const { length } = target;
  if (typeof values === "number" && length === 1) {
    target[0] = values;
  } else if (values instanceof Matrix && values.rows === length && values.columns === 1) {
    for (let i = 0, at = values.address >> 3; i < length; i++) target[i] = heap.numbers[at + i];
  } else if (typeof values === "object" && values !== null && "length" in values && values.length === length) {
    for (let i = 0; i < length; i++) target[i] = values[i];
  } else {
    const found = values instanceof Matrix ? `a ${values.rows}×${values.columns} matrix` : JSON.stringify(values);
    throw new UsageError(
      `the ${what} must be ${length === 1 ? "one number" : `${length} numbers`}, one for each quantity, not ${found}`,
    );
  }
  for (let i = 0; i < length; i++) {
    if (!Number.isFinite(target[i])) throw new EstimationFailure(`the ${what} is not a finite number`);
  }
}

/** A method's setting for each of its quantities. */
export function perQuantity(values: Values | undefined, count: number, what: string): Float64Array {
  const target = new Float64Array(count);
  readValues(typeof values === "number" ? new Array<number>(count).fill(values) : values, target, what);
  return target;
}

/** The size of the test that a level stands for, whether it is that of the test (0.1) or of the interval (0.9). */
export function significanceOf(level: unknown): number | undefined {
  if (typeof level !== "number" || !(level > 0 && level < 1)) return undefined;
  return level > 0.5 ? 1 - level : level;
}
