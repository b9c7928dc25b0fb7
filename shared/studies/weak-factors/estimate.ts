import { firstPass } from "../../estimators/first-pass.js";
import {
  firstStages,
  fourSplit,
  fourSplitObstacle,
  regressorMap,
  specificationStatistic,
} from "../../estimators/split-sample/four-split.js";
import { standardErrors } from "../../estimators/regression.js";
import { blockSpans, type SplitPanel, splitPanel } from "../../estimators/split-sample/split-panel.js";
import { shankenCovariance, twoPass, whiteCovariance } from "../../estimators/split-sample/two-pass-through-origin.js";
import type { ReturnsSample } from "../../data/source.js";
import { chiSquare, gram, inverseQuadraticForm, type Matrix } from "../../numerics/index.js";
import { refuseCollinear } from "../common/collinearity.js";
import { defineEstimate } from "../../study/define-study.js";
import type { EstimateRow, Note } from "../../study/study.js";
import { coefficientRows, namedRows, testRows, vectorRows } from "../common/estimate-rows.js";
import { requireLagsBelow, whatNeedsConsecutiveDates } from "../common/lags.js";
import { LeftOut } from "../common/left-out.js";
import { DROP_A_FACTOR, EXAMPLE_FILES } from "../common/returns-data.js";
import { loadObserved, matricesOf, type Observed, principalComponents } from "./data.js";
import { lags } from "./parameters.js";
import { NO_SECOND_FACTOR, proxyMatrix, proxyParameter, secondFactorProxy } from "./proxy.js";

const COMPONENTS_SHOWN = 5;
const SPLIT_METHODS = ["four-split", "four-split2", "four-split-wald", "four-split-spec"];
const SPECIFICATION_WARNING =
  "Warning: four-split-spec over-rejects unless N is very large (28% at a nominal 5% in the paper's design with 25 " +
  "assets), so its p-value is too small. It applies only to traded factors and excess returns.";

interface Input extends Observed {
  lags: number;
  proxy: string;
}

interface Premia {
  estimate: Matrix;
  covariance: Matrix;
}

function premiumRows(
  method: string,
  names: readonly string[],
  { estimate, covariance }: Premia,
  otherErrors: Record<string, Matrix> = {},
): EstimateRow[] {
  return coefficientRows(method, names, { estimate, se: standardErrors(covariance), ...otherErrors });
}

/** That all the premia are zero. */
function waldRows(method: string, { estimate, covariance }: Premia): EstimateRow[] {
  const statistic = inverseQuadraticForm(covariance, estimate, "the premia's covariance");
  return testRows(method, statistic, chiSquare(estimate.rows));
}

function twoPassRows(panel: SplitPanel, names: readonly string[]): EstimateRow[] {
  const fit = twoPass(panel);
  const premia = { ...fit, covariance: shankenCovariance(fit, panel) };
  const white = standardErrors(whiteCovariance(fit, panel));
  return [...premiumRows("two-pass", names, premia, { "se-white": white }), ...waldRows("two-pass-wald", premia)];
}

function refuseCollinearBlocks(factors: Matrix, { dates, factors: { names } }: ReturnsSample): void {
  for (const { start, end } of blockSpans(factors.rows)) {
    const block = `four-split needs every factor to vary by itself in the block ${dates[start]} to ${dates[end - 1]}.`;
    refuseCollinear(factors.rowRange(start, end), names, `${block} ${DROP_A_FACTOR}`);
  }
}

function fourSplitRows(panel: SplitPanel, names: readonly string[], proxy: Matrix, leftOut: LeftOut): EstimateRow[] {
  const K = names.length;
  const stages = firstStages(panel);
  const fit = fourSplit(panel, stages, regressorMap(proxy));
  const second = K > 1 ? fourSplit(panel, stages, regressorMap(secondFactorProxy(K))) : undefined;
  if (!second) leftOut.add("four-split2", NO_SECOND_FACTOR);
  return [
    ...premiumRows("four-split", names, fit),
    ...(second ? premiumRows("four-split2", names, second) : []),
    ...fit.rotations.flatMap((estimate, j) => vectorRows(`rotation-${j + 1}`, names, { estimate })),
    ...waldRows("four-split-wald", fit),
    ...testRows("four-split-spec", specificationStatistic(fit, panel), chiSquare(K)),
  ];
}

/** How strong each factor is, and how much of a factor structure the residuals keep: the paper's Tables 2a and 2b. */
function firstPassRows(returns: Matrix, factors: Matrix, observed: Observed): EstimateRow[] {
  const { betas, residuals } = firstPass(returns, factors);
  const means = betas.columnMeans();
  const meanSquares = gram(betas, 1 / betas.rows).diagonal();
  const { variances } = principalComponents(residuals, observed);
  const total = variances.reduce((sum, variance) => sum + variance);
  return [
    vectorRows("first-pass", observed.sample.factors.names, { "mean-beta": means, "mean-squared-beta": meanSquares }),
    ...Array.from({ length: Math.min(COMPONENTS_SHOWN, betas.rows) }, (_, i) =>
      namedRows("first-pass", `pc-${i + 1}`, { share: (variances[i] ?? 0) / total }),
    ),
  ].flat();
}

function estimateRows(input: Input, { note }: { note: Note }): EstimateRow[] {
  const { sample, lags } = input;
  const { names } = sample.factors;
  const { returns, factors } = matricesOf(sample);
  requireLagsBelow(returns.rows, lags);
  const proxy = proxyMatrix(input.proxy, names);
  const obstacle = fourSplitObstacle(returns.columns, returns.rows, names.length);
  const leftOut = new LeftOut();
  if (obstacle) SPLIT_METHODS.forEach((method) => leftOut.add(method, obstacle));
  else refuseCollinearBlocks(factors, sample);

  const panel = splitPanel(returns, factors, lags);
  const meanCovariance = panel.longRunCovariance().scaled(1 / panel.periods);
  const rows = [
    ...twoPassRows(panel, names),
    ...(obstacle ? [] : fourSplitRows(panel, names, proxy, leftOut)),
    ...premiumRows("factor-mean", names, { estimate: panel.factorMeans, covariance: meanCovariance }),
    ...firstPassRows(returns, factors, input),
  ];
  leftOut.report(note);
  if (!obstacle) note(SPECIFICATION_WARNING);
  return rows;
}

export const estimate = defineEstimate({
  input: "returns",
  options: { lags, proxy: proxyParameter },
  example: `${EXAMPLE_FILES} --use Mkt-RF,SMB,HML --lags 4`,
  async load({ lags, proxy }, context): Promise<Input> {
    const observed = await loadObserved(context, { needsConsecutiveDates: whatNeedsConsecutiveDates(lags) });
    return { ...observed, lags, proxy };
  },
  compute: estimateRows,
});
