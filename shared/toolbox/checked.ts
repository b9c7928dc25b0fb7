// Puts a check of its arguments in front of a function. The built-in studies call the bare functions.
import { UsageError } from "../numerics/failure.js";
import { Matrix } from "../numerics/linear/matrix.js";
import { KeyedRandom } from "../numerics/random/random.js";
import { counted } from "../wording.js";
import type { Kind } from "./kinds.js";

/** The kind of each argument, by its name and in its order. */
export type Signature = Record<string, Kind>;

export interface Rules<Args extends unknown[] = never[]> {
  /** What is wrong with arguments that are each of the right kind, if anything is. */
  together?(...args: Args): string | undefined;
  /** The kind of a method's `this`. */
  self?: Kind;
  /** The last argument may be repeated. */
  repeats?: boolean;
  /** It may be handed to `reduce`, whose position must not be taken for a third argument. */
  folds?: boolean;
  /** Further arguments, as R or NumPy takes them, that would change nothing: the 0 and 1 of `normal(0, 1)`. */
  harmless?(...args: Args): readonly number[];
  /** What to write instead of passing further arguments. */
  instead?: string;
}

/**
 * Tells whether the arguments after the first `used` come from a loop that was handed the function itself, as in
 * `values.map(log)`, `Array.from(values, log)` or `matrix.map(log)`. Unlike the 10 of `log(x, 10)`, they count from 0.
 */
function loopDetector(used: number): (args: unknown[]) => boolean {
  let lastRow = NaN;
  let lastColumn = NaN;
  return (args) => {
    const at = args.length - 2;
    const list = args[at + 1];
    if (typeof list === "object" && (Array.isArray(list) || ArrayBuffer.isView(list)))
      return at >= used && Object.is((list as unknown[])[args[at] as number], args[at - 1]);
    const first = args[used] === undefined ? used + 1 : used;
    // Only a function of one value is handed to such a loop. The 0 of `matrix.sum(0)` is meant as an axis.
    if (first !== 1) return false;
    const row = args[first];
    const column = args[first + 1] ?? 0;
    const follows =
      row === 0 ? column === 0 || column === lastColumn + 1 : row === lastRow + 1 && column === lastColumn;
    if (!follows || args.length > first + 2) return false;
    lastRow = row as number;
    lastColumn = column as number;
    return true;
  };
}

/** Gives the function that puts this check in front of another. */
export function checker(
  name: string,
  signature: Signature,
  { together, self, repeats = false, folds, harmless, instead }: Rules = {},
): <Bare>(bare: Bare) => Bare {
  const names = Object.keys(signature);
  const kinds = Object.values(signature);
  const required = kinds.filter((kind) => !kind.optional).length;
  const isFromLoop = loopDetector(kinds.filter((kind) => !kind.onlyNames).length);

  function refuse(problem: string): never {
    throw new UsageError(`${name}(${repeats ? "..." : ""}${names.join(", ")}): ${problem}`);
  }

  function checkKind(position: number, value: unknown): void {
    const fault = kinds[position](value);
    if (fault) refuse(`${names[position]} ${fault}`);
  }

  function checkSelf(value: unknown): void {
    const fault = self?.(value);
    if (fault) refuse(`the object before the dot ${fault}`);
  }

  function checkCount(...args: unknown[]): void {
    if (args.length < required) refuse(`${names[args.length]} is missing.`);
    if (repeats) {
      for (let i = kinds.length; i < args.length; i++) checkKind(kinds.length - 1, args[i]);
      return;
    }
    if (isFromLoop(args)) return;
    const neutral = harmless?.(...(args as never[])) ?? [];
    if (args.slice(kinds.length).every((value, i) => value === undefined || value === neutral[i])) return;
    const remedy = instead ? `Write ${instead}.` : "Leave out the rest, which would be ignored.";
    refuse(`it takes ${counted(kinds.length, "argument")}, and was given ${args.length}. ${remedy}`);
  }

  // Written out as source, so that V8 compiles each check apart and inlines it. One shared loop is ten times slower.
  const values = kinds.map((_, i) => `value${i}`);
  const isDoubtful = (kind: Kind, value: string): string => `!(${kind.surely?.(value) ?? false})`;
  const scope = {
    Matrix,
    KeyedRandom,
    checkSelf,
    together,
    refuse,
    checkKind,
    checkCount,
    ...Object.fromEntries(kinds.map((it, i) => [`kind${i}`, it])),
  };
  // The name keeps V8 from sharing one compiled function among checks that read alike.
  const source = `"use strict"; ${JSON.stringify(name)};
    const { ${Object.keys(scope)} } = scope;
    return (given) => {
      const bare = given;
      return function (${values}) {
        ${self ? `if (${isDoubtful(self, "this")}) checkSelf(this);` : ""}
        ${folds ? "if (arguments.length === 4 && Array.isArray(arguments[3]) && arguments[3][value2] === value1) value2 = undefined; else" : ""}
        if (arguments.length < ${required} || arguments.length > ${kinds.length}) checkCount.apply(undefined, arguments);
        ${values.map((value, i) => `if (${isDoubtful(kinds[i], value)} && kind${i}(${value})) checkKind(${i}, ${value});`).join("")}
        ${together ? `const fault = together(${values}); if (fault) refuse(fault);` : ""}
        return ${repeats ? "bare.apply(this, arguments)" : `bare.call(${["this", ...values]})`};
      };
    };`;
  return new Function("scope", source)(scope) as <Bare>(bare: Bare) => Bare;
}

/** `bare`, which first refuses arguments that are missing, surplus, of the wrong kind or against the `rules`. */
export function checked<Bare extends (...args: never[]) => unknown>(
  name: string,
  bare: Bare,
  signature: Signature,
  rules?: Rules<Parameters<Bare>>,
): Bare {
  return checker(name, signature, rules as Rules)(bare);
}
