// Logit, probit and Poisson regression by Newton's method, each step of which is a weighted least squares fit.
import gammaln from "@stdlib/math-base-special-gammaln";
import { UsageError } from "../../numerics/failure.js";
import {
  EstimationFailure,
  exp,
  fitLeastSquares,
  log,
  log1p,
  Matrix,
  multiply,
  standardNormal,
  withScratch,
} from "../../numerics/index.js";
import { standardErrors } from "../regression.js";

export interface GeneralisedLinearFit {
  estimate: Matrix;
  /** From the observed information. */
  se: Matrix;
  /** The probability or the mean of each y. */
  fitted: Matrix;
  logLikelihood: number;
  /** The inverse of the observed information. */
  bread: Matrix;
  /** n × K: the gradient of each observation's term. */
  scores: Matrix;
  /** √w X and u/√w, where u and -w are the first two derivatives of each term in its index x'b. */
  working: { regressors: Matrix; residuals: Matrix };
}

interface Family {
  outcomes: string;
  allows(y: number): boolean;
  /** Where the index starts. */
  start(y: number): number;
  mean(index: number): number;
  term(y: number, index: number): number;
  derivatives(y: number, index: number): [u: number, w: number];
  /** 1 if the term rises for ever with the index, -1 if against it, and 0 if it has a peak. */
  side(y: number): number;
}

const MAX_ITERATIONS = 100;
/** Of the indices. Convergence is quadratic, so a step this small leaves an error near 1e-12. */
const LAST_STEP = 1e-6;
const SEPARATED = "the regressors predict some outcomes perfectly, so the estimate does not exist";
const LOG_ROOT_TWO_PI = 0.9189385332046728;

const sign = (y: number): number => 2 * y - 1;
const BINARY = { outcomes: "0 or 1", allows: (y: number) => y === 0 || y === 1, start: () => 0, side: sign };

const LOGIT: Family = {
  ...BINARY,
  mean: (index) => 1 / (1 + exp(-index)),
  term: (y, index) => Math.min(sign(y) * index, 0) - log1p(exp(-Math.abs(index))),
  derivatives(y, index) {
    const odds = exp(-Math.abs(index));
    const chanceOfOther = (sign(y) * index > 0 ? odds : 1) / (1 + odds);
    return [sign(y) * chanceOfOther, odds / ((1 + odds) * (1 + odds))];
  },
};

/** log Φ(z), which has an asymptotic series where Φ is about to underflow. */
function logNormalCdf(z: number): number {
  const r = 1 / (z * z);
  if (z < -35) return -0.5 * z * z - LOG_ROOT_TWO_PI - log(-z) + log1p(r * (-1 + r * (3 + r * (-15 + r * 105))));
  const tail = standardNormal.pValue(z) / 2;
  return z < 0 ? log(tail) : log1p(-tail);
}

const PROBIT: Family = {
  ...BINARY,
  mean: (index) => exp(logNormalCdf(index)),
  term: (y, index) => logNormalCdf(sign(y) * index),
  derivatives(y, index) {
    const z = sign(y) * index;
    const mills = exp(-0.5 * z * z - LOG_ROOT_TWO_PI - logNormalCdf(z));
    return [sign(y) * mills, mills * (mills + z)];
  },
};

const POISSON: Family = {
  outcomes: "0 or more",
  allows: (y) => y >= 0,
  start: (y) => log(y + 0.1),
  mean: exp,
  term: (y, index) => y * index - exp(index),
  derivatives(y, index) {
    const mean = exp(index);
    return [y - mean, mean];
  },
  side: (y) => (y === 0 ? -1 : 0),
};

/** Whether no term would ever fall along a step that changes the indices by `changes` (Albert and Anderson 1984). */
function separates({ side }: Family, outcomes: number[], changes: number[], largest: number): boolean {
  const loss = (change: number, y: number): number => (side(y) === 0 ? Math.abs(change) : -side(y) * change);
  return largest > 1e-3 && changes.every((change, i) => loss(change, outcomes[i]) < 1e-9 * largest);
}

export const FAMILIES = { logit: LOGIT, probit: PROBIT, poisson: POISSON };

export interface GlmOptions {
  family: keyof typeof FAMILIES;
  /** Added to the index x'b, as a log exposure is. */
  offset?: Matrix;
}

/** E[y] is 1 / (1 + exp(-x'b)), Φ(x'b) or exp(x'b). No constant is added, and a Poisson y need not be whole. */
export function glm(y: Matrix, x: Matrix, options: GlmOptions): GeneralisedLinearFit {
  const family = FAMILIES[options.family];
  const { offset = Matrix.zeros(y.rows) } = options;
  const outcomes = y.toArray();
  if (!Number.isFinite(y.sum() + x.sum() + offset.sum())) throw new EstimationFailure("the data are not all finite");
  const stray = outcomes.findIndex((value) => !family.allows(value));
  if (stray >= 0) throw new UsageError(`y must be ${family.outcomes}, but is ${outcomes[stray]} in row ${stray}`);

  const logLikelihoodAt = (indices: number[]): number =>
    indices.reduce((sum, index, i) => sum + family.term(outcomes[i], index), 0);
  function workingAt(indices: number[]): GeneralisedLinearFit["working"] & { roots: Matrix } {
    const [roots, residuals] = [new Float64Array(x.rows), new Float64Array(x.rows)];
    for (let i = 0; i < x.rows; i++) {
      const [u, w] = family.derivatives(outcomes[i], indices[i]);
      roots[i] = Math.sqrt(Math.max(w, 1e-300));
      residuals[i] = u / roots[i];
    }
    const weights = Matrix.vector(roots);
    return { roots: weights, regressors: x.timesEach(weights), residuals: Matrix.vector(residuals) };
  }

  const start = outcomes.map(family.start);
  const first = workingAt(start);
  const target = first.residuals.plus(Matrix.vector(start).minus(offset).timesEach(first.roots));
  const { estimate } = fitLeastSquares(first.regressors, target);
  let indices = multiply(x, estimate).plus(offset).toArray();
  let value = logLikelihoodAt(indices);

  /** Takes one step, and gives the largest change in an index that Newton's method asked for. */
  function advance(): number {
    const { regressors, residuals } = workingAt(indices);
    const step = fitLeastSquares(regressors, residuals, "the information").estimate;
    const changes = multiply(x, step).toArray();
    const largest = changes.reduce((most, change) => Math.max(most, Math.abs(change)), 0);
    if (separates(family, outcomes, changes, largest)) throw new EstimationFailure(SEPARATED);
    for (let length = 1; length > 1e-12; length /= 2) {
      const next = indices.map((index, i) => index + length * changes[i]);
      const nextValue = logLikelihoodAt(next);
      if (!(nextValue >= value || length * largest < 0.01)) continue;
      [indices, value] = [next, nextValue];
      estimate.setBlock(0, 0, estimate.plus(step, length));
      break;
    }
    return largest;
  }
  for (let iteration = 0; !(withScratch(advance) < LAST_STEP); iteration++)
    if (iteration === MAX_ITERATIONS) throw new EstimationFailure("the search for a maximum did not converge");

  const { regressors, residuals } = workingAt(indices);
  const { bread } = fitLeastSquares(regressors, residuals, "the information");
  const fitted = Matrix.vector(indices.map((index) => family.mean(index)));
  const logLikelihood = family === POISSON ? outcomes.reduce((sum, count) => sum - gammaln(count + 1), value) : value;
  const scores = regressors.timesEach(residuals);
  return {
    estimate,
    se: standardErrors(bread),
    fitted,
    logLikelihood,
    bread,
    scores,
    working: { regressors, residuals },
  };
}
