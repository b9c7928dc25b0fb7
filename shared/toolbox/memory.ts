import * as lazy from "../estimators/once.js";
import * as arena from "../numerics/arena.js";
import { Matrix } from "../numerics/linear/matrix.js";
import { checked } from "./checked.js";
import { callback } from "./kinds.js";

/** How far into a result's arrays and fields matrices are looked for. */
const DEEPEST = 3;

function matricesIn(value: unknown, depth: number = 0): Matrix[] {
  if (value instanceof Matrix) return [value];
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || depth === DEEPEST) return [];
  if (Array.isArray(value) && typeof value[0] === "number" && typeof value.at(-1) === "number") return [];
  return Object.values(value).flatMap((part) => matricesIn(part, depth + 1));
}

/** Runs `compute` and frees the matrices that it made, except those that it returns. */
function withScratchKeepingResult<Result>(compute: () => Result): Result {
  let returned: Matrix[] = [];
  const result = arena.withScratch(() => {
    const value = compute();
    if (typeof value === "object") returned = matricesIn(value).filter((matrix) => !matrix.isFreed());
    return value;
  });
  if (returned.length > 0) Matrix.rescue(returned.filter((matrix) => matrix.isFreed()));
  return result;
}

export const withScratch = checked("withScratch", withScratchKeepingResult, { compute: callback });
export const once = checked("once", lazy.once, { compute: callback });
