// The pairs cluster bootstrap of a least squares t statistic, from each cluster's sums. With Z an orthonormal basis of X,
// A_g = Z_g'Z_g and s_g = Z_g'e_g, a draw that holds cluster g c_g times has
//   d = (Σ c_g A_g)⁻¹ Σ c_g s_g,   h = (Σ c_g A_g)⁻¹ L,   b* - b = L'd,   se*² = CR1's factor × Σ c_g (h's_g - h'A_g d)²,
// where L picks the coefficient. So a draw costs O(GK² + K³), whatever n is.
import { Matrix, multiply, multiplyTransposed, rowDots, vectorEntries, withScratch } from "../../numerics/index.js";
import { kernels } from "../../numerics/kernels/instance.js";
import { type ClusteredRegressors, NEGLIGIBLE_VARIANCE, studentised } from "../clusters/cluster-covariance.js";
import { clusterDots } from "../clusters/clusters.js";
import type { FixedFit } from "../clusters/fixed-regressors.js";

/** Σ c_g A_g is the identity on average, so a pivot this small means that the draw's regressors are collinear. */
const SMALLEST_PIVOT = 1e-11;

/** With NaN for each entry that is not clearly positive. */
function positive(values: Matrix): Matrix {
  return values.min() > SMALLEST_PIVOT ? values : values.map((value) => (value > SMALLEST_PIVOT ? value : NaN));
}

/** Gauss-Jordan elimination, in place, of every draw's system at once. Row b of `equations[k]` is draw b's equation k. */
function eliminate(equations: Matrix[]): void {
  equations.forEach((equation, k) =>
    withScratch(() => {
      const solved = equation.columnRange(k + 1).overEach(positive(equation.column(k)));
      for (const other of equations) {
        const rest = other === equation ? solved : other.columnRange(k + 1).minus(solved.timesEach(other.column(k)));
        other.setBlock(0, k + 1, rest);
      }
    }),
  );
}

/** Row b has how often each cluster occurs in column b of `drawn`. */
function countsOf(drawn: Matrix): Matrix {
  const counts = Matrix.uninitialised(drawn.columns, drawn.rows);
  kernels.countValues(counts.address, drawn.address, drawn.rows, drawn.columns);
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
  const [G, K] = [clusters.count, basis.columns];
  const withResiduals = Matrix.beside(basis, fit.residuals);
  // Row g of table k is row k of [A_g, s_g].
  const tables = Array.from({ length: K }, (_, k) => clusterDots(clusters, withResiduals, basis.column(k)));
  const allTables = Matrix.beside(...tables);
  const withSizes = Matrix.beside(allTables, Matrix.vector(clusters.sizes));
  const negligible = NEGLIGIBLE_VARIANCE * fit.classicalVariance.get(0);

  return (drawn) => {
    const counts = countsOf(drawn);
    const ones = Matrix.ones(drawn.columns);
    const sums = multiply(counts, withSizes);
    const equations = tables.map((_, k) =>
      Matrix.beside(sums.columnRange(k * (K + 1), (k + 1) * (K + 1)), ones.scaled(contrasts.get(k))),
    );
    eliminate(equations);
    const d = Matrix.beside(...equations.map((equation) => equation.column(K)));
    const toScores = Matrix.beside(d.scaled(-1), ones);
    const multipliers = Matrix.beside(...equations.map((equation) => toScores.timesEach(equation.column(K + 1))));
    const influences = multiplyTransposed(multipliers, allTables);
    const rows = sums.column(allTables.columns);
    const factors = rows.scaled(G / (G - 1), -G / (G - 1)).overEach(positive(rows.scaled(1, -K)));
    const variances = rowDots(influences.timesEach(counts), influences).timesEach(factors);
    return studentised(vectorEntries(multiply(d, contrasts)), variances, negligible);
  };
}
