// Judges from a series' extreme draws whether the moments that an MCSE needs exist. The rule is mcgrid's own.
import { log } from "../../numerics/elementary.js";
import type { Extremes } from "./extremes.js";
import { effectiveDraws, type Moments } from "./moments.js";
import { firstIndex } from "../quantiles/ordered.js";

/** Below this no draw stands far enough out to matter, which spares most series the rest of the work. */
const MIN_KURTOSIS = 4.5;
/** Where a moment is missing, a handful of draws make up its estimate however many there are. */
const MAX_EFFECTIVE_DRAWS = 25;
const TAIL_SHARE = 0.1;
const MIN_TAIL_DRAWS = 8;
/** Twice the log likelihood ratio against an exponential tail, which passes it about once in 4,000. */
const MIN_EVIDENCE = 12;
/** Moment k exists if the shape is below 1/k. These lie a little lower, since the estimate has an error of its own. */
const SHAPE_WITHOUT = { fourth: 0.19, second: 0.45 };

interface ParetoFit {
  shape: number;
  evidence: number;
  /** The draws on the scale on which the fit makes them standard exponential. */
  residuals: Float64Array;
}

function meanOf(values: Float64Array): number {
  let sum = 0;
  for (const value of values) sum += value;
  return sum / values.length;
}

/** How far the draws of both tails lie from the centre, farthest first. The last is where the tails begin. */
function tailDistances(extremes: Extremes, { count, mean }: Moments): Float64Array {
  const kept = extremes.kept().sort();
  const inner = Math.min(extremes.perSide, kept.length >> 1) - 1;
  const [low, high] = [kept[inner], kept[kept.length - 1 - inner]];
  // One wild draw can carry the mean out into a tail.
  const centre = Math.min(high, Math.max(low, mean));
  const allKeptFrom = Math.max(high - centre, centre - low);
  const distances = new Float64Array(Math.min(kept.length, Math.floor(TAIL_SHARE * count) + 1));
  let found = 0;
  for (let first = 0, last = kept.length - 1; found < distances.length;) {
    const distance = centre - kept[first] > kept[last] - centre ? centre - kept[first++] : kept[last--] - centre;
    if (distance < allKeptFrom) break;
    distances[found++] = distance;
  }
  return distances.subarray(0, found);
}

/**
 * Fits the generalised Pareto distribution of Pickands (1975), whose survival function is (1 + θy)^(-1/shape), by
 * maximum likelihood over a grid of θ. Given θ, the shape is the mean of log(1 + θy).
 */
function fitPareto(excesses: Float64Array): ParetoFit {
  const mean = meanOf(excesses);
  let best: ParetoFit = { shape: 0, evidence: 0, residuals: excesses };
  // At θ = 0 the likelihood rises only if the excesses vary more than exponential ones, whose mean square is 2 mean².
  if (meanOf(excesses.map((excess) => excess * excess)) < 2.1 * mean * mean) return best;
  for (let theta = 0.05 / mean, shape = 0; shape < 20; theta *= shape < 1 ? 1.15 : 2) {
    const logs = excesses.map((excess) => log(1 + theta * excess));
    shape = meanOf(logs);
    const evidence = 2 * excesses.length * (log((theta * mean) / shape) - shape);
    if (evidence > best.evidence) best = { shape, evidence, residuals: logs.map((value) => value / shape) };
    else if (!(evidence > best.evidence - MIN_EVIDENCE)) break;
  }
  return best;
}

/**
 * Whether the farthest draws crowd together more than the fit allows, as those of a rare event or a mixture of normals
 * do. The k largest residuals exceed the next by a mean of k exponentials, which is held to a low point of its
 * distribution. Crowding does not count where the estimate of Hill (1975) finds those k draws heavy-tailed all the same.
 */
function overstatesFarTail(distances: Float64Array, { residuals }: ParetoFit): boolean {
  for (let k = 2; k < residuals.length; k *= 2) {
    // The cube root of the 0.1% point, or from 8 draws of the 1% point, as in Wilson and Hilferty (1931).
    const root = 1 - 1 / (9 * k) - (k < 8 ? 3.09 : 2.33) / (3 * Math.sqrt(k));
    const crowded = meanOf(residuals.subarray(0, k)) - residuals[k] < root * root * root;
    if (crowded && meanOf(distances.subarray(0, k).map((distance) => log(distance / distances[k]))) < 1 / 3)
      return true;
  }
  return false;
}

/** The shape of the longest tail that one Pareto distribution describes, or 0 if an exponential may describe it too. */
function tailShape(distances: Float64Array): number {
  const start = distances[distances.length - 1];
  // Discrete draws that tie with the start, to rounding, are not beyond it.
  const beyond = firstIndex(distances.length, (i) => distances[i] - start <= 1e-9 * start);
  const excesses = distances.subarray(0, beyond).map((distance) => distance - start);
  const bounded = distances[0] === distances[1];
  if (bounded || excesses.length < MIN_TAIL_DRAWS) return 0;
  const fit = fitPareto(excesses);
  if (fit.evidence < MIN_EVIDENCE) return 0;
  return overstatesFarTail(distances, fit) ? tailShape(distances.subarray(0, excesses.length / 2)) : fit.shape;
}

/** The lower of the second and fourth moments that the draws seem to lack, or Infinity. */
export function missingMoment(extremes: Extremes, moments: Moments): number {
  const { count, m2, m4 } = moments;
  if (!(m4 > MIN_KURTOSIS * m2 * m2)) return Infinity;
  const distances = tailDistances(extremes, moments);
  const shares = distances.map((distance) => (distance * distance * distance * distance) / (count * m4));
  if (shares.reduce((sum, share) => sum + share * share, 0) < 1 / MAX_EFFECTIVE_DRAWS) return Infinity;
  const shape = tailShape(distances);
  if (shape < SHAPE_WITHOUT.fourth) return Infinity;
  return shape >= SHAPE_WITHOUT.second && effectiveDraws(moments) < 2 * MAX_EFFECTIVE_DRAWS ? 2 : 4;
}
