import { heap } from "../../numerics/arena.js";
import { dot, fullRankQr, Matrix, multiply } from "../../numerics/index.js";
import type { Labels } from "../../numerics/series/groups.js";
import { cr1Factor } from "../covariance/covariance.js";
import { arrangedOrder, clusterDots, type Clusters, clustersOf } from "./clusters.js";
import { type FixedFit, type FixedRegressors, fixRegressors, variancesOf } from "./fixed-regressors.js";
import { clustersFrom } from "./labels.js";

/** A cluster variance under this share of the classical one is the rounding error of scores that are zero. */
export const NEGLIGIBLE_VARIANCE = 1e-20;

export interface ClusteredRegressors extends FixedRegressors {
  clusters: Clusters;
}

/** For rows in any order. Take y's rows in the `order` that comes back. */
export function clusteredByLabels(
  x: Matrix,
  labels: Labels,
  reported?: Matrix,
): { regressors: ClusteredRegressors; order: Matrix } {
  const groups = clustersFrom(labels, x.rows);
  const clusters = clustersOf(groups.sizes().toArray());
  const order = arrangedOrder(clusters, groups.index);
  fullRankQr(x, "the regressors' cross-product");
  return { regressors: { ...fixRegressors(x.pickRows(order), reported), clusters }, order };
}

export interface ClusterScores {
  /** G × K: row g is e_g'Z_g. */
  scores: Matrix;
  /** G × J: row g is e_g'X_g(X'X)⁻¹, the cluster's part in the reported coefficients. */
  influences: Matrix;
  /** The diagonal of (X'X)⁻¹ (Σ X_g'e_g e_g'X_g) (X'X)⁻¹: Froot's (1989) method-of-moments estimator. */
  variance: Matrix;
}

export function clusterScores({ clusters, basis, contrasts }: ClusteredRegressors, fit: FixedFit): ClusterScores {
  const scores = clusterDots(clusters, basis, fit.residuals);
  const influences = multiply(scores, contrasts);
  return { scores, influences, variance: variancesOf(influences) };
}

export interface EffectiveClusters {
  /** The clusters that bear on a coefficient at all. */
  involved: number;
  effective: number;
}

/**
 * For each reported coefficient w'y, the effective number of clusters of Carter, Schnepel and Steigerwald (2017) under
 * independent errors: 1 / Σ s_g², with shares s_g = w_g'w_g / w'w.
 */
export function effectiveClusters({ clusters, weights, bread }: ClusteredRegressors): EffectiveClusters[] {
  return bread.toArray().map((total, j) => {
    const shares = clusterDots(clusters, weights.column(j), weights.column(j)).scaled(1 / total);
    const involved = shares.map((share) => Number(share > NEGLIGIBLE_VARIANCE)).sum();
    return { involved, effective: 1 / dot(shares, shares) };
  });
}

/** A factor for a cluster variance, and the degrees of freedom of the t that goes with it. */
interface Correction {
  factor: number;
  df: number;
}

/** G/(G - K), which needs G > K. */
export function dfCorrection({ clusters, coefficients }: ClusteredRegressors): Correction {
  const df = clusters.count - coefficients;
  return { factor: clusters.count / df, df };
}

/** G/(G - 1) (n - 1)/(n - K). */
export function cr1Correction({ clusters, basis, coefficients }: ClusteredRegressors): Correction {
  return { factor: cr1Factor(clusters.count, basis.rows, coefficients), df: clusters.count - 1 };
}

/** Each deviation over the root of its variance, in place. Either counts as zero if its square is `negligible`. */
export function studentised(deviations: Float64Array, variances: Matrix, negligible: number): Float64Array {
  const first = variances.address >> 3;
  for (let b = 0; b < deviations.length; b++) {
    const variance = heap.numbers[first + b];
    if (deviations[b] * deviations[b] <= negligible) deviations[b] = 0;
    deviations[b] /= variance <= negligible ? 0 : Math.sqrt(variance);
  }
  return deviations;
}
