import { InputError } from "../../errors.js";
import { cr2Adjustment, cr2Variance } from "../../estimators/clusters/bell-mccaffrey.js";
import {
  type ClusteredRegressors,
  type ClusterScores,
  clusterScores,
  cr1Correction,
  dfCorrection,
} from "../../estimators/clusters/cluster-covariance.js";
import type { AggregateRegressors } from "../../estimators/clusters/cluster-means.js";
import {
  type ClusterInstruments,
  clusterTwoStep,
  type FirstStep,
  firstStep,
  windmeijerVariance,
} from "../../estimators/clusters/cluster-two-step.js";
import { arrangeRows } from "../../estimators/clusters/clusters.js";
import { fitFixed, type FixedFit } from "../../estimators/clusters/fixed-regressors.js";
import { centred } from "../../estimators/regression.js";
import { dot, Matrix, studentT, withScratch } from "../../numerics/index.js";
import { listed } from "../../wording.js";
import { defineEstimate } from "../../study/define-study.js";
import type { EstimateRow, Note } from "../../study/study.js";
import { namedRows, tTest } from "../common/estimate-rows.js";
import { LeftOut, type OrReason } from "../common/left-out.js";
import { names, optional } from "../../study/parameters.js";
import { feasibleAggregate, feasibleInstruments, feasiblePolynomial, tooFewClusters } from "./feasibility.js";
import { degree } from "./parameters.js";
import { CONSTANT, fitsExactly, loadPanel, type PanelData, panelRegression, recordOptions } from "./data.js";

/** One method's coefficients. */
interface Fitted {
  estimate: Matrix;
  /** By the measure that is their root. */
  variances: Record<string, Matrix | undefined>;
  /** The variances behind t, and each coefficient's degrees of freedom, which are NaN if it cannot be tested. */
  tested: Matrix;
  df(coefficient: number): number;
}

function fittedRows(method: string, quantities: string[], { estimate, variances, tested, df }: Fitted): EstimateRow[] {
  return quantities.flatMap((quantity, j) => {
    const errors = Object.entries(variances).map(([name, variance]) => [name, variance && Math.sqrt(variance.get(j))]);
    const test = Number.isNaN(df(j)) ? {} : tTest(estimate.get(j), Math.sqrt(tested.get(j)), studentT(df(j)));
    return namedRows(method, quantity, { estimate: estimate.get(j), ...Object.fromEntries(errors), ...test });
  });
}

function fittedOls(regressors: ClusteredRegressors, fit: FixedFit, { variance }: ClusterScores): Fitted {
  const cr2 = cr2Adjustment(regressors);
  const tested = cr2Variance(regressors, cr2, fit);
  const variances = {
    se: fit.classicalVariance,
    "se-white": fit.whiteVariance,
    "se-cluster": variance,
    "se-cluster-df": tooFewClusters(regressors) ? undefined : variance.scaled(dfCorrection(regressors).factor),
    "se-cr1": variance.scaled(cr1Correction(regressors).factor),
    "se-cr2": tested,
  };
  return { estimate: fit.estimate, variances, tested, df: (j) => cr2.df[j] };
}

function fittedAggregate(means: OrReason<AggregateRegressors>, y: Matrix): OrReason<Fitted> {
  if (typeof means === "string") return means;
  const fit = fitFixed(means, means.meansOf(y));
  const tested = fit.classicalVariance;
  const variances = { se: tested, "se-white": fit.whiteVariance };
  return { estimate: fit.estimate, variances, tested, df: () => means.basis.rows - means.basis.columns };
}

function fittedTwoStep(instruments: OrReason<ClusterInstruments>, first: FirstStep): OrReason<Fitted> {
  if (typeof instruments === "string") return instruments;
  const second = clusterTwoStep(instruments, first);
  const { estimate, variance } = second;
  const { factor, df } = dfCorrection(instruments.regressors);
  const tested = windmeijerVariance(instruments, first, second).scaled(factor);
  const variances = { se: variance, "se-df": variance.scaled(factor), "se-windmeijer": tested };
  return { estimate, variances, tested, df: () => df };
}

function estimateAll(data: PanelData & { degree: number }, { note }: { note: Note }): EstimateRow[] {
  const { y, x, regressors } = panelRegression(data);
  if (data.x.names.includes(CONSTANT))
    throw new InputError(`The results keep the name "${CONSTANT}" for the intercept. Rename that column.`);
  const quantities = [CONSTANT, ...data.x.names];
  const fit = fitFixed(regressors, y);
  const scores = clusterScores(regressors, fit);
  const ols = fittedOls(regressors, fit, scores);
  const deviations = centred(y);
  const r2 = 1 - dot(fit.residuals, fit.residuals) / dot(deviations, deviations);
  const rows = [...fittedRows("ols", quantities, ols), ...namedRows("ols", "model", { r2 })];

  const leftOut = new LeftOut();
  const shortage = tooFewClusters(regressors);
  if (shortage) leftOut.add("se-cluster-df", shortage);
  function add(method: string, compute: () => OrReason<Fitted>): void {
    const rowsOrReason = (): OrReason<EstimateRow[]> => {
      const fitted = compute();
      return typeof fitted === "string" ? fitted : fittedRows(method, quantities, fitted);
    };
    rows.push(...leftOut.attempt(method, undefined, () => withScratch(rowsOrReason)));
  }
  function givenInstruments(): OrReason<ClusterInstruments> {
    const candidates = centred(arrangeRows(regressors.clusters, Matrix.fromColumns(data.instruments.values)));
    const instruments = feasibleInstruments(regressors, candidates);
    const dropped = typeof instruments === "string" ? [] : instruments.dropped.map((j) => data.instruments.names[j]);
    if (dropped.length > 0)
      note(`Dropped from --instruments, as collinear with the regressors and earlier instruments: ${listed(dropped)}.`);
    return instruments;
  }
  const first = firstStep(regressors, fit, scores);
  add("aggregate", () => fittedAggregate(feasibleAggregate(regressors), y));
  add("cragg-polynomial", () => fittedTwoStep(feasiblePolynomial(regressors, x, data.degree), first));
  if (data.instruments.names.length > 0) add("cragg", () => fittedTwoStep(givenInstruments(), first));

  note(
    "t and p-value use se-cr2 for ols, se for aggregate and se-windmeijer for the two-step methods. " +
      "se-cr1, se-cr2 and se-windmeijer are later corrections, not Froot's.",
  );
  const untested = quantities.filter((_, j) => Number.isNaN(ols.df(j)));
  if (untested.length > 0)
    note(`No ols test of ${listed(untested)}: each cluster's part is fitted exactly, so the cluster variance is zero.`);
  if (fitsExactly(y, fit.residuals))
    note(`The regressors fit ${data.y.names[0]} exactly, so the standard errors and tests are rounding error.`);
  leftOut.report(note);
  return rows;
}

export const estimate = defineEstimate({
  input: "records",
  options: {
    ...recordOptions,
    instruments: optional(names({ description: "further exogenous columns, for the method cragg" })),
    degree,
  },
  example: "--data examples/data/panel.csv --y y --x x1,x2 --cluster industry,year --instruments z1",
  view: {
    measures: ["estimate", "se", "se-cluster", "se-cr2", "se-windmeijer", "t", "df", "p-value"],
    rows: ["method", "quantity"],
    columns: ["measure"],
  },
  load: async (options, context) => ({ ...(await loadPanel(options, context)), degree: options.degree }),
  compute: estimateAll,
});
