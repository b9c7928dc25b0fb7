// One sample's comparison of the two models, and the tests that apply to it, for simulated and real data alike.
import { alphaDifference } from "../../estimators/model-pairs/alpha-difference.js";
import {
  type Difference,
  jointStatistic,
  largestIndividualStatistic,
  reducedRankStatistic,
} from "../../estimators/model-pairs/difference-tests.js";
import {
  directionStatistic,
  extraAlphasStatistic,
  extraLoadingsStatistic,
} from "../../estimators/model-pairs/extra-factor-tests.js";
import { differenceRank } from "../../estimators/model-pairs/general-factors.js";
import type { JointFit, ModelPair, Overlap } from "../../estimators/model-pairs/model-pair.js";
import { once } from "../../estimators/once.js";
import { chiSquare, type Distribution, fisherF } from "../../numerics/index.js";

export interface Shape {
  T: number;
  N: number;
  overlap: Overlap;
  lags: number;
  general: "none" | "ols" | "gls";
}

/** Each part is computed on first use. The last three exist only for nested models of excess-return factors. */
export interface Comparison {
  difference(): Difference;
  joint(): number;
  maxIndividual(): number;
  extraAlphas(): number;
  extraLoadings(): number;
  direction(): number;
}

export type GeneralComparison = Pick<Comparison, "difference" | "joint" | "maxIndividual">;

export function tradedComparison(pair: () => ModelPair, fit: () => JointFit, lags: number): Comparison {
  const difference = once(() => alphaDifference(pair(), fit(), lags));
  return {
    difference,
    joint: () => jointStatistic(difference()),
    maxIndividual: () => largestIndividualStatistic(difference()),
    extraAlphas: once(() => extraAlphasStatistic(pair(), lags)),
    extraLoadings: once(() => extraLoadingsStatistic(pair(), fit(), lags)),
    direction: once(() => directionStatistic(pair(), fit())),
  };
}

export function generalComparison(difference: () => Difference, { N, overlap }: Shape): GeneralComparison {
  return {
    difference,
    joint: once(() => reducedRankStatistic(difference(), differenceRank(N, overlap))),
    maxIndividual: () => largestIndividualStatistic(difference()),
  };
}

export interface Test<Sample> {
  statistic(sample: Sample): number;
  distribution: Distribution;
  /** The statistic is the largest of this many, so that Bonferroni's bound applies. */
  largestOf?: number;
}

export function pValueOf({ distribution, largestOf = 1 }: Test<never>, statistic: number): number {
  return Math.min(1, largestOf * distribution.pValue(statistic));
}

export function isNested({ onlyFirst }: Overlap): boolean {
  return onlyFirst === 0;
}

/** The tests of d itself, which every comparison has. */
export function differenceTests({ N, overlap, general }: Shape): Record<string, Test<GeneralComparison>> {
  const joint = (df: number): Test<GeneralComparison> => ({
    statistic: (sample) => sample.joint(),
    distribution: chiSquare(df),
  });
  const smallerModel = overlap.common + Math.min(overlap.onlyFirst, overlap.onlySecond);
  return {
    joint: joint(general === "none" ? N : differenceRank(N, overlap)),
    ...(general !== "none" && !isNested(overlap) && { "joint-paper-df": joint(N - smallerModel) }),
    "max-individual": { statistic: (sample) => sample.maxIndividual(), distribution: chiSquare(1), largestOf: N },
  };
}

export const NESTED_TESTS = ["extra-alphas", "extra-loadings", "direction"] as const;
export type NestedTest = (typeof NESTED_TESTS)[number];

/** Rules that reject when extra-alphas and one more test both do. */
export const RULES = { "two-test": "extra-loadings", union: "direction" } as const;

export function nestedTests({ T, N, overlap }: Shape): Record<NestedTest, Test<Comparison>> {
  const M = overlap.onlySecond;
  const L = overlap.common + M;
  return {
    "extra-alphas": { statistic: (sample) => sample.extraAlphas(), distribution: chiSquare(M) },
    "extra-loadings": { statistic: (sample) => sample.extraLoadings(), distribution: chiSquare(N * M) },
    direction: { statistic: (sample) => sample.direction(), distribution: fisherF(N, T - L - N) },
  };
}

/** Why a test of nested models cannot run, if it cannot. */
export function obstacleTo(test: NestedTest, { T, N, overlap, general }: Shape): string | undefined {
  if (general !== "none") return "they need factors that are excess returns, not general ones";
  if (!isNested(overlap)) return "they need nested models";
  const M = overlap.onlySecond;
  if (test === "extra-loadings" && N * M >= T) {
    return `they need T > N M for M extra factors, and T = ${T}, N = ${N}, M = ${M}`;
  }
  return undefined;
}
