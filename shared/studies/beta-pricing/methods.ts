// The rows of a simulated cell.
import { ifFeasible } from "../common/left-out.js";
import type { Estimator, EstimatorMeasure, Methods } from "../../study/methods/types.js";
import type { Design } from "./design.js";
import { populationMoments } from "./draw.js";
import { type Estimation, type EstimatorName, ESTIMATORS } from "./estimators.js";
import { type Fits, fitsOf } from "./fits.js";
import { TESTS } from "./specification-tests.js";

const STANDARD_ERROR_MEASURES: EstimatorMeasure[] = ["asymptotic-se", "mean-se", "se-rmse", "coverage", "rejection"];
const QUANTILE_MEASURES: EstimatorMeasure[] = ["median-bias", "iqr", "decile-range"];
const ALL_MEASURES: EstimatorMeasure[] = [
  "truth",
  "mean",
  "bias",
  "relative-bias",
  "sd",
  "rmse",
  ...QUANTILE_MEASURES,
  ...STANDARD_ERROR_MEASURES,
];
/** For plain ML, which has no mean. */
const MEASURES_WITHOUT_MOMENTS: EstimatorMeasure[] = [
  "truth",
  ...QUANTILE_MEASURES,
  "asymptotic-se",
  "coverage",
  "rejection",
];

const EXTRAS: EstimatorName[] = ["ml-untruncated", "gmm1"];
/** A population has no months to weight by, and there GMM is the estimator that it starts from. */
const IN_POPULATION: Partial<Record<EstimatorName, EstimatorName>> = { gmm2: "gls", gmm1: "ml-untruncated" };
/** A true value below this is rounding error around zero. */
const SMALLEST_TRUTH = 1e-9;

/**
 * Noisy betas leave as many moments as overidentifying restrictions (Kinal 1980). Weighting by an estimated covariance
 * makes the error Student's t with T - K - N + P degrees of freedom. And the premia inherit the factors' own tails.
 */
function finiteMomentsOf(name: EstimatorName, { T, N, K, P, settings }: Design): number {
  const ofWeights = name === "ols" || name === "wls" ? Infinity : T - K - N + P - 1;
  const ofFactors = settings.distribution === "student-t" ? Math.ceil(settings.df) - 1 : Infinity;
  return Math.min(N - P, ofWeights, ofFactors);
}

export function simulatedMethods(design: Design): Methods<Fits> {
  const { quantities, settings } = design;
  const population = fitsOf(populationMoments(design), "truncated");
  const powerOf = settings["power-of"] === "none" ? undefined : settings["power-of"];
  function estimator(compute: Estimation, inPopulation: Estimation, measures: EstimatorMeasure[]): Estimator<Fits> {
    const { estimate, se } = inPopulation(population);
    const truth = estimate.map((value) => (Math.abs(value) < SMALLEST_TRUTH ? 0 : value));
    return { kind: "estimator", quantities, truth, asymptoticSe: se, compute, measures, powerOf };
  }

  const methods: Methods<Fits> = {};
  for (const name of Object.keys(ESTIMATORS) as EstimatorName[]) {
    const isExtra = EXTRAS.includes(name);
    if (isExtra && settings.extras === "none") continue;
    const { requires, compute, variants } = ESTIMATORS[name];
    const add = (method: string, ...parts: Parameters<typeof estimator>): void => {
      const finiteMoments = finiteMomentsOf(name, design);
      methods[method] = ifFeasible(requires(design), () => ({ ...estimator(...parts), finiteMoments }));
    };
    add(
      name,
      compute,
      ESTIMATORS[IN_POPULATION[name] ?? name].compute,
      isExtra ? MEASURES_WITHOUT_MOMENTS : ALL_MEASURES,
    );
    if (!variants) continue;
    add(`${name}-fama-macbeth`, variants["fama-macbeth"], compute, STANDARD_ERROR_MEASURES);
    add(`${name}-robust`, variants.robust, variants.robust, STANDARD_ERROR_MEASURES);
  }
  for (const [name, { requires, statistic, distribution }] of Object.entries(TESTS)) {
    methods[name] = ifFeasible(requires(design), () => ({
      kind: "statistic",
      criticalValue: distribution(design).criticalValue(0.05),
      level: 0.05,
      compute: (fits) => statistic(fits, design),
    }));
  }
  return methods;
}
