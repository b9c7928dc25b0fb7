// The bootstrap-t tests of Cameron, Gelbach and Miller (2008), for one coefficient of a least squares regression.
import { dot, EstimationFailure, Matrix, type Random, withScratch } from "../../numerics/index.js";
import type { Labels } from "../../numerics/series/groups.js";
import {
  clusteredByLabels,
  clusterScores,
  cr1Correction,
  NEGLIGIBLE_VARIANCE,
} from "../clusters/cluster-covariance.js";
import { fitFixed } from "../clusters/fixed-regressors.js";
import { wildClusterTest } from "../clusters/wild-cluster.js";
import { WILD_SCHEMES, wildWeights } from "../resampling.js";
import { type BootstrapDistribution, type BootstrapTail, distributionOf, type DrawOptions } from "./distribution.js";
import { pairsClusterStatistics } from "./pairs-cluster.js";

export const CLUSTER_SCHEMES = [...WILD_SCHEMES, "pairs"] as const;

type ClusterScheme = (typeof CLUSTER_SCHEMES)[number];

export interface ClusterBootstrapOptions extends DrawOptions {
  clusters: Labels;
  /** The column of X whose coefficient is tested, from 0. */
  coefficient: number;
  /** 0 by default. */
  nullValue?: number;
  /** The weights of a wild bootstrap with the null imposed, rademacher by default; or pairs. */
  scheme?: ClusterScheme;
  /** Symmetric by default. */
  tail?: BootstrapTail;
}

export interface ClusterBootstrap {
  pValue: number;
  /** (b - nullValue)/se, with the CR1 standard error. */
  t: number;
  /** Of t*. */
  distribution: BootstrapDistribution;
}

/** Draws are made in batches whose matrices have about this many entries, and so stay in the processor's cache. */
const BATCH_ENTRIES = 4096;
/** Residuals whose sum of squares is under this share of y's are rounding error. */
const EXACT_FIT = 1e-28;

/** A column for each draw, of a weight for each cluster or of the clusters that it takes. */
function drawColumns(random: Random, scheme: ClusterScheme, G: number, count: number): Matrix {
  if (scheme === "pairs") return random.integers(G, G, count);
  if (scheme === "rademacher") return random.signs(G, count);
  return Matrix.beside(...Array.from({ length: count }, () => wildWeights(random, G, scheme)));
}

export function clusterBootstrap(
  random: Random,
  y: Matrix,
  x: Matrix,
  options: ClusterBootstrapOptions,
): ClusterBootstrap {
  const { coefficient, nullValue = 0, scheme = "rademacher", tail = "symmetric", draws, maxFailures = 0 } = options;
  return withScratch(() => {
    const reported = Matrix.identity(x.columns).column(coefficient);
    const { order, regressors } = clusteredByLabels(x, options.clusters, reported);
    const G = regressors.clusters.count;
    const fit = fitFixed(regressors, y.pickRows(order));
    const variance = clusterScores(regressors, fit).variance.get(0);
    if (!Number.isFinite(variance)) throw new EstimationFailure("the data are not all finite");
    const fitsExactly = dot(fit.residuals, fit.residuals) <= EXACT_FIT * dot(y, y);
    if (fitsExactly || !(variance > NEGLIGIBLE_VARIANCE * fit.classicalVariance.get(0)))
      throw new EstimationFailure("the cluster standard error is zero");
    const gap = fit.estimate.get(0) - nullValue;
    const isZero = gap * gap <= NEGLIGIBLE_VARIANCE * fit.classicalVariance.get(0);
    const wild = scheme === "pairs" ? undefined : wildClusterTest(regressors, fit, 0, nullValue);
    // The wild test's own standard error makes a draw of equal weights tie to the last bit, which is quickest to count.
    const t = isZero ? 0 : gap / (wild?.observed.se ?? Math.sqrt(cr1Correction(regressors).factor * variance));

    const statistics = wild?.statistics ?? pairsClusterStatistics(regressors, fit);
    const all = new Float64Array(draws);
    const batch = Math.max(8, Math.floor(BATCH_ENTRIES / Math.max(G, x.columns * x.columns)));
    for (let first = 0; first < draws; first += batch) {
      const count = Math.min(batch, draws - first);
      withScratch(() => all.set(statistics(drawColumns(random, scheme, G, count)), first));
    }
    const distribution = distributionOf(all, maxFailures, "the regressors were collinear, or t* was 0/0");
    return { pValue: distribution.pValue(t, tail), t, distribution };
  });
}
