// GMM for the moments E[z(y - x'b)] = 0 (Hansen 1982): b = (X'ZWZ'X)⁻¹X'ZWZ'y.
import {
  addProduct,
  chiSquare,
  cholesky,
  crossProduct,
  dot,
  EstimationFailure,
  fitLeastSquares,
  fullRankQr,
  inverseGram,
  Matrix,
  multiply,
  sandwich,
  solveCholesky,
  solveLower,
  withScratch,
} from "../../numerics/index.js";
import { type Dependence, varianceOfSum } from "../covariance/covariance.js";
import { standardErrors } from "../regression.js";
import {
  type InstrumentalFit,
  INSTRUMENTS_BY_REGRESSORS,
  INSTRUMENTS_CROSS_PRODUCT,
  requireOrderCondition,
} from "./instrumental-variables.js";
import { twoStageLeastSquares } from "./two-stage-least-squares.js";

export interface GmmOptions extends Dependence {
  /** 2 by default. */
  steps?: 1 | 2;
  /** The first step's W; (Z'Z)⁻¹ by default. */
  weight?: Matrix;
}

export interface GmmFit extends InstrumentalFit {
  /** After one step the sandwich, and after two (X'ZWZ'X)⁻¹. Neither has a small-sample factor. */
  covariance: Matrix;
  /** After two steps, with Windmeijer's (2005) correction for the estimated weight. */
  seWindmeijer?: Matrix;
  /** Hansen's J test, after two steps. With no spare instruments, its p-value is NaN. */
  overidentification?: { statistic: number; df: number; pValue: number };
}

/** Instruments whose variance inflation is above this are made orthonormal first, which changes no efficient estimate. */
const MAX_INFLATION = 1e5;

type Step = Omit<InstrumentalFit, "se">;

/** For W = CC', it is least squares of C'Z'y on C'Z'X. */
function stepWith(y: Matrix, x: Matrix, z: Matrix, c: Matrix): Step & { bread: Matrix; criterion: number } {
  const [slopes, moments] = [x, y].map((columns) => crossProduct(c, crossProduct(z, columns)));
  const fit = fitLeastSquares(slopes, moments, INSTRUMENTS_BY_REGRESSORS);
  const { estimate, bread } = fit;
  const left = fit.residuals();
  const weights = multiply(z, multiply(c, multiply(slopes, bread)));
  return { estimate, residuals: addProduct(y, x, estimate, -1), weights, bread, criterion: dot(left, left) };
}

/** No constant is added, and an exogenous regressor must be among the instruments too. */
export function gmm(y: Matrix, x: Matrix, instruments: Matrix, options: GmmOptions = {}): GmmFit {
  const { steps = 2, weight } = options;
  const K = x.columns;
  const df = instruments.columns - K;
  requireOrderCondition(x, instruments);
  const fitOf = ({ estimate, residuals, weights }: Step, variance: Matrix): GmmFit => ({
    estimate,
    se: standardErrors(variance),
    covariance: variance,
    residuals,
    weights,
  });

  const first = weight
    ? stepWith(y, x, instruments, cholesky(weight, "the weight"))
    : twoStageLeastSquares(y, x, instruments);
  const firstCovariance = varianceOfSum(first.weights.timesEach(first.residuals), options);
  if (steps === 1) return fitOf(first, firstCovariance);

  if (instruments.columns >= instruments.rows)
    throw new EstimationFailure("there are no more observations than instruments");
  const isWellConditioned = (inverseGram(instruments)?.inflation ?? Infinity) < MAX_INFLATION;
  const z = isWellConditioned ? instruments : fullRankQr(instruments, INSTRUMENTS_CROSS_PRODUCT).basis();
  const root = cholesky(varianceOfSum(z.timesEach(first.residuals), options), "the moments' covariance");
  const second = stepWith(y, x, z, solveLower(root, Matrix.identity(z.columns)).transposed());

  // Windmeijer (2005): V + DV + VD' + DV₁D', where D is the derivative of the second estimate in the first.
  const pull = multiply(z, solveCholesky(root, crossProduct(z, second.residuals)));
  const covarianceOfSums = (u: Matrix, v: Matrix): Matrix =>
    varianceOfSum(Matrix.beside(second.weights.timesEach(u), pull.timesEach(v)), options).block(0, K, K, 1);
  const d = Matrix.zeros(K, K);
  for (let j = 0; j < K; j++) {
    const [u, v] = [x.column(j), first.residuals];
    withScratch(() => d.setBlock(0, j, covarianceOfSums(u, v).plus(covarianceOfSums(v, u))));
  }
  const dv = multiply(d, second.bread);
  const corrected = second.bread.plus(dv).plus(dv.transposed()).plus(sandwich(d.transposed(), firstCovariance));

  const statistic = df > 0 ? second.criterion : 0;
  const pValue = df > 0 ? chiSquare(df).pValue(statistic) : NaN;
  return {
    ...fitOf(second, second.bread),
    seWindmeijer: standardErrors(corrected),
    overidentification: { statistic, df, pValue },
  };
}
