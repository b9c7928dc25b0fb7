import { heap } from "../../numerics/arena.js";
import { type GroupBlock, groupDots, Matrix } from "../../numerics/index.js";

/** G clusters of any sizes. The functions that take it expect the rows in the order that `arrangeRows` gives. */
export interface Clusters {
  count: number;
  sizes: readonly number[];
  /** Runs of equally large clusters, whose sums are taken side by side. */
  blocks: readonly GroupBlock[];
  /** A one for each cluster. */
  ones: Matrix;
}

/** Sums are quickest when equal sizes are adjacent. */
export function clustersOf(sizes: readonly number[]): Clusters {
  const blocks: GroupBlock[] = [];
  for (const size of sizes) {
    const last = blocks.at(-1);
    if (last?.size === size) last.count++;
    else blocks.push({ count: 1, size });
  }
  return { count: sizes.length, sizes, blocks, ones: Matrix.ones(sizes.length) };
}

/** For each cluster in turn, the positions of its rows once they are arranged. */
export function* clusterRows({ blocks }: Clusters): Generator<number[]> {
  let first = 0;
  for (const { count, size } of blocks) {
    for (let g = 0; g < count; g++) {
      const positions = new Array<number>(size);
      for (let member = 0; member < size; member++) positions[member] = first + member * count + g;
      yield positions;
    }
    first += count * size;
  }
}

/** For each arranged row, a value of its cluster. */
function byCluster({ blocks, sizes }: Clusters, valueOf: (g: number) => number): number[] {
  const values = new Array<number>(sizes.reduce((rows, size) => rows + size, 0));
  let [row, first] = [0, 0];
  for (const { count, size } of blocks) {
    for (let member = 0; member < size; member++) for (let g = 0; g < count; g++) values[row++] = valueOf(first + g);
    first += count;
  }
  return values;
}

/** Each arranged row's cluster. */
export function clusterOfRows(clusters: Clusters): number[] {
  return byCluster(clusters, (g) => g);
}

/** The positions that arrange rows in any order, from each row's cluster. */
export function arrangedOrder({ blocks }: Clusters, clusterOfRow: Matrix): Matrix {
  // Where each cluster's next row goes, and how far apart its rows are.
  const [next, gaps]: number[][] = [[], []];
  let first = 0;
  for (const { count, size } of blocks) {
    for (let g = 0; g < count; g++) {
      next.push(first + g);
      gaps.push(count);
    }
    first += count * size;
  }
  const order = Matrix.uninitialised(clusterOfRow.rows, 1);
  const [{ numbers }, from, to] = [heap, clusterOfRow.address >> 3, order.address >> 3];
  for (let row = 0; row < order.rows; row++) {
    const g = numbers[from + row] | 0;
    numbers[to + next[g]] = row;
    next[g] += gaps[g];
  }
  return order;
}

/** Arranges rows that come cluster after cluster. */
export function arrangeRows({ blocks }: Clusters, rows: Matrix): Matrix {
  const arranged = Matrix.uninitialised(rows.rows, rows.columns);
  const { numbers } = heap;
  for (let j = 0; j < rows.columns; j++) {
    let [from, first] = [rows.column(j).address >> 3, arranged.column(j).address >> 3];
    for (const { count, size } of blocks) {
      for (let g = 0; g < count; g++)
        for (let member = 0; member < size; member++) numbers[first + member * count + g] = numbers[from++];
      first += count * size;
    }
  }
  return arranged;
}

/** Row g is b_g'A_g: with residuals for b, the clusters' scores. */
export function clusterDots({ blocks }: Clusters, a: Matrix, b: Matrix): Matrix {
  return groupDots(blocks, a, b);
}

/** The b for which `clusterDots` gives cluster means. */
export function averagingWeights(clusters: Clusters): Matrix {
  return Matrix.vector(byCluster(clusters, (g) => 1 / clusters.sizes[g]));
}
