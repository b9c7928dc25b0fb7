import { cr2Adjustment, cr2Variance } from "../../estimators/clusters/bell-mccaffrey.js";
import { cr1Correction, dfCorrection } from "../../estimators/clusters/cluster-covariance.js";
import type { AggregateRegressors } from "../../estimators/clusters/cluster-means.js";
import { twoStepAsymptoticVariance } from "../../estimators/clusters/cluster-two-step.js";
import { averagingWeights, byCluster } from "../../estimators/clusters/clusters.js";
import { variancesOf } from "../../estimators/clusters/fixed-regressors.js";
import { dot, type Matrix, standardNormal, studentT } from "../../numerics/index.js";
import type { OrReason } from "../common/left-out.js";
import type { Method, Methods } from "../../study/methods/types.js";
import { type Design, TWO_STEP_FAMILIES, type TwoStepFamily } from "./design.js";
import type { Sample } from "./sample.js";

const TRUE_SLOPE = 1;

/** An estimator of the slope, which several methods share. */
interface Slope {
  error(sample: Sample): number;
  asymptoticVariance: number;
}

/** One estimate of its variance. Without degrees of freedom, t is taken to be normal. */
interface Inference {
  variance(sample: Sample): number;
  factor?: number;
  df?: number;
}

/** The asymptotic variances that the paper's tables divide by. */
type Divisors = [name: string, variance: number][];

function slopeMethod(divisors: Divisors, { error, asymptoticVariance }: Slope, inference: Inference): Method<Sample> {
  const { variance, factor = 1, df } = inference;
  const constants = [
    { measure: "asymptotic-variance", value: asymptoticVariance },
    ...divisors.map(([name, over]) => ({ measure: `asymptotic-vs-${name}`, value: asymptoticVariance / over })),
  ];
  return {
    kind: "estimator",
    quantities: ["slope"],
    truth: TRUE_SLOPE,
    measures: ["truth", "mean", "bias", "sd", "rmse", "mean-se", "mean-variance", "coverage"],
    criticalValue: (df === undefined ? standardNormal : studentT(df)).criticalValue(0.05),
    level: 0.05,
    ratios: divisors.flatMap(([name, over]) => [
      { measure: `simple-vs-${name}`, of: "mse", over },
      { measure: `estimated-vs-${name}`, of: "mean-variance", over },
    ]),
    constants: constants.map((constant) => ({ quantity: "slope", ...constant })),
    compute: (sample) => ({
      estimate: TRUE_SLOPE + error(sample),
      se: Math.sqrt(factor * variance(sample)),
    }),
  };
}

function infeasible(reason: string, ...names: string[]): Methods<Sample> {
  return Object.fromEntries(names.map((name) => [name, { kind: "infeasible", reason }]));
}

/** w'Ωw, for the estimator w'y. */
function exactVariance({ panel }: Design, weights: Matrix): number {
  return variancesOf(panel.timesRoot(weights)).get(0);
}

/** The aggregate slope's weight on each row: its cluster's, shared equally. */
function rowWeights({ panel: { clusters } }: Design, { weights }: AggregateRegressors): Matrix {
  return byCluster(clusters, weights).timesEach(averagingWeights(clusters));
}

function olsMethods({ regressors }: Design, divisors: Divisors, asymptoticVariance: number): Methods<Sample> {
  const slope: Slope = { error: (sample) => sample.ols().estimate, asymptoticVariance };
  const method = (inference: Inference): Method<Sample> => slopeMethod(divisors, slope, inference);
  const clustered = (sample: Sample): number => sample.ols().clusterVariance;
  const { rows, columns } = regressors.basis;
  const cr2 = cr2Adjustment(regressors);
  return {
    ols: method({ variance: (sample) => sample.ols().classicalVariance, df: rows - columns }),
    "ols-white": method({ variance: (sample) => sample.ols().whiteVariance }),
    "ols-cluster": method({ variance: clustered }),
    "ols-cluster-df": method({ variance: clustered, ...dfCorrection(regressors) }),
    "ols-cr1": method({ variance: clustered, ...cr1Correction(regressors) }),
    "ols-cr2": Number.isNaN(cr2.df[0])
      ? { kind: "infeasible", reason: "the slope rests on clusters that are fitted exactly" }
      : method({ variance: (sample) => cr2Variance(regressors, cr2, sample.ols()).get(0), df: cr2.df[0] }),
  };
}

function aggregateMethods(means: OrReason<AggregateRegressors>, divisors: Divisors, variance: number): Methods<Sample> {
  if (typeof means === "string") return infeasible(means, "aggregate", "aggregate-white");
  const slope: Slope = { error: (sample) => sample.aggregate(means).estimate, asymptoticVariance: variance };
  return {
    aggregate: slopeMethod(divisors, slope, {
      variance: (sample) => sample.aggregate(means).classicalVariance,
      df: means.basis.rows - means.basis.columns,
    }),
    "aggregate-white": slopeMethod(divisors, slope, { variance: (sample) => sample.aggregate(means).whiteVariance }),
  };
}

function glsMethod(design: Design, divisors: Divisors): Method<Sample> {
  const asymptoticVariance = exactVariance(design, design.glsWeights);
  const error = ({ errors }: Sample): number => dot(design.glsWeights, errors);
  return slopeMethod(divisors, { error, asymptoticVariance }, { variance: () => asymptoticVariance });
}

function twoStepMethods(design: Design, divisors: Divisors, family: TwoStepFamily): Methods<Sample> {
  const instruments = design.instruments[family];
  if (typeof instruments === "string") return infeasible(instruments, family, `${family}-df`, `${family}-windmeijer`);
  const slope: Slope = {
    error: (sample) => sample.twoStep(instruments).estimate,
    asymptoticVariance: twoStepAsymptoticVariance(instruments, design.panel.timesRoot).get(0),
  };
  const plain = (sample: Sample): number => sample.twoStep(instruments).variance;
  const corrected = (sample: Sample): number => sample.twoStep(instruments).windmeijerVariance;
  const correction = dfCorrection(design.regressors);
  return {
    [family]: slopeMethod(divisors, slope, { variance: plain }),
    [`${family}-df`]: slopeMethod(divisors, slope, { variance: plain, ...correction }),
    [`${family}-windmeijer`]: slopeMethod(divisors, slope, { variance: corrected, ...correction }),
  };
}

export function methods(design: Design): Methods<Sample> {
  const { regressors, aggregate } = design;
  const olsVariance = exactVariance(design, regressors.weights);
  const aggregateVariance = typeof aggregate === "string" ? NaN : exactVariance(design, rowWeights(design, aggregate));
  const divisors: Divisors = [["ols", olsVariance]];
  if (typeof aggregate !== "string") divisors.unshift(["aggregate", aggregateVariance]);
  return Object.assign(
    olsMethods(design, divisors, olsVariance),
    aggregateMethods(aggregate, divisors, aggregateVariance),
    { gls: glsMethod(design, divisors) },
    ...TWO_STEP_FAMILIES.map((family) => twoStepMethods(design, divisors, family)),
  );
}
