// A study's types are stripped, not checked. These are the slips that would then give wrong numbers in silence.
import { UsageError } from "../../numerics/failure.js";
import { Matrix } from "../../numerics/linear/matrix.js";
import type { Random } from "../../numerics/random/random.js";
import { watchDraws } from "../../numerics/random/watch-draws.js";

/** How many arguments each draw reads, and what to write for the further ones that R and NumPy take. */
const DRAWS: Record<keyof Random, [count: number, remedy: string]> = {
  normal: [0, "mean + sd * random.normal()"],
  uniform: [0, "low + (high - low) * random.uniform()"],
  integer: [1, "low + random.integer(count)"],
  gamma: [1, "scale * random.gamma(shape)"],
  chiSquare: [1, "random.chiSquare(df), or random.chiSquares(df, rows)"],
  studentT: [1, "random.studentT(df), once for each draw"],
  normals: [2, "random.normals(rows, columns), and scale and shift that"],
  uniforms: [2, "random.uniforms(rows, columns), and scale and shift that"],
  signs: [2, "random.signs(rows, columns)"],
  integers: [3, "random.integers(bound, rows, columns)"],
  chiSquares: [3, "random.chiSquares(df, rows, columns)"],
};

/** Wraps generators, so that the first call of each draw with too many arguments is reported. */
export function surplusWatcher(report: (slip: UsageError) => void): (random: Random) => Random {
  const unreported = new Map(Object.entries(DRAWS));
  return (random) =>
    watchDraws(random, (name, args) => {
      const [count, remedy] = unreported.get(name) ?? [Infinity];
      if (args.length <= count) return;
      unreported.delete(name);
      const ignored = count === 0 ? "its arguments" : `any argument after the first${count > 1 ? ` ${count}` : ""}`;
      report(new UsageError(`random.${name} ignores ${ignored}. Write ${remedy}.`));
    });
}

/** A loop starts at one of these. */
const FIRST_INDICES = [0, 1];
const BRACKETS = "[i] sets no entry of a Matrix. Use set(row, column, value) and get(row, column), or an array.";

/** Runs `check`, and reports the first `y[t] = ...` on a matrix, which sets a property and leaves the entries alone. */
export function watchingBrackets<Value>(report: (slip: UsageError) => void, check: () => Value): Value {
  let seen = 0;
  for (const index of FIRST_INDICES) {
    Object.defineProperty(Matrix.prototype, index, {
      configurable: true,
      set(this: Matrix, value: unknown): void {
        if (seen++ === 0) report(new UsageError(BRACKETS));
        Object.defineProperty(this, index, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
  try {
    return check();
  } finally {
    for (const index of FIRST_INDICES) Reflect.deleteProperty(Matrix.prototype, index);
  }
}
