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
import { refuseCollinear } from "../collinearity.js";
import { defineEstimate, type EstimateRow, type LoadContext } from "../define-study.js";
import { namedRows, testRows, tTest } from "../estimate-rows.js";
import { infeasibilityNotes } from "../methods/compile.js";
import { DROP_A_FACTOR, loadObserved, matricesOf, type Observed, principalComponents } from "./observed.js";
import { lagsParameter, requireLagsBelow } from "./parameters.js";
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

type Note = LoadContext["note"];

function premiumRows(
  method: string,
  names: readonly string[],
  { estimate, covariance, white }: { estimate: Matrix; covariance: Matrix; white?: Matrix },
): EstimateRow[] {
  const se = standardErrors(covariance);
  return names.flatMap((name, k) =>
    namedRows(method, name, {
      estimate: estimate.get(k),
      se: se.get(k),
      ...tTest(estimate.get(k), se.get(k)),
      "se-white": white && Math.sqrt(white.get(k, k)),
    }),
  );
}

/** That all the premia are zero. */
function waldRows(method: string, { estimate, covariance }: { estimate: Matrix; covariance: Matrix }): EstimateRow[] {
  const statistic = inverseQuadraticForm(covariance, estimate, "the premia's covariance");
  return testRows(method, statistic, chiSquare(estimate.rows));
}

function twoPassRows(panel: SplitPanel, names: readonly string[]): EstimateRow[] {
  const fit = twoPass(panel);
  const premia = { ...fit, covariance: shankenCovariance(fit, panel), white: whiteCovariance(fit, panel) };
  return [...premiumRows("two-pass", names, premia), ...waldRows("two-pass-wald", premia)];
}

function refuseCollinearBlocks(factors: Matrix, { dates, factors: { names } }: ReturnsSample): void {
  for (const { start, end } of blockSpans(factors.rows)) {
    const block = `four-split needs every factor to vary by itself in the block ${dates[start]} to ${dates[end - 1]}.`;
    refuseCollinear(factors.rowRange(start, end), names, `${block} ${DROP_A_FACTOR}`);
  }
}

function fourSplitRows(panel: SplitPanel, names: readonly string[], proxy: Matrix, note: Note): EstimateRow[] {
  const K = names.length;
  const stages = firstStages(panel);
  const fit = fourSplit(panel, stages, regressorMap(proxy));
  const second = K > 1 ? fourSplit(panel, stages, regressorMap(secondFactorProxy(K))) : undefined;
  if (!second) infeasibilityNotes([["four-split2", NO_SECOND_FACTOR]]).forEach((text) => note(text));
  note(SPECIFICATION_WARNING);
  return [
    ...premiumRows("four-split", names, fit),
    ...(second ? premiumRows("four-split2", names, second) : []),
    ...fit.rotations.flatMap((premia, j) =>
      names.flatMap((name, k) => namedRows(`rotation-${j + 1}`, name, { estimate: premia.get(k) })),
    ),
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
    ...observed.sample.factors.names.map((name, k) =>
      namedRows("first-pass", name, { "mean-beta": means.get(k), "mean-squared-beta": meanSquares.get(k) }),
    ),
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
  if (obstacle) infeasibilityNotes(SPLIT_METHODS.map((method) => [method, obstacle])).forEach((text) => note(text));
  else refuseCollinearBlocks(factors, sample);

  const panel = splitPanel(returns, factors, lags);
  const meanCovariance = panel.longRunCovariance().scaled(1 / panel.periods);
  return [
    ...twoPassRows(panel, names),
    ...(obstacle ? [] : fourSplitRows(panel, names, proxy, note)),
    ...premiumRows("factor-mean", names, { estimate: panel.factorMeans, covariance: meanCovariance }),
    ...firstPassRows(returns, factors, input),
  ];
}

export const estimate = defineEstimate({
  input: "returns",
  options: { lags: lagsParameter, proxy: proxyParameter },
  example:
    "--returns examples/data/portfolios.csv --factors examples/data/factors.csv --risk-free RF " +
    "--use Mkt-RF,SMB,HML --lags 4",
  async load({ lags, proxy }, context): Promise<Input> {
    const observed = await loadObserved(context, { needsConsecutiveDates: lags > 0 ? "Newey-West lags" : undefined });
    return { ...observed, lags, proxy };
  },
  compute: estimateRows,
});
