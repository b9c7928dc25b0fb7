// The checks of Matrix and Random. Authors share these classes with the engine, so the checks are put on the classes
// themselves, but only in a thread that runs an author's code.
import { Matrix } from "../numerics/linear/matrix.js";
import { KeyedRandom, type Random } from "../numerics/random/random.js";
import { checker, type Rules, type Signature } from "./checked.js";
import { callback, count, entries, entry, generator, listOf, matrix, number, optional, vector } from "./kinds.js";
import { refuseUseAsArray } from "./not-an-array.js";

type Members<Name extends string = string> = Record<Name, [Signature, Rules?]>;

const shape = { rows: count, columns: optional(count) };
const range = { start: count, end: optional(count) };
const weight = optional(number);
const arrays = listOf(entries);

const CONSTRUCTORS: Members = {
  filled: [{ rows: count, columns: count, value: number }],
  zeros: [shape],
  ones: [shape],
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
  diagonal: [{}],
  plus: [{ other: matrix, weight }],
  minus: [{ other: matrix, weight }],
  timesEach: [{ other: matrix }],
  overEach: [{ other: matrix }],
  scaled: [{ factor: number, shift: optional(number) }],
  scaleColumns: [{ factors: vector }],
  shiftColumns: [{ shifts: vector, weight }],
  sqrt: [{}],
  map: [{ transform: callback }],
  columnSums: [{ divisor: optional(number) }],
  columnMeans: [{}],
  sum: [{}, { instead: "columnSums() for a sum of each column" }],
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
  studentT: [{ df: number }, { harmless: () => [0, 1], instead: "random.studentT(df), once for each draw" }],
  normals: [shape, { harmless: () => [0, 1], instead: "random.normals(rows, columns).scaled(sd, mean)" }],
  uniforms: [shape, { harmless: () => [0, 1], instead: "random.uniforms(rows, columns).scaled(high - low, low)" }],
  integers: [{ bound: number, ...shape }],
  chiSquares: [{ df: number, ...shape }],
  signs: [shape],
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
  check(Matrix, "Matrix.", CONSTRUCTORS);
  check(Matrix.prototype, "", METHODS, { self: matrix });
  check(KeyedRandom.prototype, "random.", DRAWS, { self: generator });
  refuseUseAsArray();
}
