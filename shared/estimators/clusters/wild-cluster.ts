// The wild cluster bootstrap with the null imposed (Cameron, Gelbach and Miller 2008). A draw costs O(GK), whatever n
// is, unless there are absorbed effects that the basis leaves out.
import { heap } from "../../numerics/arena.js";
import {
  addProduct,
  addProductTransposed,
  crossProduct,
  dot,
  EstimationFailure,
  Matrix,
  multiply,
  rowDots,
  vectorEntries,
  withScratch,
} from "../../numerics/index.js";
import { type ClusteredRegressors, cr1Correction, NEGLIGIBLE_VARIANCE, studentised } from "./cluster-covariance.js";
import { clusterDots, clusterOfRows, type Clusters } from "./clusters.js";
import { type Effect, sweep } from "./fixed-effects.js";
import type { FixedFit } from "./fixed-regressors.js";

/** Up to this many clusters, a sweep for each cluster beforehand is quicker than a sweep for each draw. */
const MAX_CLUSTERS_TABULATED = 1000;

interface WildDraw {
  /** The estimate less the null value. */
  deviation: number;
  /** CR1. */
  se: number;
}

interface WildTest {
  observed: WildDraw;
  refit(clusterWeights: Matrix): WildDraw;
  /** t* for each column of weights, which is infinite where se* is zero. Only for a test without `effects`. */
  statistics(clusterWeights: Matrix): Float64Array;
}

/** From v to w_g'u_g for each cluster, where u is v_g r_g with the effects swept out. It is linear in v. */
function sweptInfluences(clusters: Clusters, effects: readonly Effect[], w: Matrix, r: Matrix): (v: Matrix) => Matrix {
  const clusterOfRow = clusterOfRows(clusters);
  const influences = (v: Matrix): Matrix =>
    clusterDots(clusters, w, sweep(effects, r.timesEach(v.pickRows(clusterOfRow))));
  if (clusters.count > MAX_CLUSTERS_TABULATED) return influences;
  const table = Matrix.identity(clusters.count);
  for (let g = 0; g < clusters.count; g++) withScratch(() => table.setBlock(0, g, influences(table.column(g))));
  return (v) => multiply(table, v);
}

function areEqual({ address, stride, rows }: Matrix, column: number = 0): boolean {
  const first = (address + column * stride) >> 3;
  for (let g = 1; g < rows; g++) if (heap.numbers[first + g] !== heap.numbers[first]) return false;
  return true;
}

/**
 * Refits y* = y - r + v_g r for one weight v_g a cluster, where r are the residuals of the regression in which
 * reported coefficient `j` is held at `nullValue`. `effects` are absorbed ones that cross clusters and are not in the basis.
 */
export function wildClusterTest(
  regressors: ClusteredRegressors,
  fit: FixedFit,
  j: number,
  nullValue: number,
  effects: readonly Effect[] = [],
): WildTest {
  const { clusters, basis, bread } = regressors;
  const weights = regressors.weights.column(j);
  const contrast = regressors.contrasts.column(j);
  const { factor } = cr1Correction(regressors);
  const gap = fit.estimate.get(j) - nullValue;
  const restricted = fit.residuals.plus(weights, gap / bread.get(j));
  const scores = clusterDots(clusters, basis, restricted);
  const influences = multiply(scores, contrast);
  const influenceSlopes = clusterDots(clusters, basis, weights);
  const influencesOf =
    effects.length > 0
      ? sweptInfluences(clusters, effects, weights, restricted)
      : (v: Matrix) => influences.timesEach(v);

  const negligible = (NEGLIGIBLE_VARIANCE * bread.get(j) * dot(restricted, restricted)) / basis.rows;
  const drawOf = (deviation: number, variance: number): WildDraw => ({
    // Discrete data can give a deviation of zero, and zeros must tie however they were rounded.
    deviation: deviation * deviation > negligible ? deviation : 0,
    se: Math.sqrt(factor * variance),
  });
  const ownInfluences = clusterDots(clusters, weights, fit.residuals);
  const observed = drawOf(gap, dot(ownInfluences, ownInfluences));
  return {
    observed,
    refit(v) {
      // Equal weights only rescale the data. They tie with it, even where t is so large that a refit would lose digits.
      if (areEqual(v)) return { deviation: v.get(0) * observed.deviation, se: Math.abs(v.get(0)) * observed.se };
      const shift = crossProduct(scores, v);
      const refitted = addProduct(influencesOf(v), influenceSlopes, shift, -1);
      const variance = dot(refitted, refitted);
      if (!(variance > negligible)) throw new EstimationFailure("the cluster standard error is zero");
      return drawOf(dot(contrast, shift), variance);
    },
    statistics(v) {
      // With a row for each draw, the loops are long however few the clusters are.
      const byDraw = v.transposed();
      const shifts = multiply(byDraw, scores);
      const refitted = addProductTransposed(byDraw.scaleColumns(influences), shifts, influenceSlopes, -1);
      const variances = rowDots(refitted, refitted).scaled(factor);
      const draws = studentised(vectorEntries(multiply(shifts, contrast)), variances, negligible);
      const t = observed.deviation / observed.se;
      // Equal weights have the first for their mean. Few others do, so that this branch is predictable.
      const gaps = multiply(byDraw, clusters.ones, 1 / clusters.count).minus(byDraw.column(0)).address >> 3;
      for (let b = 0; b < draws.length; b++)
        if (Math.abs(heap.numbers[gaps + b]) < 1e-6 && areEqual(v, b)) draws[b] = Math.sign(v.get(0, b)) * t;
      return draws;
    },
  };
}
