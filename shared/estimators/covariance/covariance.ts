// Sandwich covariances, after Zeileis (2006). A fit gives each observation's influence, its score times the bread, and a
// type of covariance says which products of influences are summed, and with what factor.
import { UsageError } from "../../numerics/failure.js";
import {
  crossProduct,
  dot,
  gram,
  independentColumns,
  type Matrix,
  multiply,
  multiplyTransposed,
} from "../../numerics/index.js";
import type { Groups, Labels } from "../../numerics/series/groups.js";
import { clustersFrom, intersection, membersOf } from "../clusters/labels.js";
import { longRunCovariance } from "../long-run-covariance.js";
import { inflatedGroups, inflatedRows, inverse, inverseRoot, type Projected } from "./leverage.js";

export const COVARIANCE_TYPES = [
  ...(["classical", "HC0", "HC1", "HC2", "HC3"] as const),
  ...(["CR0", "CR1", "CR2", "CR3", "newey-west"] as const),
];

export type CovarianceType = (typeof COVARIANCE_TYPES)[number];

/** How observations depend on each other. With neither field, they do not. */
export interface Dependence {
  /** A label for each row, or two such lists for two-way clustering. */
  clusters?: Labels | readonly Labels[];
  /** Of the Newey-West covariance. */
  lags?: number;
}

export interface CovarianceOptions extends Dependence {
  /** By default CR1 with `clusters`, newey-west with `lags`, and otherwise the covariance behind the fit's `se`. */
  type?: CovarianceType;
  /** Fixed effects that were swept out of the data. They count in K, as their dummies would. */
  absorbed?: number;
}

/** The estimate's error is about Σ w_i e_i, for the rows w_i of the weights, which for least squares are X(X'X)⁻¹. */
type LinearFit = { residuals: Matrix; covariance?: Matrix } & (
  { regressors: Matrix; bread: Matrix } | { weights: Matrix; bread?: Matrix }
);

/** The estimate's error is about bread × Σ s_i, for the rows s_i of the scores. */
type ScoredFit = {
  bread: Matrix;
  scores?: Matrix;
  /** The last weighted least squares step of a generalised linear model, which has the leverages. */
  working?: { regressors: Matrix; residuals: Matrix };
};

export type Fit = LinearFit | ScoredFit;

function isLinear(fit: Fit): fit is LinearFit {
  return "residuals" in fit && !("scores" in fit);
}

function weightsOf(fit: LinearFit): Matrix {
  return "weights" in fit ? fit.weights : multiply(fit.regressors, fit.bread);
}

function influencesOf(fit: Fit): Matrix {
  if (isLinear(fit)) return weightsOf(fit).timesEach(fit.residuals);
  if (fit.scores) return multiplyTransposed(fit.scores, fit.bread);
  throw new UsageError(
    "a robust covariance needs scores. Have the log-likelihood return each observation's term, not their sum",
  );
}

function projected(fit: Fit, type: CovarianceType): Projected {
  const linear = isLinear(fit) ? fit : fit.working && { ...fit.working, bread: fit.bread };
  if (!linear) throw new UsageError(`${type} needs leverages, which only a regression has. Use ${type.slice(0, 2)}1`);
  const weights = weightsOf(linear);
  const { basis } = independentColumns("regressors" in linear ? linear.regressors : weights, 0);
  return { basis, contrasts: crossProduct(basis, weights), residuals: linear.residuals };
}

/** n - K, or NaN if nothing is left to estimate a variance from. */
function freedom(rows: number, coefficients: number): number {
  return rows > coefficients ? rows - coefficients : NaN;
}

function classical(fit: Fit, absorbed: number): Matrix {
  if (!isLinear(fit)) return fit.bread.copy();
  const { residuals, bread = gram(weightsOf(fit)) } = fit;
  return bread.scaled(dot(residuals, residuals) / freedom(residuals.rows, bread.rows + absorbed));
}

/** G/(G - 1) (n - 1)/(n - K). When each row is a cluster it is HC1's n/(n - K). */
export function cr1Factor(clusters: number, rows: number, coefficients: number): number {
  return ((clusters / (clusters - 1)) * (rows - 1)) / freedom(rows, coefficients);
}

export function isListOfLabels(clusters: unknown): clusters is readonly Labels[] {
  return Array.isArray(clusters) && typeof clusters[0] === "object";
}

/** Two ways are the sum of each, less their intersection (Cameron, Gelbach and Miller 2011). */
function overClusters(clusters: Labels | readonly Labels[], rows: number, oneWay: (groups: Groups) => Matrix): Matrix {
  const [a, b] = (isListOfLabels(clusters) ? clusters : [clusters]).map((labels) => clustersFrom(labels, rows));
  if (!b) return oneWay(a);
  const both = oneWay(a).plus(oneWay(b));
  return both.minus(oneWay(intersection(a, b)));
}

/** The variance of the sum of the rows, which are not centred, with no small-sample factor. */
export function varianceOfSum(rows: Matrix, { clusters, lags = 0 }: Dependence): Matrix {
  if (clusters) return overClusters(clusters, rows.rows, (groups) => gram(groups.sums(rows)));
  return longRunCovariance(rows, lags).scaled(rows.rows);
}

/** The K × K covariance of a fit's estimate. docs/estimators.md gives each type's equivalent in R. */
export function covarianceOf(fit: Fit, options: CovarianceOptions = {}): Matrix {
  const { clusters = [], lags, absorbed = 0 } = options;
  const type = options.type ?? (options.clusters ? "CR1" : lags === undefined ? undefined : "newey-west");
  switch (type) {
    case undefined:
      return isLinear(fit) && fit.covariance ? fit.covariance.copy() : classical(fit, absorbed);
    case "classical":
      return classical(fit, absorbed);
    case "HC0":
    case "CR0":
    case "newey-west":
      return varianceOfSum(influencesOf(fit), options);
    case "HC1": {
      const influences = influencesOf(fit);
      return gram(influences, influences.rows / freedom(influences.rows, influences.columns + absorbed));
    }
    case "CR1": {
      const influences = influencesOf(fit);
      const [n, K] = [influences.rows, influences.columns + absorbed];
      return overClusters(clusters, n, (groups) => gram(groups.sums(influences), cr1Factor(groups.count, n, K)));
    }
    case "HC2":
    case "HC3":
      return gram(inflatedRows(projected(fit, type), type === "HC2" ? inverseRoot : inverse));
    case "CR2":
    case "CR3": {
      const parts = projected(fit, type);
      return overClusters(clusters, parts.basis.rows, (groups) =>
        type === "CR2"
          ? gram(inflatedGroups(parts, membersOf(groups), inverseRoot))
          : gram(inflatedGroups(parts, membersOf(groups), inverse), (groups.count - 1) / groups.count),
      );
    }
  }
}
