// Derivatives by central differences. They are taken along steps that each change the log-likelihood by the same small
// amount, so their accuracy does not depend on the parameters' units.
import { Matrix } from "../../numerics/index.js";

export interface Point {
  theta: number[];
  /** -Infinity outside the domain. */
  value: number;
  /** Each observation's part in the value, if the function gives them. */
  terms?: Float64Array;
  /** From the function's own derivatives, if it gives them: -H⁻¹g, the slope along that step, and -H⁻¹'s entries. */
  newton?: { step: number[]; gain: number; bread: number[] };
}

export type Evaluate = (theta: number[]) => Point;

/** The function one step ahead of a point, and one step behind it. */
export interface Probe {
  step: number[];
  ahead: Point;
  behind: Point;
  /** The first derivative and minus the second, in units of the step. */
  slope: number;
  curvature: number;
  /** The edge of the domain kept the step short. */
  atEdge?: boolean;
}

const MAX_RESCALINGS = 14;

export function moved(theta: readonly number[], step: readonly number[], length: number): number[] {
  return theta.map((value, k) => value + length * step[k]);
}

/**
 * The second difference to aim for: far above the rounding error of the value, and far below 1, which is that of a step
 * of one standard error.
 */
export function targetCurvature({ value, terms }: Point): number {
  const size = Math.max(1, terms ? terms.reduce((sum, term) => sum + Math.abs(term), 0) : Math.abs(value));
  return 3e-7 * Math.sqrt(size) + 1e-8 * size;
}

function probeAt(evaluate: Evaluate, centre: Point, direction: readonly number[], length: number): Probe {
  // This is the step that is really taken, once the sum has been rounded.
  const step = moved(centre.theta, direction, length).map((value, k) => value - centre.theta[k]);
  const ahead = evaluate(moved(centre.theta, step, 1));
  const behind = ahead.value > -Infinity ? evaluate(moved(centre.theta, step, -1)) : ahead;
  const [rise, fall] = [ahead.value - centre.value, centre.value - behind.value];
  return { step, ahead, behind, slope: (rise + fall) / 2, curvature: fall - rise };
}

/** Scales `direction` until its second difference is near `target`. Undefined if no step stays within the domain. */
export function probeAlong(
  evaluate: Evaluate,
  centre: Point,
  direction: readonly number[],
  target: number,
): Probe | undefined {
  let [tooShort, tooLong, length] = [0, Infinity, 1];
  let best: Probe | undefined;
  let atEdge = false;
  for (let attempt = 0; attempt < MAX_RESCALINGS && tooLong > 2 * tooShort; attempt++) {
    const probe = probeAt(evaluate, centre, direction, length);
    // The slope counts where the function is almost straight.
    const ratio = Math.max(Math.abs(probe.curvature), 1e-6 * Math.abs(probe.slope)) / target;
    if (ratio > 0.1 && ratio < 10) return probe;
    if (ratio <= 0.1) {
      // A direction that changes nothing keeps its first length.
      if (ratio > 0 || !best) best = probe;
      tooShort = length;
    } else {
      atEdge = !Number.isFinite(ratio);
      if (!atEdge && tooShort === 0) best = probe;
      tooLong = length;
    }
    length *= Number.isFinite(ratio) ? Math.min(1e3, Math.max(1e-3, 1 / Math.sqrt(ratio))) : 0.1;
    if (!(length > tooShort && length < tooLong)) length = Math.sqrt(tooShort * tooLong);
  }
  return best && { ...best, atEdge };
}

/** Minus the Hessian, in units of the steps. A `rough` one takes half the evaluations, and serves to find the way. */
export function informationOf(evaluate: Evaluate, centre: Point, probes: readonly Probe[], rough: boolean): Matrix {
  const information = Matrix.zeros(probes.length, probes.length);
  probes.forEach((a, i) => {
    information.set(i, i, a.curvature);
    probes.slice(0, i).forEach((b, j) => {
      const corner = (side: "ahead" | "behind", sign: number): number =>
        a[side].value - centre.value - (evaluate(moved(a[side].theta, b.step, sign)).value - b[side].value);
      const ahead = corner("ahead", 1);
      let entry = ahead;
      if (!Number.isFinite(ahead)) entry = corner("behind", -1);
      else if (!rough) entry = (ahead + corner("behind", -1)) / 2;
      if (rough && !Number.isFinite(entry)) entry = 0;
      information.set(i, j, entry);
      information.set(j, i, entry);
    });
  });
  return information;
}

/** A probe whose slope has no error of second order, by Richardson's extrapolation from a step twice as long. */
export interface RefinedProbe extends Probe {
  far: Probe;
}

export function refined(evaluate: Evaluate, centre: Point, near: Probe): RefinedProbe {
  const far = probeAt(evaluate, centre, near.step, 2);
  return { ...near, slope: (8 * near.slope - far.slope) / 6, far };
}

export function refinedInformation(evaluate: Evaluate, centre: Point, probes: readonly RefinedProbe[]): Matrix {
  const [near, far] = [probes, probes.map(({ far }) => far)].map((it) => informationOf(evaluate, centre, it, false));
  return near.scaled(16 / 12).minus(far, 1 / 12);
}

/** The slope of each observation's term, if the function gives as many terms at each point. */
export function termSlopes({ ahead, behind, far }: RefinedProbe): Float64Array | undefined {
  const [a, b, c, d] = [ahead.terms, behind.terms, far.ahead.terms, far.behind.terms];
  if (!a || b?.length !== a.length || c?.length !== a.length || d?.length !== a.length) return undefined;
  return a.map((_, i) => (8 * (a[i] - b[i]) - (c[i] - d[i])) / 12);
}
