// A sweep is all that coefficients and residuals need. CR2 and the wild bootstrap also depend on how absorbed effects
// tie clusters together. A level that lies within one cluster ties nothing (Pustejovsky and Tipton 2018), so only the
// levels that cross clusters need columns.
import { independentColumns, Matrix } from "../../numerics/index.js";
import type { ClusteredRegressors } from "./cluster-covariance.js";
import { clusterOfRows, type Clusters } from "./clusters.js";
import { type Effect, sweep } from "./fixed-effects.js";

/** Limits on those columns: their entries, which are copied six times, and some seconds of arithmetic. */
const MAX_ENTRIES = 25e6;
const MAX_OPERATIONS = 1e10;

function crossingLevels({ levels }: Effect, clusterOfRow: readonly number[]): Set<number> {
  const lastCluster = new Map<number, number>();
  const crossing = new Set<number>();
  levels.forEach((level, row) => {
    if ((lastCluster.get(level) ?? clusterOfRow[row]) !== clusterOfRow[row]) crossing.add(level);
    lastCluster.set(level, clusterOfRow[row]);
  });
  return crossing;
}

/** Counts the work of orthonormalising the columns, and of CR2's eigenvalues in each cluster. */
function isAffordable({ sizes }: Clusters, rows: number, columns: number): boolean {
  const orders = sizes.map((size) => Math.min(size, columns));
  const operations = orders.reduce((sum, order) => sum + 60 * order * order * order, 4 * rows * columns * columns);
  return rows * columns <= MAX_ENTRIES && operations <= MAX_OPERATIONS;
}

/** Widens the basis of swept regressors by the levels that cross clusters. Undefined if those are too many. */
export function withCrossingEffects(
  regressors: ClusteredRegressors,
  effects: readonly Effect[],
): ClusteredRegressors | undefined {
  if (effects.length === 0) return regressors;
  const { clusters, basis, contrasts } = regressors;
  const clusterOfRow = clusterOfRows(clusters).toArray();
  const crossing = effects.map((effect) => crossingLevels(effect, clusterOfRow));
  const dummies = effects.flatMap(({ levels }, k) => [...crossing[k]].map((level) => ({ levels, level })));
  if (dummies.length === 0) return regressors;
  if (!isAffordable(clusters, basis.rows, dummies.length)) return undefined;

  const nested = effects
    .map(({ levels, inverseSizes }, k) => ({
      levels,
      inverseSizes: inverseSizes.map((inverse, level) => (crossing[k].has(level) ? 0 : inverse)),
    }))
    .filter(({ inverseSizes }) => inverseSizes.some((inverse) => inverse > 0));
  const columns = Matrix.from(basis.rows, dummies.length, (row, j) =>
    Number(dummies[j].levels[row] === dummies[j].level),
  );
  const extra = independentColumns(nested.length > 0 ? sweep(nested, columns) : columns).basis;
  return {
    ...regressors,
    basis: Matrix.beside(basis, extra),
    contrasts: Matrix.stacked(contrasts, Matrix.zeros(extra.columns, contrasts.columns)),
  };
}
