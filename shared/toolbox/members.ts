// The checks of Matrix and Random. Authors share these classes with the engine, so the checks are put on the classes
// themselves, but only in a thread that runs an author's code.
import { Matrix } from "../numerics/linear/matrix.js";
import { KeyedRandom, type Random } from "../numerics/random/random.js";
import { checker, type Rules, type Signature } from "./checked.js";
import { copyLoopsForCallbacks } from "./entry-loops.js";
import {
  callback,
  count,
  entries,
  entry,
  generator,
  kind,
  listOf,
  matrix,
  number,
  numberOrMatrix,
  numbers,
  optional,
  symmetric,
  vector,
} from "./kinds.js";
import { refuseUseAsArray } from "./not-an-array.js";

type Members<Name extends string = string> = Record<Name, [Signature, Rules?]>;

const shape = { rows: count, columns: optional(count) };
const optionalShape = { rows: optional(count), columns: optional(count) };
const range = { start: count, end: optional(count) };
const weight = optional(number);
const arrays = listOf(entries);

const CONSTRUCTORS: Members = {
  filled: [{ rows: count, columns: count, value: number }],
  zeros: [shape, { harmless: () => [0] }],
  ones: [shape, { harmless: () => [1] }],
  identity: [{ order: count }, { harmless: (order) => [order] }],
  from: [{ rows: count, columns: count, entry: callback }],
  vector: [{ values: entries }],
  fromColumns: [{ columns: arrays }],
  fromRows: [{ rows: arrays }],
  beside: [{ parts: matrix }, { repeats: true }],
  stacked: [{ parts: matrix }, { repeats: true }],
};

const METHODS: Members = {
  get: [{ row: count, column: optional(count) }],
  set: [{ row: count, column: count, value: entry }],
  setBlock: [{ row: count, column: count, values: matrix }],
  block: [{ row: count, column: count, rows: count, columns: count }],
  column: [{ index: count }],
  columnRange: [range],
  rowRange: [range],
  pickRows: [{ indices: vector }],
  copy: [{}],
  transposed: [{}],
  reshaped: [shape],
  diagonal: [{}],
  plus: [{ other: matrix, weight }],
  minus: [{ other: matrix, weight }],
  timesEach: [{ other: matrix }],
  overEach: [{ other: matrix }],
  scaled: [{ factor: number, shift: optional(number) }],
  scaleColumns: [{ factors: vector }],
  shiftColumns: [{ shifts: vector, weight }],
  sqrt: [{}],
  exp: [{}],
  log: [{}, { instead: "log().scaled(1 / log(base))" }],
  map: [{ transform: callback }],
  columnSums: [{ divisor: optional(number) }],
  columnMeans: [{}, { harmless: () => [0] }],
  sum: [{}, { instead: "columnSums() for a sum of each column" }],
  columnVariances: [{}],
  mean: [{}, { instead: "columnMeans() for a mean of each column" }],
  variance: [{}, { instead: "columnVariances() for a variance of each column" }],
  min: [{}, { instead: "map((x) => Math.min(x, bound)) to bound each entry" }],
  max: [{}, { instead: "map((x) => Math.max(x, bound)) to bound each entry" }],
  toArray: [{}],
  toRows: [{}],
};

/** The draws themselves refuse a bound, shape or df that is out of range. */
const DRAWS: Members<keyof Random> = {
  normal: [{}, { harmless: () => [0, 1], instead: "mean + sd * random.normal(), or random.normals(rows)" }],
  uniform: [{}, { harmless: () => [0, 1], instead: "low + (high - low) * random.uniform(), or random.uniforms(rows)" }],
  integer: [{ bound: number }, { instead: "low + random.integer(count)" }],
  gamma: [{ shape: number }, { harmless: () => [1], instead: "scale * random.gamma(shape)" }],
  chiSquare: [{ df: number }, { harmless: () => [0], instead: "random.chiSquares(df, rows) for several draws" }],
  studentT: [{ df: number }, { harmless: () => [0, 1], instead: "random.studentTs(df, rows) for several draws" }],
  exponential: [{}, { harmless: () => [1], instead: "random.exponential() / rate, or random.exponentials(rows)" }],
  bernoulli: [{ p: number }, { instead: "random.bernoullis(p, rows) for several draws" }],
  binomial: [{ trials: number, p: number }, { instead: "random.binomials(trials, p, rows) for several draws" }],
  poisson: [{ mean: number }, { instead: "random.poissons(mean, rows) for several draws" }],
  multivariateNormal: [
    { mean: numbers, covariance: symmetric },
    { instead: "random.multivariateNormals(mean, covariance, rows) for several draws" },
  ],
  normals: [shape, { harmless: () => [0, 1], instead: "random.normals(rows, columns).scaled(sd, mean)" }],
  uniforms: [shape, { harmless: () => [0, 1], instead: "random.uniforms(rows, columns).scaled(high - low, low)" }],
  integers: [{ bound: number, ...shape }],
  chiSquares: [{ df: number, ...shape }],
  gammas: [{ shape: number, ...shape }],
  studentTs: [{ df: number, ...shape }],
  exponentials: [shape, { instead: "random.exponentials(rows, columns).scaled(1 / rate)" }],
  bernoullis: [{ p: numberOrMatrix, ...optionalShape }],
  binomials: [{ trials: number, p: numberOrMatrix, ...optionalShape }],
  poissons: [{ mean: numberOrMatrix, ...optionalShape }],
  multivariateNormals: [{ mean: numbers, covariance: symmetric, rows: count }],
  signs: [shape],
  fork: [{ name: kind("text or a number", (value) => typeof value === "string" || Number.isFinite(value)) }],
};

function check(owner: object, prefix: string, members: Members, shared?: Rules): void {
  const functions = owner as Record<string, unknown>;
  for (const [name, [signature, rules]] of Object.entries(members))
    functions[name] = checker(prefix + name, signature, { ...shared, ...rules })(functions[name]);
}

let areChecked = false;

/** From now on, in this thread, the members of Matrix and Random check their arguments. */
export function checkMembers(): void {
  if (areChecked) return;
  areChecked = true;
  copyLoopsForCallbacks();
  check(Matrix, "Matrix.", CONSTRUCTORS);
  check(Matrix.prototype, "", METHODS, { self: matrix });
  check(KeyedRandom.prototype, "random.", DRAWS, { self: generator });
  refuseUseAsArray();
}
