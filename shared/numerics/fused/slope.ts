// A shortcut for simulations: the slope of y on a constant and one variable, with clusters of one size. The literal forms
// are `fitFixed`, `clusterScores`, `clusterTwoStep` and `windmeijerVariance` in estimators/clusters/, whose comments
// give the notation, and a test checks that they agree.
import { allocate, heap } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { Matrix, misfit } from "../linear/matrix.js";
import { notPositiveDefinite } from "../linear/solve.js";

export interface SlopeFit {
  estimate: number;
  classicalVariance: number;
  whiteVariance: number;
  clusterVariance: number;
  residuals: Matrix;
  /** A row [Σe, Σwe, 1] for each cluster. */
  scores: Matrix;
}

/** The slope is w'y, for `weights` w that sum to zero. `bread` holds w'w. */
export function fitSlope(
  { weights, bread }: { weights: Matrix; bread: Matrix },
  y: Matrix,
  clusters: number,
): SlopeFit {
  const { rows } = y;
  if (y.columns !== 1 || weights.rows !== rows || rows % clusters !== 0) throw misfit("fitSlope", y, weights);
  const residuals = Matrix.uninitialised(rows, 1);
  const scores = Matrix.uninitialised(clusters, 3);
  const out = allocate(4);
  const { numbers } = heap;
  const squares = numbers[bread.address >> 3];
  const size = rows / clusters;
  kernels.fitSlope(out << 3, residuals.address, scores.address, y.address, weights.address, squares, clusters, size);
  return {
    estimate: numbers[out + 1],
    classicalVariance: (squares * numbers[out]) / (rows - 2),
    whiteVariance: numbers[out + 2],
    clusterVariance: numbers[out + 3],
    residuals,
    scores,
  };
}

export interface TwoStepSlope {
  estimate: number;
  variance: number;
  windmeijerVariance: number;
}

/** `length` is √(w'w), and `extraScores` are those of the instruments that add to the regressors. */
export function twoStepSlope(first: SlopeFit, length: number, extraScores: Matrix, scoreSlopes: Matrix): TwoStepSlope {
  const { rows: clusters, columns: extras } = extraScores;
  if (first.scores.rows !== clusters || scoreSlopes.rows !== clusters || scoreSlopes.columns !== 2 * (extras + 1))
    throw misfit("twoStepSlope", extraScores, scoreSlopes);
  const out = allocate(14 + 2 * clusters + 2 * extras * (extras + 3));
  const solved = kernels.twoStepSlope(
    out << 3,
    first.scores.address,
    extraScores.address,
    extras,
    scoreSlopes.address,
    clusters,
    1 / Math.sqrt(first.residuals.rows),
    length,
  );
  if (!solved) throw notPositiveDefinite("the instruments' cluster covariance");
  const { numbers } = heap;
  return { estimate: first.estimate + numbers[out + 1], variance: numbers[out], windmeijerVariance: numbers[out + 2] };
}
