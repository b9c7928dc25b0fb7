// Whether a published figure and ours can be two Monte Carlo estimates of the same number.
import { studentT } from "../../shared/numerics/distributions.js";
import type { Row } from "../../shared/result.js";
import { Z_95 } from "../../shared/summary/measures.js";
import type { PublishedFigure } from "./published.js";

export type Printed = Pick<PublishedFigure, "printed" | "replications">;

export interface Agreement {
  /** Ours less the published figure, beyond its rounding, in standard errors of the difference. */
  gap: number | null;
  /** Two-sided, of the hypothesis that they estimate the same number. */
  pValue: number;
}

/** Half a unit of the last printed digit. */
export function roundingOf(printed: string): number {
  const [, decimals = "", exponent = "0"] = /(?:\.(\d*))?(?:e([+-]?\d+))?$/i.exec(printed) ?? [];
  return 0.5 * 10 ** (Number(exponent) - decimals.length);
}

/** Fisher's exact test that two counts share a probability: twice the smaller hypergeometric tail. */
export function fisherExact(hits: number, count: number, otherHits: number, otherCount: number): number {
  const total = hits + otherHits;
  const [least, most] = [Math.max(0, total - otherCount), Math.min(count, total)];
  const logWeights = [0];
  for (let k = least; k < most; k++) {
    const ratio = ((count - k) * (total - k)) / ((k + 1) * (otherCount - total + k + 1));
    logWeights.push(logWeights[k - least] + Math.log(ratio));
  }
  const peak = logWeights.reduce((a, b) => Math.max(a, b));
  const mass = (from: number, to: number): number =>
    logWeights.slice(from - least, to - least + 1).reduce((sum, weight) => sum + Math.exp(weight - peak), 0);
  return Math.min(1, (2 * Math.min(mass(least, hits), mass(hits, most))) / mass(least, most));
}

const TAILS: Record<string, number> = { median: 0.5, "median-bias": 0.5, iqr: 0.25, "decile-range": 0.1 };

/**
 * An MCSE is an estimate too, with these degrees of freedom. A quantile's rests on the m draws between its binomial bounds
 * and is worth m / 2. A moment's is worth 2n / (kurtosis - 1), here with the kurtosis of a squared normal error, 15.
 */
function degreesOfFreedom({ measure, quantiles, n = 0 }: Row): number {
  const tail = TAILS[measure] ?? (/^q\d/.test(measure) ? Number(measure.slice(1)) / 100 : 0.05);
  return quantiles ? Z_95 * Math.sqrt(n * tail * (1 - tail)) : n / 7;
}

/** Below this an MCSE is too rough to test with: 42 replications for a moment, about 200 for a 95% point. */
const MIN_DEGREES_OF_FREEDOM = 6;

/** False if the run was too short for this figure's MCSE to be trusted. A share needs none, and a constant has none. */
export function isTestable(row: Row): boolean {
  const isConstant = row.mcse === 0 && !row.quantiles;
  return row.interval !== undefined || isConstant || degreesOfFreedom(row) >= MIN_DEGREES_OF_FREEDOM;
}

/** Of the numbers that round to the printed one, the nearest to `value`. */
function nearestTo(value: number, printed: string): number {
  const rounding = roundingOf(printed) * (1 + 1e-9);
  return Math.min(Number(printed) + rounding, Math.max(Number(printed) - rounding, value));
}

/** A calibrated figure is near if ours is within this share of it, or within this many standard errors. */
export const NEAR = { share: 0.1, errors: 3 };

export function isNear(figure: Printed, row: Row): boolean {
  if (row.value === null) return false;
  const nearest = nearestTo(row.value, figure.printed);
  if (Math.abs(row.value - nearest) <= NEAR.share * Math.abs(nearest)) return true;
  const gap = isTestable(row) && !row.unstable ? agreement(figure, row)?.gap : undefined;
  return Math.abs(gap ?? Infinity) <= NEAR.errors;
}

/** Undefined if ours has no value or no MCSE. */
export function agreement({ printed, replications }: Printed, row: Row): Agreement | undefined {
  const { value, mcse, n = 0, interval } = row;
  if (value === null || mcse === null || mcse === undefined) return undefined;
  const nearest = nearestTo(value, printed);
  const difference = value - nearest;
  if (difference === 0) return { gap: 0, pValue: 1 };

  // The MCSE of a share vanishes at 0 and 1, so shares are compared as counts.
  if (interval && replications) {
    const hits = Math.round(value * n);
    const publishedHits = Math.min(replications, Math.max(0, Math.round(nearest * replications)));
    const pooled = (value * n + nearest * replications) / (n + replications);
    return {
      gap: difference / Math.sqrt(pooled * (1 - pooled) * (1 / n + 1 / replications)),
      pValue: fisherExact(publishedHits, replications, hits, n),
    };
  }
  // The paper's error is ours, scaled to its number of replications.
  const error = interval
    ? Math.sqrt((nearest * (1 - nearest)) / n)
    : mcse * Math.sqrt(1 + n / (replications ?? Infinity));
  if (!(error > 0)) return { gap: null, pValue: 0 };
  return { gap: difference / error, pValue: studentT(degreesOfFreedom(row)).pValue(difference / error) };
}
