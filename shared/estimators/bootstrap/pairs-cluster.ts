// The pairs cluster bootstrap of a least squares t statistic, from each cluster's sums. With Z an orthonormal basis of X,
// A_g = Z_g'Z_g and s_g = Z_g'e_g, a draw that holds cluster g c_g times has
//   d = (Σ c_g A_g)⁻¹ Σ c_g s_g,   h = (Σ c_g A_g)⁻¹ L,   b* - b = L'd,   se*² = CR1's factor × Σ c_g (h's_g - h'A_g d)²,
// where L picks the coefficient. So a draw costs O(GK² + K³), whatever n is.
import { heap } from "../../numerics/arena.js";
import { crossProduct, Matrix, multiply } from "../../numerics/index.js";
import { type ClusteredRegressors, NEGLIGIBLE_VARIANCE, studentised } from "../clusters/cluster-covariance.js";
import { clusterDots } from "../clusters/clusters.js";
import type { FixedFit } from "../clusters/fixed-regressors.js";
import { cr1Factor } from "../covariance/covariance.js";

/** Σ c_g A_g is the identity on average, so a pivot this small means that the draw's regressors are collinear. */
const SMALLEST_PIVOT = 1e-11;

/** Overwrites `d` and `h` with A⁻¹d and A⁻¹h, by elimination within the K × K matrix `a`. False if A is singular. */
function solveBoth(a: Float64Array, d: Float64Array, h: Float64Array): boolean {
  const K = d.length;
  for (let k = 0; k < K; k++) {
    if (!(a[k * K + k] > SMALLEST_PIVOT)) return false;
    for (let i = k + 1; i < K; i++) {
      const multiple = a[k * K + i] / a[k * K + k];
      for (let j = i; j < K; j++) a[i * K + j] -= multiple * a[k * K + j];
      d[i] -= multiple * d[k];
      h[i] -= multiple * h[k];
    }
  }
  for (let k = K - 1; k >= 0; k--) {
    for (let j = k + 1; j < K; j++) {
      d[k] -= a[k * K + j] * d[j];
      h[k] -= a[k * K + j] * h[j];
    }
    d[k] /= a[k * K + k];
    h[k] /= a[k * K + k];
  }
  return true;
}

/** How often each cluster occurs in each column of `drawn`. */
function countsOf(drawn: Matrix): Matrix {
  const { rows: G, columns } = drawn;
  const counts = Matrix.zeros(G, columns);
  const { numbers } = heap;
  for (let b = 0, from = drawn.address >> 3, to = counts.address >> 3; b < columns; b++, from += G, to += G)
    for (let g = 0; g < G; g++) numbers[to + (numbers[from + g] | 0)]++;
  return counts;
}

/**
 * From the clusters of B draws (G × B) to their t* = (b* - b)/se* for the one reported coefficient. It is NaN where the
 * regressors are collinear, and infinite where se* is zero.
 */
export function pairsClusterStatistics(
  regressors: ClusteredRegressors,
  fit: FixedFit,
): (drawn: Matrix) => Float64Array {
  const { clusters, basis, contrasts } = regressors;
  const K = basis.columns;
  const products = Array.from({ length: K }, (_, k) => clusterDots(clusters, basis, basis.column(k)));
  // Row g is [A_g, s_g, n_g].
  const table = Matrix.beside(...products, clusterDots(clusters, basis, fit.residuals), Matrix.vector(clusters.sizes));
  const contrast = Float64Array.from(contrasts.toArray());
  const negligible = NEGLIGIBLE_VARIANCE * fit.classicalVariance.get(0);
  const [a, d, h] = [new Float64Array(K * K), new Float64Array(K), new Float64Array(K)];

  return (drawn) => {
    const counts = countsOf(drawn);
    const sums = crossProduct(table, counts);
    const multipliers = Matrix.zeros(sums.rows, sums.columns);
    const deviations = new Float64Array(sums.columns);
    const { numbers } = heap;
    for (let b = 0; b < sums.columns; b++) {
      const from = (sums.address + b * sums.stride) >> 3;
      const to = (multipliers.address + b * multipliers.stride) >> 3;
      for (let i = 0; i < K * K; i++) a[i] = numbers[from + i];
      for (let k = 0; k < K; k++) {
        d[k] = numbers[from + K * K + k];
        h[k] = contrast[k];
      }
      const rows = numbers[from + K * K + K];
      if (!solveBoth(a, d, h) || rows <= K) deviations[b] = NaN;
      const scale = Math.sqrt(cr1Factor(clusters.count, rows, K));
      for (let k = 0; k < K; k++) {
        deviations[b] += contrast[k] * d[k];
        numbers[to + K * K + k] = scale * h[k];
        for (let j = 0; j < K; j++) numbers[to + k * K + j] = -scale * h[k] * d[j];
      }
    }
    const influences = multiply(table, multipliers);
    return studentised(deviations, influences.timesEach(influences).timesEach(counts).columnSums(), negligible);
  };
}
