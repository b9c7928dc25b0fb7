import { type Evaluate, moved, type Point } from "./differences.js";

const MOVES_PER_PARAMETER = 100;
/** In log-likelihood. Newton's method does the rest. */
const SMALLEST_SPREAD = 1e-4;

/**
 * The search of Nelder and Mead (1965), from a simplex with edges of these `sizes`. It is slow, but it can follow the
 * edge of the domain and leave a saddle, where Newton's method stops.
 */
export function simplexSearch(evaluate: Evaluate, start: Point, sizes: readonly number[]): Point {
  const K = sizes.length;
  function vertex(size: number, k: number): Point {
    const along = (length: number): Point => evaluate(start.theta.map((value, j) => value + (j === k ? length : 0)));
    const ahead = along(size);
    return ahead.value > -Infinity ? ahead : along(-size);
  }
  const bestFirst = (a: Point, b: Point): number => Number(a.value < b.value) - Number(a.value > b.value);
  let points = [start, ...sizes.map(vertex)].sort(bestFirst);
  for (let move = 0; move < MOVES_PER_PARAMETER * K && points[0].value - points[K].value > SMALLEST_SPREAD; move++) {
    const [best, worst] = [points[0], points[K]];
    const centre = sizes.map((_, k) => points.slice(0, K).reduce((sum, { theta }) => sum + theta[k], 0) / K);
    const away = moved(centre, worst.theta, -1);
    const at = (length: number): Point => evaluate(moved(centre, away, length));
    const reflected = at(1);
    if (reflected.value > best.value) {
      points[K] = [reflected, at(2)].sort(bestFirst)[0];
    } else if (reflected.value > points[K - 1].value) {
      points[K] = reflected;
    } else {
      const contracted = at(reflected.value > worst.value ? 0.5 : -0.5);
      const shrunk = ({ theta }: Point): Point => evaluate(theta.map((value, k) => (value + best.theta[k]) / 2));
      if (contracted.value > Math.max(worst.value, reflected.value)) points[K] = contracted;
      else points = [best, ...points.slice(1).map(shrunk)];
    }
    points.sort(bestFirst);
  }
  return points[0];
}
