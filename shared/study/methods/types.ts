// What a study does with each sample. The engine calls every method on its own, so that one's failure spares the rest.
import type { Matrix } from "../../numerics/linear/matrix.js";

/** One number for each of a method's quantities. A lone number serves a single quantity, or all of them as a setting. */
export type Values = number | ArrayLike<number> | Matrix;

/** q95 is the 95% quantile; q2.5 and q01 work too. */
export type QuantileMeasure = `q${number}`;

export interface Estimate {
  estimate: Values;
  se?: Values;
}

/** What an estimator makes of one sample: an estimate, an interval, or both. */
export interface EstimatorResult extends Partial<Estimate> {
  /** The ends of an interval of the study's own, which may be infinite. An empty one is from Infinity to -Infinity. */
  lower?: Values;
  upper?: Values;
  /** Intervals and tests that are made from `se` then follow Student's t. It may vary with the sample. */
  df?: Values;
}

/** What sets the critical values of a method. */
export interface Tested {
  level?: number;
  criticalValue?: Values;
  /** By level, in percent, for rejection10, coverage90 and the like: { 10: 2.71, 5: 3.84, 1: 6.63 }. */
  criticalValues?: Readonly<Record<number, Values>>;
}

/** A row that needs no simulation, such as degrees of freedom. */
export interface Constant {
  quantity: string;
  measure: string;
  value: number;
}

interface Common {
  constants?: readonly Constant[];
}

export type EstimatorMeasure =
  | "truth"
  | "mean"
  | "bias"
  | "relative-bias"
  | "sd"
  | "mse"
  | "rmse"
  | "mae"
  | "median-bias"
  | "iqr"
  | "decile-range"
  | "asymptotic-se"
  | "mean-se"
  | "mean-variance"
  | "se-rmse"
  | "model-se"
  | "model-se-error"
  | "relative-precision"
  | "mse-ratio"
  | IntervalMeasure;

/** A number is a level in percent: coverage90, rejection2.5. */
export type IntervalMeasure =
  | "coverage"
  | `coverage${number}`
  | "rejection"
  | `rejection${number}`
  | "bias-eliminated-coverage"
  | "interval-width"
  | "unbounded";

export interface Estimator<Sample> extends Common, Tested {
  kind: "estimator";
  quantities: readonly string[];
  truth: Values;
  compute(sample: Sample): EstimatorResult;
  /** By default: truth, mean, bias, sd, rmse, mae, median-bias, iqr, decile-range, mean-se, coverage and rejection. */
  measures?: readonly EstimatorMeasure[];
  /** The value that `rejection` tests; zero by default. */
  nullValue?: Values;
  /** Of the interval and the test: 0.1 and 0.9 both mean a 90% interval and a test at 10%. 0.05 by default. */
  level?: number;
  /** For the interval and the test, in place of the standard normal's at `level`. */
  criticalValue?: Values;
  /** The degrees of freedom of Student's t, unless `compute` returns them. */
  df?: Values;
  /** The method that relative-precision and mse-ratio compare with. Given one, they are among the default measures. */
  baseline?: string;
  /** @internal What `compute` returns, where that is known beforehand. */
  knownFields?: { estimate: boolean; se: boolean; interval: boolean };
  /** What asymptotic-se and se-rmse refer to. */
  asymptoticSe?: Values;
  /** How many of the estimator's moments are finite. Rows that need more are flagged. By default the draws decide. */
  finiteMoments?: number;
  /** Rows that divide the mean squared error or the mean estimated variance by a constant. */
  ratios?: readonly { measure: string; of: "mse" | "mean-variance"; over: Values }[];
  /** Adds size-adjusted-power for this quantity, with critical values from the study's `drawNull`. */
  powerOf?: string;
}

export type StatisticMeasure =
  "rejection" | `rejection${number}` | "mean" | "sd" | "median" | "iqr" | "decile-range" | QuantileMeasure;

/** A test statistic, a p-value, or any other number whose distribution is wanted. */
export interface Statistic<Sample> extends Common, Tested {
  kind: "statistic";
  /** ["model"] by default. */
  quantities?: readonly string[];
  compute(sample: Sample): Values;
  /** The test rejects beyond it. */
  criticalValue?: Values;
  /** The nominal level of that test, such as 0.05. It changes no figure; charts mark it. */
  level?: number;
  /** Where it rejects: above the critical value (the default), below it, or above it in absolute value. */
  tail?: Tail;
  /** By default: rejection (given a critical value, else mean and sd), and the tail's 10%, 5% and 1% points. */
  measures?: readonly StatisticMeasure[];
  finiteMoments?: number;
}

export type Tail = "upper" | "lower" | "both";

export interface BootstrapCommon extends Common {
  /** "interpolated" is R's type 7, the default; "order-statistic" is the ceil(q B)-th smallest draw. */
  quantileRule?: "interpolated" | "order-statistic";
  /** The replications are all the possible draws, so that the p-value is a plain share and no row has an MCSE. */
  exhaustive?: boolean;
}

/** Rows: statistic, the tail's 10%, 5% and 1% points, and bootstrap-p-value. */
export interface BootstrapTest<Sample> extends BootstrapCommon {
  kind: "bootstrap-test";
  quantities?: readonly string[];
  /** The statistic on the data. */
  observed: Values;
  compute(sample: Sample): Values;
  tail?: Tail;
}

export type CoefficientMeasure =
  "estimate" | "t" | "bootstrap-p-value" | "ci-lower" | "ci-upper" | "bootstrap-se" | QuantileMeasure;

/** The percentile-t bootstrap: t* = (estimate* - centre) / se*. Quantile rows are those of |t*|. */
export interface BootstrapCoefficients<Sample> extends BootstrapCommon {
  kind: "bootstrap-coefficients";
  quantities: readonly string[];
  /** The estimates and standard errors on the data. */
  observed: Required<Estimate>;
  /** The value that the observed t tests; zero by default. */
  nullValue?: Values;
  /** Of the interval: 0.1 and 0.9 both mean 90%. 95% by default. */
  level?: number;
  /** The true value in the bootstrap's population; the observed estimate by default. */
  centre?: Values;
  compute(sample: Sample): Required<Estimate>;
  /** By default: estimate, q90, q95, q99, bootstrap-p-value, ci-lower, ci-upper and bootstrap-se. */
  measures?: readonly CoefficientMeasure[];
  /** bootstrap-se is the draws' sd (the default), or their root mean square about the centre. */
  spread?: "sd" | "about-centre";
  /** @internal The study gave no standard errors, so each is taken as 1, which makes this the basic bootstrap. */
  basic?: boolean;
  /** @internal Another interval than the percentile-t, for ci-lower and ci-upper. */
  ciRule?: { kind: "basic" | "percentile" } | { kind: "bca"; acceleration: Values };
}

/** Rows about the design itself. */
export interface Constants extends Common {
  kind: "constants";
}

/** A method that this cell does not allow. It has no rows, and a note gives the reason. */
export interface Infeasible {
  kind: "infeasible";
  /** The numbers and the requirement, such as "it needs T > N + K, and T = 40, N = 48, K = 1". */
  reason: string;
  /** Another method, which stands for this one in the note when both are left out. */
  variantOf?: string;
}

export type Method<Sample> =
  | Estimator<Sample>
  | Statistic<Sample>
  | BootstrapTest<Sample>
  | BootstrapCoefficients<Sample>
  | Constants
  | Infeasible;

export type Methods<Sample> = Record<string, Method<Sample>>;
