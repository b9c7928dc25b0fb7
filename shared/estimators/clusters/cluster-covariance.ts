import { type Matrix, multiply } from "../../numerics/index.js";
import { clusterDots, type Clusters } from "./clusters.js";
import { type FixedFit, type FixedRegressors, variancesOf } from "./fixed-regressors.js";

export interface ClusteredRegressors extends FixedRegressors {
  clusters: Clusters;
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

/** A factor for a cluster variance, and the degrees of freedom of the t that goes with it. */
export interface Correction {
  factor: number;
  df: number;
}

/** G/(G - K), which needs G > K. */
export function dfCorrection({ clusters, basis }: ClusteredRegressors): Correction {
  const df = clusters.count - basis.columns;
  return { factor: clusters.count / df, df };
}

/** G/(G - 1) (n - 1)/(n - K). */
export function cr1Correction({ clusters, basis }: ClusteredRegressors): Correction {
  const df = clusters.count - 1;
  return { factor: ((clusters.count / df) * (basis.rows - 1)) / (basis.rows - basis.columns), df };
}
