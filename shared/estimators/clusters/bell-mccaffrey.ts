// CR2, the bias-reduced cluster variance of Bell and McCaffrey (2002), with its Satterthwaite degrees of freedom.
import { columnDots, cumulativeSums, dot, Matrix, multiply, rowDots, withScratch } from "../../numerics/index.js";
import type { Labels } from "../../numerics/series/groups.js";
import { inflated, inverseRoot, NEGLIGIBLE } from "../covariance/leverage.js";
import { clusteredByLabels, type ClusteredRegressors } from "./cluster-covariance.js";
import { clusterDots, mapClusters } from "./clusters.js";
import { type FixedFit, variancesOf } from "./fixed-regressors.js";

interface Cr2Adjustment {
  /** n × J: a_g = (I - H_gg)^(-1/2) X_g(X'X)⁻¹, where H is the hat matrix. */
  weights: Matrix;
  /** For each coefficient. NaN if no cluster's residuals say anything about its variance. */
  df: number[];
}

/**
 * trace(M)² / trace(M²), where M[g, h] = (a_g'a_g if g = h) - c_g'c_h and c_g = Z_g'a_g. Each cluster is paired with
 * those before it: taking the diagonal out of a sum over all pairs would lose every digit to one of high leverage.
 */
function satterthwaite({ clusters, basis }: ClusteredRegressors, weights: Matrix, bread: number): number {
  const lengths = clusterDots(clusters, weights, weights);
  const projections = clusterDots(clusters, basis, weights);
  const diagonal = lengths.minus(rowDots(projections, projections));
  let offDiagonal = 0;
  // (c_g'c_h)² sums the products of the entries of c_g c_g' and c_h c_h'. These are column k's, from the diagonal down.
  for (let k = 0; k < basis.columns; k++) {
    withScratch(() => {
      const entries = projections.columnRange(k).timesEach(projections.column(k));
      const pairs = columnDots(entries.rowRange(1), cumulativeSums(entries.rowRange(0, clusters.count - 1)));
      offDiagonal += 4 * pairs.sum() - 2 * pairs.get(0);
    });
  }
  const trace = diagonal.sum();
  return trace > NEGLIGIBLE * bread ? (trace * trace) / (dot(diagonal, diagonal) + offDiagonal) : NaN;
}

export function cr2Adjustment(regressors: ClusteredRegressors): Cr2Adjustment {
  const { clusters, basis, contrasts, bread } = regressors;
  const weights = mapClusters(clusters, basis, contrasts.columns, (rows) =>
    multiply(inflated(rows, inverseRoot), contrasts),
  );
  const df = bread.toArray().map((entry, j) => withScratch(() => satterthwaite(regressors, weights.column(j), entry)));
  return { weights, df };
}

/** For each coefficient's t with CR2, or without `clusters` with HC2. */
export function bellMcCaffreyDf(x: Matrix, { clusters }: { clusters?: Labels } = {}): Matrix {
  const labels = clusters ?? Matrix.from(x.rows, 1, (row) => row);
  return Matrix.vector(withScratch(() => cr2Adjustment(clusteredByLabels(x, labels).regressors).df));
}

/** Σ (a_g'e_g)². */
export function cr2Variance(
  { clusters }: ClusteredRegressors,
  { weights }: Cr2Adjustment,
  fit: Pick<FixedFit, "residuals">,
): Matrix {
  return variancesOf(clusterDots(clusters, weights, fit.residuals));
}
