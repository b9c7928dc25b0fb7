// JavaScript answers `m[0]` and `m.length` with undefined, and `m > 0` with false. Here they become errors.
import { UsageError } from "../numerics/failure.js";
import { Matrix } from "../numerics/linear/matrix.js";

const INDEX = /^(-?\d|NaN$|undefined$)/;
const BRACKETS = "A Matrix has no [i]. Use get(row, column) and set(row, column, value), or toArray().";
const AS_TEXT =
  "+ or == has turned a Matrix into text, which is never greater than, less than or equal to a number. " +
  "For arithmetic use plus, scaled or get. For text use a template string, as in `${matrix}`";
const SHAPE = "rows and columns";

/** What arrays, NumPy and R call a matrix's parts, and what it has instead. */
const FOREIGN_NAMES = new Map([
  ...["length", "size", "shape", "dim", "nrow", "ncol", "nrows", "ncols", "cols"].map((it) => [it, SHAPE] as const),
  ["T", "transposed()"],
]);

function refuse(message: string): never {
  throw new UsageError(message);
}

/** It comes last among a matrix's prototypes, so it sees only the names that a Matrix lacks, and slows no others. */
const lastResort: ProxyHandler<object> = {
  get(target, name, matrix) {
    if (name === Symbol.iterator) refuse("A Matrix cannot be looped over or spread. Use toArray() or toRows().");
    if (name === Symbol.toPrimitive) return asPrimitive;
    if (typeof name === "string" && INDEX.test(name)) refuse(BRACKETS);
    const instead = FOREIGN_NAMES.get(name as string);
    if (instead) refuse(`A Matrix has no ${String(name)}. Use ${instead}, and get(row, column) for an entry.`);
    return Reflect.get(target, name, matrix);
  },
  set(target, name, value, matrix) {
    if (typeof name === "string" && INDEX.test(name)) refuse(BRACKETS);
    return Reflect.set(target, name, value, matrix);
  },
};

/** Hears of each `matrix + x`. The error's stack has the place. */
export const matrixAsText: { listener?: (doubt: Error) => void } = {};

function asPrimitive(this: Matrix, hint: string): string {
  // JavaScript asks in the same way for `"text" + m`, which must keep working, and `m + 1`. So both only get a warning.
  if (hint === "default") matrixAsText.listener?.(new Error(AS_TEXT));
  if (hint !== "number") return this.toString();
  return refuse(
    "A Matrix is not a number, so + - * / and < > do not work on it. " +
      "Use plus, minus, scaled, timesEach, multiply or map, or get(row, column) for an entry.",
  );
}

export function refuseUseAsArray(): void {
  // The constructor's assignments stop at these, and never reach the proxy.
  Object.assign(Matrix.prototype, { address: 0, rows: 0, columns: 0, stride: 0, region: undefined });
  Object.setPrototypeOf(Matrix.prototype, new Proxy({}, lastResort));
}
