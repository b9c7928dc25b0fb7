import { heap } from "../numerics/arena.js";
import { cumulativeSums, Matrix, type Random } from "../numerics/index.js";
import { KeyedRandom } from "../numerics/random/random.js";
import { stationaryBlocks } from "../numerics/series/blocks.js";

export const RESAMPLING_SCHEMES = ["iid", "block", "stationary"] as const;

export interface Resampling {
  scheme: (typeof RESAMPLING_SCHEMES)[number];
  /** The length of a block, or for the stationary scheme its mean. */
  blockLength: number;
}

/** False for a generator that is watched, or is an author's own, whose methods must be called. */
function isPlain(random: Random): random is KeyedRandom {
  return random.constructor === KeyedRandom;
}

/**
 * Row positions for one bootstrap draw of a time series, for `Matrix.pickRows`. Blocks start at uniform rows and wrap
 * around: every `blockLength` rows (Politis and Romano 1992), or at random, that often on average (1994).
 */
export function resampleRows(random: Random, rows: number, { scheme, blockLength }: Resampling): Matrix {
  if (scheme === "iid") return random.integers(rows, rows);
  const isStationary = scheme === "stationary";
  if (isStationary && isPlain(random))
    return stationaryBlocks(random, cumulativeSums(Matrix.ones(rows)).scaled(1, -1), blockLength);
  // Each row's position overwrites its chance of starting a block.
  const positions = isStationary ? random.uniforms(rows).copy() : Matrix.uninitialised(rows, 1);
  for (let t = 0, at = positions.address >> 3, position = 0; t < rows; t++, at++) {
    const startsBlock = isStationary ? t === 0 || heap.numbers[at] * blockLength < 1 : t % blockLength === 0;
    if (startsBlock) position = random.integer(rows);
    else if (++position === rows) position = 0;
    heap.numbers[at] = position;
  }
  return positions;
}

/** The rows of the data that `resampleRows` picks. */
export function resampleData(random: Random, data: Matrix, resampling: Resampling): Matrix {
  if (resampling.scheme === "stationary" && isPlain(random))
    return stationaryBlocks(random, data, resampling.blockLength);
  return data.pickRows(resampleRows(random, data.rows, resampling));
}

export interface ClusterDraw {
  /** Positions for `Matrix.pickRows`. */
  rows: Matrix;
  /** Each of those rows' cluster, from 0 to G - 1. A cluster that was drawn twice has two numbers. */
  clusters: Matrix;
}

/** One draw of a pairs bootstrap: G whole clusters, with replacement. `members` holds the rows of each (see `membersOf`). */
export function resampleClusters(random: Random, members: readonly (readonly number[])[]): ClusterDraw {
  const drawn = random.integers(members.length, members.length);
  const [rows, clusters]: number[][] = [[], []];
  for (let g = 0; g < members.length; g++) {
    for (const row of members[drawn.get(g)]) {
      rows.push(row);
      clusters.push(g);
    }
  }
  return { rows: Matrix.vector(rows), clusters: Matrix.vector(clusters) };
}

/** How many different rows a draw of `resampleRows` holds. */
export function distinctRows(positions: Matrix): number {
  const seen = new Uint8Array(positions.rows);
  let distinct = 0;
  for (let t = 0; t < positions.rows; t++) {
    const row = positions.get(t);
    distinct += 1 - seen[row];
    seen[row] = 1;
  }
  return distinct;
}

export function describeResampling({ scheme, blockLength }: Resampling): string {
  if (scheme === "iid") return "iid";
  return scheme === "block"
    ? `circular blocks of ${blockLength}`
    : `stationary, with blocks of ${blockLength} on average`;
}

export const WILD_SCHEMES = ["rademacher", "webb"] as const;

export type WildScheme = (typeof WILD_SCHEMES)[number];

const WEBB_POINTS = [0.5, 1, 1.5].flatMap((square) => [-Math.sqrt(square), Math.sqrt(square)]);

/** Multipliers of mean 0 and variance 1 for a wild bootstrap: ±1, or the six points of Webb (2023), equally likely. */
export function wildWeights(random: Random, count: number, scheme: WildScheme): Matrix {
  if (scheme === "rademacher") return random.signs(count);
  return Matrix.vector(WEBB_POINTS).pickRows(random.integers(WEBB_POINTS.length, count));
}

/** Number `index` of the 2^count vectors of signs, for a wild bootstrap that takes them all. `count` is at most 32. */
export function signVector(index: number, count: number): Matrix {
  return Matrix.from(count, 1, (position) => ((index >>> position) & 1 ? -1 : 1));
}
