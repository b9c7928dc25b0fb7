import { EstimationFailure, UsageError } from "../../numerics/failure.js";
import { Matrix } from "../../numerics/linear/matrix.js";
import type { Values } from "./types.js";

export function isLiveVector(values: unknown, length: number): values is Matrix {
  return values instanceof Matrix && values.rows === length && values.columns === 1 && !values.isFreed();
}

export function copyValues(values: Values | undefined, target: Float64Array, what: string): void {
  const { length } = target;
  if (typeof values === "number" && length === 1) {
    target[0] = values;
  } else if (values instanceof Matrix && values.rows === length && values.columns === 1) {
    for (let i = 0; i < length; i++) target[i] = values.get(i);
  } else if (typeof values === "object" && values !== null && "length" in values && values.length === length) {
    for (let i = 0; i < length; i++) target[i] = values[i];
  } else {
    const found = values instanceof Matrix ? `a ${values.rows}×${values.columns} matrix` : JSON.stringify(values);
    throw new UsageError(
      `the ${what} must be ${length === 1 ? "one number" : `${length} numbers`}, one for each quantity, not ${found}`,
    );
  }
}

/** Copies what a method returned into `target`. A NaN or an infinity is a failure of that method. */
export function readValues(values: Values | undefined, target: Float64Array, what: string): void {
  if (typeof values === "number" && target.length === 1 && Number.isFinite(values)) target[0] = values;
  else readAnyValues(values, target, what);
}

function readAnyValues(values: Values | undefined, target: Float64Array, what: string): void {
  copyValues(values, target, what);
  for (let i = 0; i < target.length; i++) {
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

/** One minus a distribution function can leave a p-value this far outside [0, 1]. */
const P_VALUE_ROUNDING = 1e-6;

/** NaN and the infinities pass, because they stand for a failure. */
export function checkPValue(value: number, whose: string): void {
  if ((value < -P_VALUE_ROUNDING || value > 1 + P_VALUE_ROUNDING) && Number.isFinite(value))
    throw new UsageError(
      `${whose} is ${value}, but a p-value is between 0 and 1. Check its formula, or cap it with Math.min(1, p)`,
    );
}

/** Puts the method's name on a mistake. */
export function inMethod<Result>(name: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (error instanceof UsageError) error.message = `method ${name}: ${error.message}`;
    throw error;
  }
}
