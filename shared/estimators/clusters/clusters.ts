import { heap } from "../../numerics/arena.js";
import { type GroupBlock, groupDots, Matrix, withScratch } from "../../numerics/index.js";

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

/** Puts in place of each cluster's rows of A what `transform` makes of them, which has this many columns. */
export function mapClusters(
  { blocks }: Clusters,
  a: Matrix,
  columns: number,
  transform: (rows: Matrix) => Matrix,
): Matrix {
  const out = Matrix.uninitialised(a.rows, columns);
  let first = 0;
  for (const { count, size } of blocks) {
    for (let g = 0; g < count; g++) {
      withScratch(() => {
        const rows = Matrix.uninitialised(size, a.columns);
        copyRows(rows, 0, 1, a, first + g, count, size);
        copyRows(out, first + g, count, transform(rows), 0, 1, size);
      });
    }
    first += count * size;
  }
  return out;
}

/** Copies `count` rows, which begin at a row of each matrix and lie a step apart in it. */
function copyRows(
  target: Matrix,
  targetRow: number,
  targetStep: number,
  source: Matrix,
  sourceRow: number,
  sourceStep: number,
  count: number,
): void {
  const { numbers } = heap;
  for (let j = 0; j < source.columns; j++) {
    const to = ((target.address + j * target.stride) >> 3) + targetRow;
    const from = ((source.address + j * source.stride) >> 3) + sourceRow;
    for (let i = 0; i < count; i++) numbers[to + i * targetStep] = numbers[from + i * sourceStep];
  }
}

/** For each arranged row, its cluster's entry of a vector. */
export function byCluster({ blocks }: Clusters, values: Matrix): Matrix {
  const rows = blocks.reduce((sum, { count, size }) => sum + count * size, 0);
  const spread = Matrix.uninitialised(rows, 1);
  let [row, first] = [0, 0];
  for (const { count, size } of blocks) {
    for (let member = 0; member < size; member++, row += count) copyRows(spread, row, 1, values, first, 1, count);
    first += count;
  }
  return spread;
}

/** Each arranged row's cluster. */
export function clusterOfRows(clusters: Clusters): Matrix {
  const numbers = Matrix.from(clusters.count, 1, (g) => g);
  return byCluster(clusters, numbers);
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
  for (let row = 0, { rows } = order; row < rows;) {
    const label = numbers[from + row];
    const g = label | 0;
    // A run of one cluster's rows keeps its place in a register.
    let place = next[g];
    for (const gap = gaps[g]; row < rows && numbers[from + row] === label; place += gap) numbers[to + place] = row++;
    next[g] = place;
  }
  return order;
}

/** Arranges rows that come cluster after cluster. */
export function arrangeRows({ blocks }: Clusters, rows: Matrix): Matrix {
  const arranged = Matrix.uninitialised(rows.rows, rows.columns);
  let first = 0;
  for (const { count, size } of blocks) {
    for (let g = 0; g < count; g++) copyRows(arranged, first + g, count, rows, first + g * size, 1, size);
    first += count * size;
  }
  return arranged;
}

/** Row g is b_g'A_g: with residuals for b, the clusters' scores. */
export function clusterDots({ blocks }: Clusters, a: Matrix, b: Matrix): Matrix {
  return groupDots(blocks, a, b);
}

/** The b for which `clusterDots` gives cluster means. */
export function averagingWeights(clusters: Clusters): Matrix {
  return byCluster(clusters, clusters.ones.overEach(Matrix.vector(clusters.sizes)));
}
