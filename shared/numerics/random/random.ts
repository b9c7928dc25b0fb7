import { createRequire } from "node:module";
import type seedrandom from "seedrandom";
import { allocate, current, heap } from "../arena.js";
import { UsageError } from "../failure.js";
import type { GeneratorName } from "./generators.js";
import { foreignGenerators, kernels } from "../kernels/instance.js";
import { Matrix } from "../linear/matrix.js";

/** Draws from one keyed stream. Plural methods return matrices, filled column by column. */
export interface Random {
  normal(): number;
  /** Uniform on the open interval (0, 1). */
  uniform(): number;
  /** Uniform on 0, 1, ..., bound - 1. */
  integer(bound: number): number;
  /** Gamma with scale 1. */
  gamma(shape: number): number;
  chiSquare(df: number): number;
  studentT(df: number): number;
  normals(rows: number, columns?: number): Matrix;
  uniforms(rows: number, columns?: number): Matrix;
  integers(bound: number, rows: number, columns?: number): Matrix;
  chiSquares(df: number, rows: number, columns?: number): Matrix;
  /** -1 or 1, equally likely. */
  signs(rows: number, columns?: number): Matrix;
}

// The stream's layout in kernels/assembly/xoshiro.ts, in words.
const STREAM_WORDS = 17;
const KEY_WORD = 12;
const FOREIGN_WORD = 16;
const LARGEST_BOUND = 2 ** 31;

let loadedSeedrandom: typeof seedrandom | undefined;

function positive(name: string, value: number): number {
  if (!(value > 0 && value < Infinity)) throw new UsageError(`${name} must be a positive number, not ${value}`);
  return value;
}

function wholeBound(bound: number): number {
  if (Number.isInteger(bound) && bound >= 1 && bound <= LARGEST_BOUND) return bound;
  throw new UsageError(`the bound must be a whole number from 1 to ${LARGEST_BOUND}, not ${bound}`);
}

/** The streams of one 32-byte key, one for each replication. Its state lives in the arena, as a matrix's does. */
export class KeyedRandom implements Random {
  private readonly stream: number;
  private readonly region = current.region;

  constructor(
    private readonly key: Uint8Array,
    private readonly generator: GeneratorName = "xoshiro",
  ) {
    const start = allocate(STREAM_WORDS);
    this.stream = start << 3;
    new Uint8Array(heap.numbers.buffer, (start + KEY_WORD) << 3, 32).set(key);
    heap.numbers[start + FOREIGN_WORD] = generator === "xoshiro" ? 0 : 1;
    this.startReplication(0);
  }

  isFreed(): boolean {
    return this.region.freed;
  }

  /** Moves to the start of a replication's stream, in constant time. */
  startReplication(replication: number): void {
    if (this.generator === "xoshiro") return kernels.seedStream(this.stream, replication);
    loadedSeedrandom ??= createRequire(import.meta.url)("seedrandom") as typeof seedrandom;
    // Without the terminator, seedrandom gives seeds such as "1" and "11" the same stream.
    const source = loadedSeedrandom(`${Buffer.from(this.key).toString("hex")}:${replication}\0`);
    foreignGenerators.set(this.stream, source.int32);
  }

  normal(): number {
    return kernels.normal(this.stream);
  }

  uniform(): number {
    return kernels.uniform(this.stream);
  }

  integer(bound: number): number {
    return kernels.integer(this.stream, wholeBound(bound));
  }

  gamma(shape: number): number {
    return kernels.gamma(this.stream, positive("the shape", shape));
  }

  chiSquare(df: number): number {
    return 2 * kernels.gamma(this.stream, positive("the degrees of freedom", df) / 2);
  }

  studentT(df: number): number {
    return this.normal() / Math.sqrt(this.chiSquare(df) / df);
  }

  normals(rows: number, columns: number = 1): Matrix {
    const draws = Matrix.uninitialised(rows, columns);
    kernels.fillNormal(this.stream, draws.address, rows * columns);
    return draws;
  }

  uniforms(rows: number, columns: number = 1): Matrix {
    const draws = Matrix.uninitialised(rows, columns);
    kernels.fillUniform(this.stream, draws.address, rows * columns);
    return draws;
  }

  integers(bound: number, rows: number, columns: number = 1): Matrix {
    const draws = Matrix.uninitialised(rows, columns);
    kernels.fillInteger(this.stream, draws.address, rows * columns, wholeBound(bound));
    return draws;
  }

  chiSquares(df: number, rows: number, columns: number = 1): Matrix {
    const draws = Matrix.uninitialised(rows, columns);
    kernels.fillGamma(this.stream, draws.address, rows * columns, positive("the degrees of freedom", df) / 2, 2);
    return draws;
  }

  signs(rows: number, columns: number = 1): Matrix {
    const draws = Matrix.uninitialised(rows, columns);
    kernels.fillSign(this.stream, draws.address, rows * columns);
    return draws;
  }
}
