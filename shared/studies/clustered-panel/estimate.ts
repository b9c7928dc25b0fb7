import { InputError } from "../../errors.js";
import { cr2Adjustment, cr2Variance } from "../../estimators/clusters/bell-mccaffrey.js";
import { cr1Correction, dfCorrection } from "../../estimators/clusters/cluster-covariance.js";
import type { AggregateRegressors } from "../../estimators/clusters/cluster-means.js";
import {
  type ClusterInstruments,
  clusterTwoStep,
  windmeijerVariance,
} from "../../estimators/clusters/cluster-two-step.js";
import { withCrossingEffects } from "../../estimators/clusters/crossing-effects.js";
import { fitFixed } from "../../estimators/clusters/fixed-regressors.js";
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
import { loadPanel, type PanelData, recordOptions } from "./observed/data.js";
import { noteRegression, whyUntested } from "./observed/notes.js";
import { fillShifted } from "./observed/origins.js";
import { CONSTANT, type PanelRegression, panelRegression } from "./observed/regression.js";

/** One method's coefficients. */
interface Fitted {
  estimate: Matrix;
  /** By the measure that is their root. */
  variances: Record<string, Matrix | undefined>;
  /** The variances behind t, and each coefficient's degrees of freedom, which are NaN if it cannot be tested. */
  tested: Matrix;
  df(coefficient: number): number;
}

function fittedRows(method: string, { quantities, origin }: PanelRegression, fitted: Fitted): EstimateRow[] {
  const { variances, tested, df } = fitted;
  return quantities.flatMap((quantity, j) => {
    const estimate = fitted.estimate.get(j) + origin.get(j);
    const errors = Object.entries(variances).map(([name, variance]) => [name, variance && Math.sqrt(variance.get(j))]);
    const test = Number.isNaN(df(j)) ? {} : tTest(estimate, Math.sqrt(tested.get(j)), studentT(df(j)));
    return namedRows(method, quantity, { estimate, ...Object.fromEntries(errors), ...test });
  });
}

/** Where the cluster variance is zero but for rounding, these are zero and there is no test. */
function clusterInference(
  { testable }: PanelRegression,
  variances: Fitted["variances"],
  tested: Matrix,
  df: Fitted["df"],
): Omit<Fitted, "estimate"> {
  const kept = Matrix.vector(testable.map(Number));
  const entries = Object.entries(variances).map(([name, variance]) => [name, variance?.timesEach(kept)] as const);
  return { variances: Object.fromEntries(entries), tested, df: (j) => (testable[j] ? df(j) : NaN) };
}

function fittedOls(regression: PanelRegression): Fitted {
  const { regressors, effects, fit, scores } = regression;
  const cr1 = cr1Correction(regressors);
  const widened = withCrossingEffects(regressors, effects);
  const cr2 = widened && cr2Adjustment(widened);
  const clustered = {
    "se-cluster": scores.variance,
    "se-cluster-df": tooFewClusters(regressors) ? undefined : scores.variance.scaled(dfCorrection(regressors).factor),
    "se-cr1": scores.variance.scaled(cr1.factor),
    "se-cr2": cr2 && cr2Variance(regressors, cr2, fit),
  };
  const tested = clustered["se-cr2"] ?? clustered["se-cr1"];
  const inference = clusterInference(regression, clustered, tested, (j) => cr2?.df[j] ?? cr1.df);
  const variances = { se: fit.classicalVariance, "se-white": fit.whiteVariance, ...inference.variances };
  return { ...inference, estimate: fit.estimate, variances };
}

function fittedAggregate(means: OrReason<AggregateRegressors>, y: Matrix): OrReason<Fitted> {
  if (typeof means === "string") return means;
  const fit = fitFixed(means, means.meansOf(y));
  const tested = fit.classicalVariance;
  const variances = { se: tested, "se-white": fit.whiteVariance };
  return { estimate: fit.estimate, variances, tested, df: () => means.basis.rows - means.basis.columns };
}

function fittedTwoStep(regression: PanelRegression, instruments: OrReason<ClusterInstruments>): OrReason<Fitted> {
  if (typeof instruments === "string") return instruments;
  const second = clusterTwoStep(instruments, regression);
  const { estimate, variance } = second;
  const { factor, df } = dfCorrection(instruments.regressors);
  const tested = windmeijerVariance(instruments, regression, second).scaled(factor);
  const variances = { se: variance, "se-df": variance.scaled(factor), "se-windmeijer": tested };
  return { estimate, ...clusterInference(regression, variances, tested, () => df) };
}

function fitRows({ y, effects, fit, totalSquares }: PanelRegression): EstimateRow[] {
  const squares = dot(fit.residuals, fit.residuals);
  const within = effects.length > 0 ? 1 - squares / dot(y, y) : undefined;
  return namedRows("ols", "model", { r2: 1 - squares / totalSquares, "r2-within": within });
}

type Data = PanelData & { degree: number };

/** The rows of the methods besides ols. */
function otherRows(data: Data, regression: PanelRegression, leftOut: LeftOut, note: Note): EstimateRow[] {
  const { y, effects, regressors } = regression;
  function rowsOf(method: string, needsDummies: string, compute: () => OrReason<Fitted>): EstimateRow[] {
    const rowsOrReason = (): OrReason<EstimateRow[]> => {
      const fitted = compute();
      return typeof fitted === "string" ? fitted : fittedRows(method, regression, fitted);
    };
    const obstacle = effects.length > 0 && `${needsDummies} the dummies, which --absorb does not build`;
    return leftOut.attempt(method, obstacle, () => withScratch(rowsOrReason));
  }
  function givenInstruments(): OrReason<ClusterInstruments> {
    const candidates = Matrix.uninitialised(y.rows, data.instruments.names.length);
    fillShifted(candidates, regressors.clusters, data.instruments);
    const instruments = feasibleInstruments(regressors, centred(candidates));
    const dropped = typeof instruments === "string" ? [] : instruments.dropped.map((j) => data.instruments.names[j]);
    if (dropped.length > 0)
      note(`Dropped from --instruments, as collinear with the regressors and earlier instruments: ${listed(dropped)}.`);
    return instruments;
  }
  const twoStepRows = (method: string, instruments: () => OrReason<ClusterInstruments>): EstimateRow[] =>
    rowsOf(method, "the second step's instruments must include", () => fittedTwoStep(regression, instruments()));
  return [
    ...rowsOf("aggregate", "it needs the cluster means of", () => fittedAggregate(feasibleAggregate(regressors), y)),
    // Products of the basis span what products of x do, and stay apart when x holds a year and its square.
    ...twoStepRows("cragg-polynomial", () =>
      feasiblePolynomial(regressors, regressors.basis.columnRange(1), data.degree),
    ),
    ...(data.instruments.names.length > 0 ? twoStepRows("cragg", givenInstruments) : []),
  ];
}

function estimateAll(data: Data, { note }: { note: Note }): EstimateRow[] {
  const regression = panelRegression(data);
  if (data.x.names.includes(CONSTANT))
    throw new InputError(`The results keep the name "${CONSTANT}" for the intercept. Rename that column.`);
  noteRegression(data, regression, note);
  const { olsRows, hasCr2, untested } = withScratch(() => {
    const ols = fittedOls(regression);
    return {
      olsRows: fittedRows("ols", regression, ols),
      hasCr2: ols.variances["se-cr2"] !== undefined,
      untested: regression.quantities.flatMap((_, j) => (Number.isNaN(ols.df(j)) ? [j] : [])),
    };
  });
  const leftOut = new LeftOut();
  const shortage = tooFewClusters(regression.regressors);
  if (shortage) leftOut.add("se-cluster-df", shortage);
  if (!hasCr2)
    leftOut.add("se-cr2", "it needs a dummy for each absorbed level that crosses clusters, and they are too many");
  const rows = [...olsRows, ...fitRows(regression), ...otherRows(data, regression, leftOut, note)];

  note(
    regression.effects.length > 0
      ? `t and p-value use ${hasCr2 ? "se-cr2" : "se-cr1"}, a later correction that is not Froot's.`
      : "t and p-value use se-cr2 for ols, se for aggregate and se-windmeijer for the two-step methods. " +
          "se-cr1, se-cr2 and se-windmeijer are later corrections, not Froot's.",
  );
  if (untested.length > 0) note(`No ols test of ${whyUntested(data, regression, untested)}`);
  if (regression.fitsExactly)
    note(
      `Warning: the regressors fit ${data.y.names[0]} exactly, so the standard errors and tests are rounding error.`,
    );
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
  example: "--data examples/data/panel.csv --y y --x x1,x2 --cluster industry --instruments z1",
  view: (rows) => {
    const tested = rows.some(({ measure }) => measure === "se-cr2") ? "se-cr2" : "se-cr1";
    return {
      measures: ["estimate", "se", "se-cluster", tested, "se-windmeijer", "t", "df", "p-value"],
      rows: ["method", "quantity"],
      columns: ["measure"],
    };
  },
  load: async (options, context) => ({ ...(await loadPanel(options, context)), degree: options.degree }),
  compute: estimateAll,
});
