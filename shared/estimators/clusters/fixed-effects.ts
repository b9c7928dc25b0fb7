// Fixed effects without their dummies D: the residuals of a regression on D, and the rank of D.
import { EstimationFailure, independentColumns, Matrix, withScratch } from "../../numerics/index.js";

/** One set of effects, such as the firms'. */
export interface Effect {
  /** Each row's level, from 0. */
  levels: Int32Array;
  /** For each level, one over its number of rows. A zero leaves that level's dummy out. */
  inverseSizes: Float64Array;
}

/** The sweep ends when the squared length that the effects still explain is this share of the residuals'. */
const CONVERGED = 1e-25;
/** Residuals with under this share of a column's squared length are the rounding error of zeros. */
const NEGLIGIBLE = 1e-24;

/** Every level from 0 to the highest must occur. */
export function effectOf(rowLevels: readonly number[]): Effect {
  const levels = Int32Array.from(rowLevels);
  const sizes = new Float64Array(levels.reduce((highest, level) => Math.max(highest, level)) + 1);
  for (const level of levels) sizes[level]++;
  return { levels, inverseSizes: sizes.map((size) => 1 / size) };
}

function largestFirst(effects: readonly Effect[]): Effect[] {
  return effects.toSorted((a, b) => b.inverseSizes.length - a.inverseSizes.length);
}

function sumOfSquares(values: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < values.length; row++) sum += values[row] * values[row];
  return sum;
}

/** Adds `weight` times the mean of `values` over each row's level to `target`. Returns the means' sum of squares. */
function addMeans(
  target: Float64Array,
  weight: number,
  { levels, inverseSizes }: Effect,
  values: Float64Array,
): number {
  const means = new Float64Array(inverseSizes.length);
  for (let row = 0; row < levels.length; row++) means[levels[row]] += values[row];
  let explained = 0;
  for (let level = 0; level < means.length; level++) {
    explained += means[level] * means[level] * inverseSizes[level];
    means[level] *= weight * inverseSizes[level];
  }
  for (let row = 0; row < levels.length; row++) target[row] += means[levels[row]];
  return explained;
}

/** Demeaning removes the largest effect. The others are fitted to what it leaves, by conjugate gradients. */
function sweepColumn([largest, ...others]: readonly Effect[], residuals: Float64Array): Float64Array {
  const demean = (values: Float64Array): number => addMeans(values, -1, largest, values);
  const negligible = NEGLIGIBLE * sumOfSquares(residuals);
  const direction = new Float64Array(residuals.length);
  const means = new Float64Array(residuals.length);
  // Without rounding, a step for each level would be enough.
  const maxSteps = others.reduce((steps, { inverseSizes }) => steps + 10 * inverseSizes.length, 1000);
  demean(residuals);
  for (let step = 0, previous = Infinity; step < maxSteps; step++) {
    demean(residuals);
    const left = sumOfSquares(residuals);
    if (left <= negligible) return residuals.fill(0);
    means.fill(0);
    const explained = others.reduce((sum, effect) => sum + addMeans(means, 1, effect, residuals), 0);
    if (explained <= CONVERGED * left) return residuals;
    for (let row = 0; row < means.length; row++) direction[row] = means[row] + (explained / previous) * direction[row];
    demean(direction);
    const length = explained / sumOfSquares(direction);
    for (let row = 0; row < means.length; row++) residuals[row] -= length * direction[row];
    previous = explained;
  }
  throw new EstimationFailure("the absorbed effects do not converge");
}

/** (I - D(D'D)⁻D') A. A column that the effects span comes back as exact zeros. */
export function sweep(effects: readonly Effect[], columns: Matrix): Matrix {
  const ordered = largestFirst(effects);
  const swept = Matrix.zeros(columns.rows, columns.columns);
  const values = new Float64Array(columns.rows);
  for (let j = 0; j < columns.columns; j++) {
    for (let row = 0; row < values.length; row++) values[row] = columns.get(row, j);
    withScratch(() => swept.setBlock(0, j, Matrix.vector(sweepColumn(ordered, values))));
  }
  return swept;
}

/** How many levels lie outside the two largest effects. `rankOfEffects` builds a square matrix of that order. */
export function furtherLevels(effects: readonly Effect[]): number {
  return largestFirst(effects)
    .slice(2)
    .reduce((sum, { inverseSizes }) => sum + inverseSizes.length, 0);
}

/** Whole multiples of the further effects' coefficients, by their position. */
type Combination = Map<number, number>;

function negatedSum(...parts: Combination[]): Combination {
  const sum: Combination = new Map();
  for (const part of parts) {
    for (const [position, multiple] of part) {
      const total = (sum.get(position) ?? 0) - multiple;
      if (total === 0) sum.delete(position);
      else sum.set(position, total);
    }
  }
  return sum;
}

/**
 * The rank of D, found by solving Dα = 0. The levels of the two largest effects are the nodes of a graph, with an edge
 * for each row. One node in each connected part is free (Abowd, Creecy and Kramarz 2002), and a walk from it gives the
 * other nodes in terms of the further effects. The edges that the walk does not need then restrict those effects.
 */
export function rankOfEffects(effects: readonly Effect[]): number {
  const [first, second, ...further] = largestFirst(effects);
  const offset = first.inverseSizes.length;
  if (!second) return offset;
  const edges = Array.from({ length: offset + second.inverseSizes.length }, (): number[] => []);
  const endsOf = (row: number): number[] => [first.levels[row], offset + second.levels[row]];
  first.levels.forEach((_, row) => endsOf(row).forEach((node) => edges[node].push(row)));
  const starts = further.map((_, k) => furtherLevels([first, second, ...further.slice(0, k)]));
  const furtherOf = (row: number): Combination => new Map(further.map(({ levels }, k) => [starts[k] + levels[row], 1]));

  const order = furtherLevels(effects);
  const restrictions = Array.from({ length: order }, () => new Float64Array(order));
  const solved = new Array<Combination | undefined>(edges.length);
  let rank = 0;
  for (let root = 0; root < edges.length; root++) {
    if (solved[root]) continue;
    const queue = [{ node: root, value: (solved[root] = new Map<number, number>()) }];
    for (const { node, value } of queue) {
      for (const row of edges[node]) {
        const other = endsOf(row)[node < offset ? 1 : 0];
        const known = solved[other];
        if (!known) queue.push({ node: other, value: (solved[other] = negatedSum(value, furtherOf(row))) });
        else if (order > 0 && node < offset) {
          const restriction = negatedSum(value, known, furtherOf(row));
          for (const [i, a] of restriction) for (const [j, b] of restriction) restrictions[i][j] += a * b;
        }
      }
    }
    rank += queue.length - 1;
  }
  if (order === 0) return rank;
  return rank + withScratch(() => independentColumns(Matrix.fromColumns(restrictions), 1e-9).independent.length);
}
