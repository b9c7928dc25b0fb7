// The wild cluster bootstrap with the null imposed (Cameron, Gelbach and Miller 2008). A draw costs O(GK), whatever n is.
import { addProduct, crossProduct, dot, type Matrix, multiply } from "../../numerics/index.js";
import { type ClusteredRegressors, cr1Correction } from "./cluster-covariance.js";
import { clusterDots } from "./clusters.js";
import type { FixedFit } from "./fixed-regressors.js";

export interface WildDraw {
  estimate: number;
  /** CR1. */
  se: number;
}

/**
 * Refits y* = y - r + v_g r for one weight v_g a cluster, where r are the residuals of the regression in which
 * reported coefficient `j` is held at `nullValue`.
 */
export function wildClusterRefit(
  regressors: ClusteredRegressors,
  fit: FixedFit,
  j: number,
  nullValue: number,
): (clusterWeights: Matrix) => WildDraw {
  const { clusters, basis, bread } = regressors;
  const weights = regressors.weights.column(j);
  const contrast = regressors.contrasts.column(j);
  const restricted = fit.residuals.plus(weights, (fit.estimate.get(j) - nullValue) / bread.get(j));
  const scores = clusterDots(clusters, basis, restricted);
  const influences = multiply(scores, contrast);
  const influenceSlopes = clusterDots(clusters, basis, weights);
  const { factor } = cr1Correction(regressors);
  return (clusterWeights) => {
    const shift = crossProduct(scores, clusterWeights);
    const refitted = addProduct(influences.timesEach(clusterWeights), influenceSlopes, shift, -1);
    return { estimate: nullValue + dot(contrast, shift), se: Math.sqrt(factor * dot(refitted, refitted)) };
  };
}
