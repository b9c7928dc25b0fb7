// Checks of the data, fits and covariance options that estimators take.
import { type CovarianceOptions, type Dependence, isListOfLabels } from "../estimators/covariance/covariance.js";
import type { TestedFit, WaldOptions } from "../estimators/covariance/wald.js";
import { Matrix, type Numbers } from "../numerics/index.js";
import { count, type Kind, labels, listOf, matrix, optional, vector } from "./kinds.js";

export function equallyLong(first: Matrix, second: Matrix, third: Matrix = second): string | undefined {
  const other = first.rows === second.rows ? third : second;
  if (first.rows === other.rows) return undefined;
  return `it cannot take ${first.rows} rows in one argument and ${other.rows} in another. Each row is an observation.`;
}

const labelLists = listOf(labels);

const clusterings: Kind = (value) => {
  if (!isListOfLabels(value)) return labels(value);
  if (value.length <= 2) return labelLists(value);
  return `holds ${value.length} lists. Give a label for each row, or [first, second] for two-way clustering.`;
};

export const DEPENDENCE = { clusters: optional(clusterings), lags: optional(count) };

export function dependenceFault({ clusters, lags }: Dependence = {}): string | undefined {
  return clusters && lags !== undefined ? "give clusters or lags, not both." : undefined;
}

export function covarianceFault(options: CovarianceOptions = {}): string | undefined {
  const { type, clusters, lags, absorbed } = options;
  if (type === undefined) return dependenceFault(options);
  if (type.startsWith("CR") !== (clusters !== undefined))
    return clusters
      ? `${type} would ignore the clusters. Use CR0 to CR3.`
      : `${type} needs clusters, a label for each row.`;
  if ((type === "newey-west") !== (lags !== undefined))
    return lags === undefined ? "newey-west needs lags." : `${type} would ignore the lags. Use newey-west.`;
  if (absorbed && /[23]$/.test(type))
    return `${type} needs the leverages of the absorbed effects. Put their dummies in x, and leave out absorbed.`;
  return undefined;
}

/** The fields that a covariance can be made from, in the order in which they are looked for. */
const FIT_FIELDS = [
  ["scores", "bread"],
  ["weights", "residuals"],
  ["regressors", "residuals", "bread"],
  ["logLikelihood"],
];

export const fit: Kind = (value) => {
  const given = Object(value) as Record<string, Matrix>;
  const fields = FIT_FIELDS.find((names) => names.every((name) => name in given));
  if (!fields) return "must be the whole result of an estimator such as ols or glm, or { scores, bread }.";
  for (const name of fields[0] === "logLikelihood" ? ["bread"] : fields) {
    const fault = matrix(given[name]);
    if (fault) return `has a field ${name} that ${fault}`;
  }
  if (fields[0] !== "scores" || given.scores.columns === given.bread.columns) return undefined;
  return `has scores with ${given.scores.columns} columns, and a bread with ${given.bread.columns}. Give a row of scores for each observation.`;
};

export const testedFit: Kind = (value) => {
  const { estimate } = Object(value) as Partial<TestedFit>;
  if (estimate === undefined) return "must be the result of an estimator such as ols, or { estimate, covariance }.";
  const fault = vector(estimate);
  return fault && `has a field estimate that ${fault}`;
};

const positions = listOf(count);

export const restrictions: Kind = (value) => (value instanceof Matrix ? matrix(value) : positions(value));

export function waldFault(tested: TestedFit, given: Numbers | Matrix, settings: WaldOptions = {}): string | undefined {
  const { covariance = tested.covariance, nullValue = 0 } = settings;
  const K = tested.estimate.rows;
  // Only for a likelihood is the bread a covariance.
  const hasOnlyScores = "scores" in tested && !("logLikelihood" in tested);
  if (covariance === undefined && (fit(tested) || hasOnlyScores))
    return "the fit has no covariance. Give one, as { covariance }.";
  if (covariance !== undefined && (matrix(covariance) || covariance.rows !== K || covariance.columns !== K))
    return `covariance must be a ${K}×${K} matrix, with a row and a column for each coefficient.`;
  if (given instanceof Matrix && given.columns !== K)
    return `a matrix of restrictions needs a column for each of the ${K} coefficients, and is ${given.rows}×${given.columns}. For positions, pass an array.`;
  if (!(given instanceof Matrix) && given.some((position, i) => position >= K || given.indexOf(position) < i))
    return `an array of restrictions holds different positions from 0 to ${K - 1}, not [${given.join(", ")}]. For the weights of Rb = r, pass Matrix.fromRows.`;
  const q = given instanceof Matrix ? given.rows : given.length;
  if (q === 0) return "restrictions is empty.";
  if (typeof nullValue === "number") return undefined;
  const fits = nullValue instanceof Matrix ? nullValue.rows === q && nullValue.columns === 1 : nullValue.length === q;
  return fits ? undefined : `nullValue must be one number, or one for each of the ${q} restrictions.`;
}
