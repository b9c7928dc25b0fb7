// Newton's method with numerical derivatives. Each iteration takes its differences along the axes of the last Hessian,
// where the next Hessian is nearly the identity, so badly scaled and correlated parameters cost no digits.
import { UsageError } from "../../numerics/failure.js";
import {
  crossProduct,
  dot,
  EstimationFailure,
  inverseIfPositive,
  Matrix,
  multiply,
  type Numbers,
  rowDots,
  sandwich,
  solve,
  symmetricEigen,
  vectorEntries,
  withScratch,
} from "../../numerics/index.js";
import { standardErrors } from "../regression.js";
import {
  type Evaluate,
  informationOf,
  moved,
  type Point,
  type Probe,
  probeAlong,
  refined,
  refinedInformation,
  type RefinedProbe,
  targetCurvature,
  termSlopes,
} from "./differences.js";
import { climbExactly, newtonFrom, type WithDerivatives } from "./exact-newton.js";
import { simplexSearch } from "./simplex.js";

/** The log-likelihood at `theta`, or a term for each observation. NaN and -Infinity mean outside the domain. */
export type LogLikelihood = (theta: number[]) => number | Matrix | Numbers | WithDerivatives;

export interface LikelihoodFit {
  estimate: Matrix;
  /** From the observed information. */
  se: Matrix;
  logLikelihood: number;
  /** The inverse of the observed information. */
  bread: Matrix;
  /** n × K: the gradient of each observation's term, if the log-likelihood gives terms. */
  scores?: Matrix;
}

const MAX_ITERATIONS = 100;
const MAX_SIMPLEX_SEARCHES = 5;
/** In steps of the differences, each of which is about 0.003 standard errors. */
const TOLERANCE = 1e-4;
/** For a function whose own rounding error keeps that out of reach. */
const LOOSE_TOLERANCE = 1e-2;
/** A parameter or a log-likelihood beyond this is on its way to infinity. */
const HUGE = 1e100;

const UNBOUNDED = "the likelihood grows without bound";
const FLAT = "the likelihood is flat in some direction, so it has no single maximum";
const AT_EDGE = "the likelihood is highest at the edge of its domain";
const NOT_SMOOTH = "the likelihood has a kink or a flat top at its maximum";
const NOT_CONVERGED = "the search for a maximum did not converge: the likelihood may be flat, or rise for ever";

function pointOf(theta: number[], returned: unknown): Point {
  if (typeof returned === "number") return { theta, value: returned };
  const own = returned as WithDerivatives | undefined;
  if (typeof own?.value === "number")
    return { theta, value: own.value, newton: Number.isFinite(own.value) ? newtonFrom(own, theta.length) : undefined };
  let terms: Float64Array;
  if (returned instanceof Matrix && returned.columns === 1 && !returned.isFreed()) {
    terms = vectorEntries(returned);
  } else if (returned instanceof Float64Array || (Array.isArray(returned) && typeof returned[0] === "number")) {
    terms = new Float64Array(returned);
  } else {
    throw new UsageError(
      "the log-likelihood must return a number, or a vector or array with each observation's term, " +
        "or { value, gradient, hessian } for their sum",
    );
  }
  let value = 0;
  for (let i = 0; i < terms.length; i++) value += terms[i];
  return { theta, value, terms };
}

function evaluator(logLikelihood: LogLikelihood): Evaluate {
  return (theta) => {
    let point: Point = { theta, value: NaN };
    try {
      point = withScratch(() => pointOf(theta, logLikelihood([...theta])));
    } catch (error) {
      // A covariance that is not positive definite, say, is outside the domain.
      if (!(error instanceof EstimationFailure)) throw error;
    }
    if (point.value > HUGE && point.value < Infinity) throw new EstimationFailure(UNBOUNDED);
    return Number.isFinite(point.value) ? point : { theta, value: -Infinity };
  };
}

/** The point along `step` to go to, and whether the whole step left the domain. `gain` is the slope along it. */
function lineSearch(evaluate: Evaluate, from: Point, step: number[], gain: number): [to: Point, blocked: boolean] {
  const at = (length: number): Point => evaluate(moved(from.theta, step, length));
  let point = at(1);
  const blocked = point.value === -Infinity;
  // A parabola gains half of `gain`. More is a sign that the maximum lies further on.
  for (let length = 2; point.value - from.value > 0.6 * gain && length < 1e9; length *= 2) {
    const further = at(length);
    if (!(further.value > point.value)) break;
    point = further;
  }
  for (let length = 1; !(point.value - from.value > 0.1 * length * gain); point = at(length)) {
    length *= from.value - point.value < length * gain ? 0.5 : 0.25;
    if (length < 1e-12) return [from, blocked];
  }
  return [point, blocked];
}

/** Takes the last step from a point that is all but the maximum, or says why that is no proper maximum. */
function finish(evaluate: Evaluate, centre: Point, probes: RefinedProbe[]): LikelihoodFit | string {
  const information = refinedInformation(evaluate, centre, probes);
  if (!Number.isFinite(information.sum())) return AT_EDGE;
  const inverse = inverseIfPositive(information);
  // The steps are the last Hessian's axes, so a direction that is still far flatter than they are is rounding error.
  if (!inverse || dot(inverse.diagonal(), information.diagonal()) > 10 * probes.length) return FLAT;
  // A parabola falls four times as far over twice the step.
  if (probes.some(({ curvature, far }) => Math.abs(far.curvature / curvature - 4) > 0.2)) return NOT_SMOOTH;

  const steps = Matrix.fromColumns(probes.map(({ step }) => step));
  const lastStep = multiply(steps, multiply(inverse, Matrix.vector(probes.map(({ slope }) => slope))));
  const bread = sandwich(steps.transposed(), inverse);
  const estimate = Matrix.vector(centre.theta).plus(lastStep);
  const fit = { estimate, se: standardErrors(bread), logLikelihood: centre.value, bread };
  const slopes = probes.flatMap((probe) => termSlopes(probe) ?? []);
  if (slopes.length < probes.length) return fit;
  // The slopes are scores × steps. Without the parameters' units, the steps are far from singular.
  const units = rowDots(steps, steps).sqrt();
  const inverseSteps = solve(steps.overEach(units), Matrix.identity(steps.rows).overEach(units), "the information");
  return { ...fit, scores: multiply(Matrix.fromColumns(slopes), inverseSteps) };
}

/** Newton's step, made to go uphill by taking the information's eigenvalues in absolute value. */
function newtonStep(
  information: Matrix,
  probes: Probe[],
  target: number,
): { step: number[]; gain: number; axes: number[][]; isFlat: boolean } {
  const { values, vectors } = symmetricEigen(information);
  const lengths = values.map((value) => Math.sqrt(target / Math.max(Math.abs(value), 1e-6 * target)));
  const rotation = vectors.scaleColumns(Matrix.vector(lengths));
  const axes = multiply(Matrix.fromColumns(probes.map(({ step }) => step)), rotation);
  const slopes = crossProduct(rotation, Matrix.vector(probes.map(({ slope }) => slope)));
  return {
    step: multiply(axes, slopes, 1 / target).toArray(),
    gain: dot(slopes, slopes) / target,
    axes: axes.transposed().toRows(),
    isFlat: values[0] < 1e-3 * target,
  };
}

/** Climbs until it has the maximum, or else gives the point where it stopped and the reason. */
function climb(evaluate: Evaluate, start: Point): LikelihoodFit | { point: Point; reason: string } {
  let point = start;
  let axes = start.theta.map((value, k) => start.theta.map((_, j) => (j === k ? 1e-4 * (Math.abs(value) || 1) : 0)));
  let [stalls, blocks] = [0, 0];
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const target = targetCurvature(point);
    let probes = axes.flatMap((axis) => probeAlong(evaluate, point, axis, target) ?? []);
    if (probes.length < axes.length) return { point, reason: AT_EDGE };
    const isWithin = (steps: number): boolean =>
      probes.every(({ slope, curvature }) => curvature > 0.01 * target && Math.abs(slope) < steps * curvature);
    let fault: string | undefined;
    if (iteration > 0 && isWithin(0.3)) {
      const better = probes.map((probe) => refined(evaluate, point, probe));
      if (!better.every(({ slope }) => Number.isFinite(slope))) return { point, reason: AT_EDGE };
      probes = better;
      const ending = isWithin(stalls < 4 ? TOLERANCE : LOOSE_TOLERANCE) ? finish(evaluate, point, better) : undefined;
      if (typeof ending === "object") return ending;
      fault = ending;
    }

    const newton = withScratch(() => newtonStep(informationOf(evaluate, point, probes, true), probes, target));
    axes = newton.axes;
    const from = point;
    // Within the differences' own steps, rounding error may hide the gain.
    const trusted = newton.gain < 0.1 * target ? evaluate(moved(from.theta, newton.step, 1)) : undefined;
    let blocked = false;
    if (trusted && trusted.value > from.value - 0.1 * target) point = trusted;
    else [point, blocked] = lineSearch(evaluate, from, newton.step, newton.gain);

    if (point.theta.some((value) => Math.abs(value) > HUGE) && point.value > start.value + 1)
      throw new EstimationFailure(UNBOUNDED);
    blocks = blocked ? blocks + 1 : 0;
    stalls = point.value - from.value < 0.01 * target ? stalls + 1 : 0;
    if (blocks >= 4) return { point, reason: AT_EDGE };
    if (stalls >= 6) {
      if (probes.some(({ atEdge }) => atEdge)) return { point, reason: AT_EDGE };
      return { point, reason: fault ?? (newton.isFlat ? FLAT : NOT_CONVERGED) };
    }
  }
  return { point, reason: NOT_CONVERGED };
}

/** Finds a local maximum from `start`. Throws an EstimationFailure unless it is a smooth peak inside the domain. */
export function maximumLikelihood(logLikelihood: LogLikelihood, start: Matrix | Numbers): LikelihoodFit {
  const evaluate = evaluator(logLikelihood);
  const first = start instanceof Matrix ? start.toArray() : Array.from(start, Number);
  let point = evaluate(first);
  if (point.value === -Infinity) throw new EstimationFailure("the log-likelihood is not finite at the starting values");
  const peak = climbExactly(evaluate, point);
  if (peak?.newton) {
    const bread = Matrix.vector(peak.newton.bread).reshaped(first.length, first.length);
    const estimate = Matrix.vector(moved(peak.theta, peak.newton.step, 1));
    return { estimate, se: standardErrors(bread), logLikelihood: peak.value, bread };
  }
  for (let searches = 0; ; searches++) {
    const result = climb(evaluate, point);
    if ("estimate" in result) return result;
    const sizes = result.point.theta.map((value, k) => 0.25 * (Math.max(Math.abs(value), Math.abs(first[k])) || 1));
    point = searches < MAX_SIMPLEX_SEARCHES ? simplexSearch(evaluate, result.point, sizes) : result.point;
    // After the first search, Newton's method gets another try even so, because it may have been stopped early.
    const isStuck = point.value - result.point.value < targetCurvature(point);
    if (isStuck && searches > 0) throw new EstimationFailure(result.reason);
  }
}
