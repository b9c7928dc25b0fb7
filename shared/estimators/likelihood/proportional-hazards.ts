// The hazard h₀(t) exp(x'β), with right censoring. Below, d is 1 for an event and 0 for a censored time, and D = Σ d.
import { UsageError } from "../../numerics/failure.js";
import { newtonStep, tilted } from "../../numerics/fused/hazards.js";
import {
  addProduct,
  crossProduct,
  dot,
  EstimationFailure,
  exp,
  gram,
  inverseIfPositive,
  log,
  Matrix,
  multiply,
  multiplyTransposed,
  quadraticForm,
} from "../../numerics/index.js";
import { centred, standardErrors } from "../regression.js";
import { RiskSets, type TieRule } from "./risk-sets.js";

export const HAZARD_MODELS = ["cox", "exponential", "weibull"] as const;

export interface HazardOptions {
  /** h₀(t) is left free, or is λ, or is λγt^(γ - 1). */
  model: (typeof HAZARD_MODELS)[number];
  /** How the Cox model treats events at the same time; "efron" by default. */
  ties?: TieRule;
}

export interface HazardFit {
  /** β: a log hazard ratio for each column of X. */
  estimate: Matrix;
  /** From the observed information. */
  se: Matrix;
  /** For the Cox model, the partial likelihood's. */
  logLikelihood: number;
  /** β's block of the inverse of the observed information. */
  bread: Matrix;
  /** n × K: each observation's score for β, less what the estimate of h₀ takes from it. */
  scores: Matrix;
  /** λ, in the exponential and Weibull models. */
  scale?: { estimate: number; se: number };
  /** γ, in the Weibull model. */
  shape?: { estimate: number; se: number };
}

/** A log-likelihood whose score is Z'(d - expected), and whose information is Z' diag(expected) Z - `adjustment`. */
interface Terms {
  /** Each row's cumulative hazard. */
  expected: Matrix;
  score: Matrix;
  adjustment: Matrix;
  value(): number;
}

const MAX_ITERATIONS = 60;
const MAX_HALVINGS = 30;
/** The root mean square of a step in the indices Zθ. Standard errors are about as accurate, and estimates far more so. */
const LAST_STEP = 1e-7;
/** The information is a difference. When it is this many times smaller than its terms, it is rounding error. */
const MAX_CANCELLATION = 1e10;

const COLLINEAR =
  "a column of x is constant or depends on the others, among those at risk. The baseline hazard takes the place of an intercept";
const MONOTONE =
  "the likelihood is monotone, so the estimate does not exist, as when a group has no events or all the earliest ones";

/** Newton's method on a concave log-likelihood. It starts from θ = `start`, whose terms are the `first`. */
function maximise<Found extends Terms>(
  z: Matrix,
  start: Matrix,
  first: Found,
  termsAt: (theta: Matrix) => Found,
): { theta: Matrix; bread: Matrix; terms: Found } {
  let [theta, terms] = [start, first];
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const { bread, step, cancellation } = newtonStep(z, terms.expected, terms.adjustment, terms.score);
    if (!(cancellation < MAX_CANCELLATION)) throw new EstimationFailure(iteration === 0 ? COLLINEAR : MONOTONE);
    const gain = dot(step, terms.score);
    if (gain < 1e-8 && gram(multiply(z, step), 1 / z.rows).get(0) < LAST_STEP * LAST_STEP)
      return { theta: theta.plus(step), bread, terms };
    for (let halvings = 0, length = 1; ; halvings++, length /= 2) {
      if (halvings > MAX_HALVINGS) throw new EstimationFailure(MONOTONE);
      const next = theta.plus(step, length);
      const found = termsAt(next);
      // The slope usually shows that the step has at most just passed the peak, and the value is then not needed.
      const slope = dot(step, found.score);
      const isUphill = slope > -Math.min(gain / 2, 0.1) || found.value() - terms.value() > (length * gain) / 4;
      if (!Number.isFinite(slope) || !isUphill) continue;
      [theta, terms] = [next, found];
      break;
    }
  }
  throw new EstimationFailure(MONOTONE);
}

/** Cox's (1972) partial likelihood: the sum over events of x'β - log Σ exp(x'β), where Σ is over those at risk. */
function cox(time: Matrix, event: Matrix, x: Matrix, ties: TieRule): HazardFit {
  const sets = new RiskSets(time, event, ties);
  const [d, z] = [sets.event, centred(x.pickRows(sets.order))];
  const [ones, start] = [Matrix.ones(z.rows), Matrix.zeros(z.columns)];
  const withOnes = Matrix.beside(ones, z);
  function termsOf(beta: Matrix, risk: Matrix): Terms & Record<"risk" | "jumps" | "means", Matrix> {
    const sums = sets.sumsAtRisk(withOnes.timesEach(risk));
    const jumps = ones.rowRange(0, sums.rows).overEach(sums.column(0));
    const means = sums.columnRange(1).timesEach(jumps);
    const expected = risk.timesEach(sets.sumsWhileAtRisk(jumps));
    const value = (): number => dot(crossProduct(z, d), beta) + jumps.log().sum();
    return { expected, score: crossProduct(z, d.minus(expected)), adjustment: gram(means), value, risk, jumps, means };
  }
  const { theta, bread, terms } = maximise(z, start, termsOf(start, ones), (beta) =>
    termsOf(beta, tilted(ones, z, beta)),
  );
  // Lin and Wei's (1989) score residuals.
  const { expected, risk, jumps, means } = terms;
  const scores = z
    .timesEach(d.minus(expected))
    .minus(sets.atOwnEvent(means))
    .plus(sets.sumsWhileAtRisk(means.timesEach(jumps)).timesEach(risk));
  return {
    estimate: theta,
    se: standardErrors(bread),
    logLikelihood: terms.value(),
    bread,
    scores: scores.pickRows(sets.places),
  };
}

/**
 * Σ d log(λγt^(γ - 1) exp(x'β)) - λt^γ exp(x'β), with λ at its maximum, D / Σ t^γ exp(x'β). For the Weibull model log t
 * is a further regressor, whose coefficient is γ - 1.
 */
function parametric(time: Matrix, d: Matrix, x: Matrix, isWeibull: boolean): HazardFit {
  const [D, K] = [d.sum(), x.columns];
  const regressors = isWeibull ? Matrix.beside(x, time.log()) : x;
  const centre = regressors.columnMeans();
  const z = regressors.shiftColumns(centre, -1);
  const atEvents = crossProduct(z, d);
  function termsOf(theta: Matrix, exposure: Matrix): Terms & { rate: number; means: Matrix } {
    const rate = D / exposure.sum();
    const means = crossProduct(z, exposure, rate / D);
    const [score, adjustment] = [atEvents.minus(means, D), multiplyTransposed(means, means, D)];
    const shape = isWeibull ? 1 + theta.get(K) : 1;
    if (isWeibull) {
      score.set(K, 0, shape > 0 ? score.get(K) + D / shape : NaN);
      adjustment.set(K, K, adjustment.get(K, K) - D / (shape * shape));
    }
    const value = (): number => dot(atEvents, theta) + D * (log(rate * shape) - 1);
    return { expected: exposure.scaled(rate), score, adjustment, value, rate, means };
  }
  const start = Matrix.zeros(z.columns);
  const termsAt = (theta: Matrix): ReturnType<typeof termsOf> => termsOf(theta, tilted(time, z, theta));
  // log t has a standard deviation near 1/γ. Where that is large, γ = 1 would put all the weight on a few rows.
  const spread = isWeibull ? Math.sqrt(dot(z.column(K), z.column(K)) / z.rows) : 0;
  if (spread > 2) start.set(K, 0, 1 / spread - 1);
  const first = spread > 2 ? termsAt(start) : termsOf(start, time);
  const { theta, bread, terms } = maximise(z, start, first, termsAt);
  const { expected, rate, means } = terms;
  const scale = rate * exp(-dot(centre, theta));
  const fit: HazardFit = {
    estimate: theta.rowRange(0, K),
    se: standardErrors(bread).rowRange(0, K),
    logLikelihood: terms.value(),
    bread: bread.block(0, 0, K, K).copy(),
    scores: z.shiftColumnsTimesEach(means.scaled(-1), d.minus(expected)),
    scale: { estimate: scale, se: scale * Math.sqrt(1 / D + quadraticForm(bread, means.plus(centre))) },
  };
  if (!isWeibull) return fit;
  fit.shape = { estimate: 1 + theta.get(K), se: Math.sqrt(bread.get(K, K)) };
  // With V for the bread, β's influence is V_ββ (s_β + V_ββ⁻¹ V_βγ s_γ).
  const shapeScores = fit.scores.column(K).plus(d, 1 / fit.shape.estimate);
  const slopes = multiply(inverseIfPositive(fit.bread) as Matrix, bread.block(0, K, K, 1));
  fit.scores = addProduct(fit.scores.columnRange(0, K), shapeScores, slopes.transposed());
  return fit;
}

function refuseFirst(values: Matrix, isWrong: (value: number) => boolean, rule: string): void {
  const row = values.toArray().findIndex(isWrong);
  if (row >= 0) throw new UsageError(`${rule}, but is ${values.get(row)} in row ${row}`);
}

/** `event` is 1 where `time` is that of the event, and 0 where it is censored. X has no constant. */
export function proportionalHazards(time: Matrix, event: Matrix, x: Matrix, options: HazardOptions): HazardFit {
  const { model, ties = "efron" } = options;
  if (!Number.isFinite(time.sum() + event.sum() + x.sum())) throw new EstimationFailure("the data are not all finite");
  const strays = event.timesEach(event).minus(event);
  if (dot(strays, strays) > 0)
    refuseFirst(event, (d) => d !== 0 && d !== 1, "event must be 1 for an event and 0 for a censored time");
  if (time.min() <= 0) {
    if (model === "weibull") refuseFirst(time, (t) => t <= 0, "time must be positive in the Weibull model");
    refuseFirst(time, (t) => t < 0, "time must be 0 or more");
  }
  if (event.sum() === 0) throw new EstimationFailure("there are no events");
  return model === "cox" ? cox(time, event, x, ties) : parametric(time, event, x, model === "weibull");
}
