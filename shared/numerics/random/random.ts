import { createRequire } from "node:module";
import type seedrandom from "seedrandom";
import { allocate, current, heap } from "../arena.js";
import { MAX_COUNT, parameterOfEach, positive, wholeBound, wholeTrials, within } from "./draw-parameters.js";
import { ForkWatch } from "./fork-watch.js";
import type { GeneratorName } from "./generators.js";
import { foreignGenerators, kernels } from "../kernels/instance.js";
import { log } from "../elementary.js";
import { Matrix, type Numbers } from "../linear/matrix.js";
import { withMoments } from "./multivariate-normal.js";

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
  /** Exponential with mean 1. */
  exponential(): number;
  /** 1 with probability p, and otherwise 0. */
  bernoulli(p: number): number;
  binomial(trials: number, p: number): number;
  poisson(mean: number): number;
  /** One draw, as a vector. The covariance may be singular. */
  multivariateNormal(mean: number | Numbers | Matrix, covariance: Matrix): Matrix;
  normals(rows: number, columns?: number): Matrix;
  uniforms(rows: number, columns?: number): Matrix;
  integers(bound: number, rows: number, columns?: number): Matrix;
  chiSquares(df: number, rows: number, columns?: number): Matrix;
  gammas(shape: number, rows: number, columns?: number): Matrix;
  studentTs(df: number, rows: number, columns?: number): Matrix;
  exponentials(rows: number, columns?: number): Matrix;
  /** Here and in the next two, a matrix gives each draw its own parameter, and then `rows` may be left out. */
  bernoullis(p: number | Matrix, rows?: number, columns?: number): Matrix;
  binomials(trials: number, p: number | Matrix, rows?: number, columns?: number): Matrix;
  poissons(mean: number | Matrix, rows?: number, columns?: number): Matrix;
  /** A draw in each row. */
  multivariateNormals(mean: number | Numbers | Matrix, covariance: Matrix, rows: number): Matrix;
  /** -1 or 1, equally likely. */
  signs(rows: number, columns?: number): Matrix;
  /**
   * An independent stream, which depends only on this stream's key, the replication and the name. Forking draws nothing.
   * The same name gives the same draws again, so fork before a loop and not inside it.
   */
  fork(name: string | number): Random;
}

// The stream's layout in kernels/assembly/random/xoshiro.ts, in words.
const STREAM_WORDS = 17;
const KEY_WORD = 12;
const FOREIGN_WORD = 16;

let loadedSeedrandom: typeof seedrandom | undefined;

/** The streams of one 32-byte key, one for each replication. Its state lives in the arena, as a matrix's does. */
export class KeyedRandom implements Random {
  private readonly address = allocate(STREAM_WORDS) << 3;
  private readonly region = current.region;
  private replication = 0;
  /** A fork is seeded at its first draw, so that one which is only forked again repeats nothing. */
  private isSeeded = false;
  /** The calls that made it. */
  private path = "random";
  private watch?: ForkWatch;

  /** `warn` hears of a fork that repeats its draws. */
  constructor(
    key: Uint8Array | KeyedRandom,
    private readonly generator: GeneratorName = "xoshiro",
    warn?: (text: string) => void,
  ) {
    if (key instanceof KeyedRandom) {
      kernels.copyKey(this.address, key.address);
      return;
    }
    this.watch = warn && new ForkWatch(warn);
    this.keyBytes().set(key);
    heap.numbers[(this.address >> 3) + FOREIGN_WORD] = generator === "xoshiro" ? 0 : 1;
    this.seed();
  }

  isFreed(): boolean {
    return this.region.freed;
  }

  /** Moves to the start of a replication's stream, in constant time. */
  startReplication(replication: number): void {
    this.watch?.startReplication();
    if (this.generator !== "xoshiro") {
      // Forgets the generators of the last replication's forks.
      const free = allocate(0) << 3;
      for (const address of foreignGenerators.keys()) if (address >= free) foreignGenerators.delete(address);
    }
    this.replication = replication;
    this.seed();
  }

  private keyBytes(): Buffer {
    return Buffer.from(heap.numbers.buffer, this.address + (KEY_WORD << 3), 32);
  }

  private seed(): void {
    this.isSeeded = true;
    if (this.generator === "xoshiro") return kernels.seedStream(this.address, this.replication);
    loadedSeedrandom ??= createRequire(import.meta.url)("seedrandom") as typeof seedrandom;
    // Without the terminator, seedrandom gives seeds such as "1" and "11" the same stream.
    const source = loadedSeedrandom(`${this.keyBytes().toString("hex")}:${this.replication}\0`);
    foreignGenerators.set(this.address, source.int32);
  }

  private get stream(): number {
    if (this.isSeeded === false) this.startFork();
    return this.address;
  }

  private startFork(): void {
    this.seed();
    this.watch?.startFork(this.path);
  }

  fork(name: string | number): Random {
    const text = String(name);
    const fork = new KeyedRandom(this, this.generator);
    fork.watch = this.watch;
    if (this.watch) fork.path = `${this.path}.fork(${JSON.stringify(text)})`;
    kernels.stirKey(fork.address, this.replication);
    kernels.stirKey(fork.address, text.length);
    for (let i = 0; i < text.length; i++) kernels.stirKey(fork.address, text.charCodeAt(i));
    return fork;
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

  exponential(): number {
    return -log(this.uniform());
  }

  bernoulli(p: number): number {
    const drawn = Number(this.uniform() < within("the probability", 1, p));
    return Number.isNaN(p) ? NaN : drawn;
  }

  binomial(trials: number, p: number): number {
    return kernels.binomial(this.stream, wholeTrials(trials), within("the probability", 1, p));
  }

  poisson(mean: number): number {
    return kernels.poisson(this.stream, within("the mean", MAX_COUNT, mean));
  }

  multivariateNormal(mean: number | Numbers | Matrix, covariance: Matrix): Matrix {
    return this.multivariateNormals(mean, covariance, 1).transposed();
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

  gammas(shape: number, rows: number, columns: number = 1): Matrix {
    const draws = Matrix.uninitialised(rows, columns);
    kernels.fillGamma(this.stream, draws.address, rows * columns, positive("the shape", shape), 1);
    return draws;
  }

  studentTs(df: number, rows: number, columns: number = 1): Matrix {
    return this.normals(rows, columns).overEach(
      this.chiSquares(df, rows, columns)
        .scaled(1 / df)
        .sqrt(),
    );
  }

  exponentials(rows: number, columns: number = 1): Matrix {
    return this.uniforms(rows, columns).log().scaled(-1);
  }

  bernoullis(p: number | Matrix, rows?: number, columns?: number): Matrix {
    const draws = parameterOfEach("the probability", 1, p, rows, columns);
    kernels.drawBernoulli(this.stream, draws.address, draws.rows * draws.columns);
    return draws;
  }

  binomials(trials: number, p: number | Matrix, rows?: number, columns?: number): Matrix {
    const draws = parameterOfEach("the probability", 1, p, rows, columns);
    kernels.drawBinomial(this.stream, draws.address, draws.rows * draws.columns, wholeTrials(trials));
    return draws;
  }

  poissons(mean: number | Matrix, rows?: number, columns?: number): Matrix {
    const draws = parameterOfEach("the mean", MAX_COUNT, mean, rows, columns);
    kernels.drawPoisson(this.stream, draws.address, draws.rows * draws.columns);
    return draws;
  }

  multivariateNormals(mean: number | Numbers | Matrix, covariance: Matrix, rows: number): Matrix {
    return withMoments(this.normals(rows, covariance.rows), mean, covariance);
  }

  signs(rows: number, columns: number = 1): Matrix {
    const draws = Matrix.uninitialised(rows, columns);
    kernels.fillSign(this.stream, draws.address, rows * columns);
    return draws;
  }
}
