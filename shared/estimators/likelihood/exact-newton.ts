// Newton's method with the author's own derivatives. A slip in them would give a plausible wrong estimate or standard
// error, so they are believed only if the last step does what they foretold.
import { UsageError } from "../../numerics/failure.js";
import { dot, inverseIfPositive, Matrix, multiply, type Numbers } from "../../numerics/index.js";
import { type Evaluate, moved, type Point } from "./differences.js";

/** With one parameter, the derivatives may be numbers. */
export interface WithDerivatives {
  value: number;
  gradient: number | Numbers | Matrix;
  hessian: number | readonly Numbers[] | Matrix;
}

const MAX_ITERATIONS = 30;
const MAX_HALVINGS = 10;
/** The squared distance from the maximum, in standard errors. */
const TOLERANCE = 1e-10;
/** What a step may leave of that distance. A Hessian that is wrong by a thousandth leaves more. */
const CONTRACTION = 1e-6;

function matrixOf(name: string, given: unknown, rows: number, columns: number): Matrix {
  let found = given;
  if (typeof given === "number") found = Matrix.filled(1, 1, given);
  else if (given instanceof Float64Array) found = Matrix.vector(given);
  else if (Array.isArray(given)) found = typeof given[0] === "object" ? Matrix.fromRows(given) : Matrix.vector(given);
  if (found instanceof Matrix && found.rows === rows && found.columns === columns && !found.isFreed()) return found;
  throw new UsageError(`the log-likelihood's ${name} must be ${rows}×${columns}, with a row for each parameter`);
}

/** Undefined unless the Hessian is negative definite. */
export function newtonFrom({ gradient, hessian }: WithDerivatives, count: number): Point["newton"] {
  const slopes = matrixOf("gradient", gradient, count, 1);
  const bread = inverseIfPositive(matrixOf("hessian", hessian, count, count).scaled(-1));
  if (!bread) return undefined;
  const step = multiply(bread, slopes);
  return { step: step.toArray(), gain: dot(step, slopes), bread: bread.toArray() };
}

/** A point that is all but the maximum, or undefined if the derivatives do not lead to a peak that bears them out. */
export function climbExactly(evaluate: Evaluate, start: Point): Point | undefined {
  let from = start;
  for (let iteration = 0; iteration < MAX_ITERATIONS && from.newton; iteration++) {
    const { step, gain } = from.newton;
    const rounding = 1e-13 * (1 + Math.abs(from.value));
    let to = evaluate(moved(from.theta, step, 1));
    const isForetold = Math.abs(to.value - from.value - gain / 2) < 0.01 * gain + rounding;
    if (isForetold && to.newton && to.newton.gain < Math.min(TOLERANCE, CONTRACTION * gain)) return to;
    // Smaller steps would be lost in rounding error, and could bear nothing out.
    if (!(gain > TOLERANCE)) return undefined;
    for (let halvings = 1; !(to.value > from.value - rounding); halvings++) {
      if (halvings > MAX_HALVINGS) return undefined;
      to = evaluate(moved(from.theta, step, 1 / (1 << halvings)));
    }
    if (!isForetold && gain < 1e-6) return undefined;
    from = to;
  }
  return undefined;
}
