// The kinds of argument that the toolbox's functions take.
// A NaN in place of a number passes: it may come from one unlucky sample, and is then counted as that method's failure.
import { heap } from "../numerics/arena.js";
import { largestMagnitude } from "../numerics/linear/entries.js";
import { Matrix } from "../numerics/linear/matrix.js";
import { KeyedRandom } from "../numerics/random/random.js";
import { describeValue } from "../study/short-form/outcomes.js";
import { didYouMean, listed } from "../wording.js";

/** Says what is wrong with a value, in words that follow its name, or gives undefined if nothing is. */
export interface Kind {
  (value: unknown): string | undefined;
  optional?: boolean;
  /** It changes only the wording of a failure. */
  onlyNames?: boolean;
  /** Source code that is true only of a good `value`, which spares the call. It may name Matrix and KeyedRandom. */
  surely?(value: string): string;
}

/** Whether it is the text that JavaScript makes of `matrix + 1`. */
function isMatrixText(value: unknown): boolean {
  return typeof value === "string" && /Matrix \d+×\d/.test(value);
}

function mustBe(wanted: string, value: unknown, remedy?: string): string {
  if (isMatrixText(value)) return `must be ${wanted}, but + has joined a Matrix into text. Use plus, scaled or get.`;
  const found = typeof value === "function" ? "a function" : describeValue(value);
  return `must be ${wanted}, not ${found}.${remedy ? ` ${remedy}` : ""}`;
}

export function kind(wanted: string, accepts: (value: unknown) => boolean): Kind {
  return (value) => (accepts(value) ? undefined : mustBe(wanted, value));
}

export function optional(inner: Kind): Kind {
  return Object.assign((value: unknown) => (value === undefined ? undefined : inner(value)), {
    optional: true,
    surely: (value: string) => `${value} === undefined || ${inner.surely?.(value) ?? false}`,
  });
}

// Numbers

/** True, false and text such as "1.5" become the numbers that they stand for. Null and a blank would become 0. */
function standsForNumber(value: unknown): boolean {
  if (typeof value === "string") return value.trim() !== "" && !Number.isNaN(Number(value));
  return typeof value === "boolean" || (Array.isArray(value) && value.length === 1 && typeof value[0] === "number");
}

export const number: Kind = (value) =>
  typeof value === "number" || standsForNumber(value)
    ? undefined
    : mustBe("a number", value, value instanceof Matrix ? "Use get for one entry, or map for all." : undefined);
number.surely = (value) => `typeof ${value} === "number"`;

/** An entry of a matrix, where undefined or a word such as "NA" is a missing value and becomes NaN. */
export const entry: Kind = (value) =>
  typeof value === "number" ||
  value === undefined ||
  (typeof value === "string" && value.trim() !== "" && !isMatrixText(value))
    ? undefined
    : number(value);
entry.surely = number.surely;

export const count: Kind = (value) =>
  typeof value === "number" && (value | 0) === value && value >= 0
    ? undefined
    : mustBe("a whole number, 0 or more", value);
count.surely = (value) => `typeof ${value} === "number" && (${value} & 0x7fffffff) === ${value}`;

export const finite = kind("a finite number", Number.isFinite);

export const positive: Kind = (value) =>
  number(value) ?? (Number(value) <= 0 || value === Infinity ? mustBe("positive and finite", value) : undefined);

export const probability: Kind = (value) =>
  number(value) ?? (Number(value) < 0 || Number(value) > 1 ? mustBe("from 0 to 1, such as 0.05", value) : undefined);

// Matrices

const FREED =
  "was freed, when the replication or the withScratch that made it ended. " +
  "Make what must last in prepare, and call a once(...) first outside withScratch.";

function notLiveMatrix(value: unknown): string {
  if (value instanceof Matrix) return `is a matrix that ${FREED}`;
  return mustBe("a Matrix", value, "Make one with Matrix.vector, Matrix.fromRows or Matrix.filled.");
}

export const matrix: Kind = (value) =>
  (value as Matrix | undefined)?.constructor === Matrix && !(value as Matrix).isFreed()
    ? undefined
    : notLiveMatrix(value);
matrix.surely = (value) => `${value}?.constructor === Matrix && !${value}.region.freed`;

function matrixThat(fault: (a: Matrix) => string | undefined): Kind {
  return (value) => matrix(value) ?? fault(value as Matrix);
}

export const vector = matrixThat((a) => (a.columns === 1 ? undefined : mustBe("a vector (one column)", a)));

export const square = matrixThat((a) => (a.rows === a.columns ? undefined : mustBe("a square matrix", a)));

/** As a share of a matrix's largest entry, this much may be the rounding error of a zero. */
const ROUNDED_ZERO = 1e-12;
/** As a share of √(A[i, i] A[j, j]). A product of ill-conditioned matrices is no more symmetric than this. */
const ROUNDED_ASYMMETRY = 1e-6;

/** The first position above the diagonal whose entry is not a zero or, if `mirrored`, the one opposite. */
function strayAboveDiagonal(a: Matrix, mirrored: boolean): [row: number, column: number] | undefined {
  const { numbers } = heap;
  const at = (i: number, j: number): number => numbers[((a.address + j * a.stride) >> 3) + i];
  let floor: number | undefined;
  for (let j = 1; j < a.columns; j++) {
    for (let i = 0; i < j && i < a.rows; i++) {
      const gap = Math.abs(mirrored ? at(i, j) - at(j, i) : at(i, j));
      if (!(gap > 0) || (mirrored && gap <= ROUNDED_ASYMMETRY * Math.sqrt(Math.abs(at(i, i) * at(j, j))))) continue;
      floor ??= ROUNDED_ZERO * largestMagnitude(a);
      if (gap > floor) return [i, j];
    }
  }
  return undefined;
}

export const symmetric: Kind = (value) => {
  const a = value as Matrix;
  const fault = square(a);
  const stray = fault ? undefined : strayAboveDiagonal(a, true);
  if (!stray) return fault;
  const [i, j] = stray;
  return (
    `is not symmetric: its entry (${i}, ${j}) is ${a.get(i, j)}, and (${j}, ${i}) is ${a.get(j, i)}. ` +
    "If that is rounding error, pass a.plus(a.transposed()).scaled(0.5)."
  );
};

export const lowerTriangular = matrixThat((a) => {
  const stray = strayAboveDiagonal(a, false);
  return (
    stray &&
    `must be lower triangular, but its entry (${stray.join(", ")}) is ${a.get(...stray)}. ` +
      "For a covariance V, pass cholesky(V)."
  );
});

/** A symmetric matrix, or its lower triangle under zeros. */
export const symmetricOrLower: Kind = (value) => {
  const fault = symmetric(value);
  return fault && (square(value) || lowerTriangular(value)) ? fault : undefined;
};

// Others

export const callback = kind("a function", (value) => typeof value === "function");

export const text = kind("text", (value) => typeof value === "string");

/** What a failure calls a matrix. `matrices.map(cholesky)` passes a position. */
export const label: Kind = Object.assign(
  optional((value) => (typeof value === "number" ? undefined : text(value))),
  { onlyNames: true },
);

const FREED_GENERATOR =
  "is a generator that was freed, when the replication or the withScratch that made it ended. " +
  "Fork anew in each replication, outside withScratch.";

export const generator: Kind = (value) => {
  if (value instanceof KeyedRandom) return value.isFreed() ? FREED_GENERATOR : undefined;
  // An author may stand an object of their own in for it.
  const draws = ["normal", "uniform", "integers", "signs"];
  const isOwn = typeof value === "object" && value !== null && draws.some((draw) => draw in value);
  return isOwn ? undefined : mustBe("the study's random", value);
};
generator.surely = (value) => `${value}?.constructor === KeyedRandom && !${value}.region.freed`;

export function oneOf(words: readonly string[]): Kind {
  const wanted = `one of ${listed(words.map((word) => `"${word}"`))}`;
  return (value) => {
    if (words.includes(value as string)) return undefined;
    return mustBe(wanted, value) + (typeof value === "string" ? didYouMean(value, words) : "");
  };
}

export function listOf(item: Kind): Kind {
  return (value) => {
    if (!Array.isArray(value) && !ArrayBuffer.isView(value))
      return mustBe("an array", value, value instanceof Matrix ? "Use toArray, or Matrix.beside." : undefined);
    const items = value as unknown[];
    for (let i = 0; i < items.length; i++) {
      const fault = item(items[i]);
      if (fault) return `at [${i}] ${fault}`;
    }
    return undefined;
  };
}

const listOfEntries = listOf(entry);
const listOfNumbers = listOf(number);

/** `listOf(entry)`, which is quick where they are all numbers. */
export const entries: Kind = (value) => {
  if (value instanceof Float64Array) return undefined;
  if (!Array.isArray(value)) return listOfEntries(value);
  for (let i = 0; i < value.length; i++) if (typeof value[i] !== "number") return listOfEntries(value);
  return undefined;
};

const isList = (value: unknown): boolean => Array.isArray(value) || ArrayBuffer.isView(value);

/** One number, or several in an array or a matrix. */
export const numbers: Kind = (value) => {
  if (typeof value === "number") return undefined;
  if (value instanceof Matrix) return matrix(value);
  return isList(value) ? listOfNumbers(value) : mustBe("a number, an array of numbers or a Matrix", value);
};

/** A vector or an array. */
export const sample: Kind = (value) => {
  if (value instanceof Matrix) return vector(value);
  return isList(value) ? entries(value) : mustBe("a vector or an array of numbers", value);
};

export const numberOrMatrix: Kind = (value) => {
  if (typeof value === "number") return undefined;
  return value instanceof Matrix || isList(value) ? matrix(value) : mustBe("a number or a Matrix", value);
};

/** An object with these fields. If it is `open`, it may have others too, unless they look like slips for these. */
export function options(fields: Record<string, Kind>, open: boolean = false): Kind {
  const known = Object.keys(fields);
  const harmless = new Set(known);
  return (value) => {
    if (typeof value !== "object" || value === null || Array.isArray(value) || value instanceof Matrix)
      return mustBe(`an object such as { ${known.join(", ")} }`, value);
    for (const key in value) {
      if (harmless.has(key)) continue;
      const guess = didYouMean(key, known);
      if (!open || guess || known.some((name) => key.startsWith(name)))
        return `has no field "${key}".${guess} It may have ${listed(known)}.`;
      harmless.add(key);
    }
    for (const key of known) {
      const fault = fields[key]((value as Record<string, unknown>)[key]);
      if (fault) return key in value ? `has a field ${key} that ${fault}` : `needs the field ${key}.`;
    }
    return undefined;
  };
}

const numberLabels = listOf(
  kind("a number, as the first is", (value) => typeof value === "number" || typeof value === "boolean"),
);
const wordLabels = listOf(kind("text, as the first is", (value) => typeof value === "string"));

/** The group of each row. */
export const labels: Kind = (value) => {
  if (value instanceof Matrix) return vector(value);
  if (!isList(value)) return mustBe("a vector, or an array of numbers or words, with a label for each row", value);
  return (typeof (value as unknown[])[0] === "string" ? wordLabels : numberLabels)(value);
};
