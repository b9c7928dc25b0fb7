import type { FirstPass } from "../../estimators/first-pass.js";
import {
  type FourSplit,
  fourSplit,
  fourSplitObstacle,
  specificationStatistic,
} from "../../estimators/split-sample/four-split.js";
import { standardErrors } from "../../estimators/regression.js";
import { blockSpans, type SplitPanel, splitPanel } from "../../estimators/split-sample/split-panel.js";
import {
  shankenCovariance,
  type TwoPass,
  twoPass,
  whiteCovariance,
} from "../../estimators/split-sample/two-pass-through-origin.js";
import type { ReturnsSample } from "../../data/source.js";
import { chiSquare, gram, inverseQuadraticForm, type Matrix } from "../../numerics/index.js";
import { mainMethods, pricingErrorRows, timeSeriesRows } from "../common/asset-rows.js";
import { refuseCollinear } from "../common/collinearity.js";
import { defineEstimate } from "../../study/define-study.js";
import type { EstimateRow, Note } from "../../study/study.js";
import { coefficientRows, namedRows, testRows, vectorRows } from "../common/estimate-rows.js";
import { requireLagsBelow, whatNeedsConsecutiveDates } from "../common/lags.js";
import { LeftOut, orReason, type OrReason } from "../common/left-out.js";
import { DROP_A_FACTOR, EXAMPLE_FILES } from "../common/returns-data.js";
import { checkedFirstPass, matricesOf, NO_RESIDUALS, principalComponents } from "./data.js";
import { lags } from "./parameters.js";
import { NO_SECOND_FACTOR, proxyMatrix, proxyParameter, secondFactorProxy } from "./proxy.js";

const COMPONENTS_SHOWN = 5;
/** A variance this small beside another is the square of rounding error. */
const NEGLIGIBLE_VARIANCE = 1e-22;
const SPECIFICATION_WARNING =
  "Warning: four-split-spec over-rejects unless N is very large (28% at a nominal 5% in the paper's design with 25 " +
  "assets), so its p-value is too small. It applies only to traded factors and excess returns.";

interface Input {
  sample: ReturnsSample;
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

function twoPassRows(fit: TwoPass, panel: SplitPanel, names: readonly string[], leftOut: LeftOut): EstimateRow[] {
  const premia = { ...fit, covariance: shankenCovariance(fit, panel) };
  const white = standardErrors(whiteCovariance(fit, panel));
  return [
    ...premiumRows("two-pass", names, premia, { "se-white": white }),
    ...leftOut.attempt("two-pass-wald", undefined, () => waldRows("two-pass-wald", premia)),
  ];
}

function refuseCollinearBlocks(factors: Matrix, { dates, factors: { names } }: ReturnsSample): void {
  for (const { start, end } of blockSpans(factors.rows)) {
    const block = `four-split needs every factor to vary by itself in the block ${dates[start]} to ${dates[end - 1]}.`;
    refuseCollinear(factors.rowRange(start, end), names, `${block} ${DROP_A_FACTOR}`);
  }
}

function specificationRows(fit: FourSplit, factorMeans: Matrix): OrReason<EstimateRow[]> {
  const shares = fit.ivCovariance.diagonal().overEach(fit.covariance.diagonal()).toArray();
  if (shares.some((share) => share < NEGLIGIBLE_VARIANCE)) return "the betas fit the mean returns exactly";
  return testRows("four-split-spec", specificationStatistic(fit, factorMeans), chiSquare(factorMeans.rows));
}

function fourSplitRows(returns: Matrix, factors: Matrix, input: Input, leftOut: LeftOut): EstimateRow[] {
  const { names } = input.sample.factors;
  const K = names.length;
  const proxy = proxyMatrix(input.proxy, names);
  const obstacle = fourSplitObstacle(returns.columns, returns.rows, K);
  if (!obstacle) refuseCollinearBlocks(factors, input.sample);

  const fitWith = (a: Matrix): OrReason<FourSplit> =>
    obstacle ?? orReason(() => fourSplit(returns, factors, a, input.lags));
  const first = fitWith(proxy);
  const second = K > 1 ? fitWith(secondFactorProxy(K)) : (obstacle ?? NO_SECOND_FACTOR);
  const rowsOf = (
    method: string,
    fit: OrReason<FourSplit>,
    rows: (fit: FourSplit) => OrReason<EstimateRow[]>,
  ): EstimateRow[] => leftOut.attempt(method, undefined, () => (typeof fit === "string" ? fit : rows(fit)));
  const rotations = typeof first === "string" ? [] : first.rotations;
  return [
    ...rowsOf("four-split", first, (fit) => premiumRows("four-split", names, fit)),
    ...rowsOf("four-split2", second, (fit) => premiumRows("four-split2", names, fit)),
    ...rotations.flatMap((estimate, j) => vectorRows(`rotation-${j + 1}`, names, { estimate })),
    ...rowsOf("four-split-wald", first, (fit) => waldRows("four-split-wald", fit)),
    ...rowsOf("four-split-spec", first, (fit) => specificationRows(fit, factors.columnMeans())),
  ];
}

/** How strong each factor is, and how much of a factor structure the residuals keep: the paper's Tables 2a and 2b. */
function firstPassRows({ betas, residuals }: FirstPass, { sample }: Input, leftOut: LeftOut): EstimateRow[] {
  const means = betas.columnMeans();
  const meanSquares = gram(betas, 1 / betas.rows).diagonal();
  const shares = leftOut.attempt("the principal components", undefined, () => {
    const variances = principalComponents(residuals)?.variances;
    if (!variances) return NO_RESIDUALS;
    const total = variances.reduce((sum, variance) => sum + variance);
    return Array.from({ length: Math.min(COMPONENTS_SHOWN, betas.rows) }, (_, i) =>
      namedRows("first-pass", `pc-${i + 1}`, { share: (variances[i] ?? 0) / total }),
    ).flat();
  });
  const { names } = sample.factors;
  return [...vectorRows("first-pass", names, { "mean-beta": means, "mean-squared-beta": meanSquares }), ...shares];
}

function estimateRows(input: Input, { note }: { note: Note }): EstimateRow[] {
  const { sample, lags } = input;
  const { names } = sample.factors;
  const { returns, factors } = matricesOf(sample);
  requireLagsBelow(returns.rows, lags);
  const leftOut = new LeftOut();
  const fit = checkedFirstPass(returns, factors, names);
  const panel = splitPanel(returns, factors, lags, fit);
  const secondPass = { ...twoPass(panel), regressors: fit.betas };
  const observed = { meanReturns: fit.meanReturns, deviations: fit.residuals };
  const meanCovariance = panel.longRunCovariance().scaled(1 / panel.periods);
  const rows = [
    ...twoPassRows(secondPass, panel, names, leftOut),
    ...fourSplitRows(returns, factors, input, leftOut),
    ...premiumRows("factor-mean", names, { estimate: panel.factorMeans, covariance: meanCovariance }),
    ...firstPassRows(fit, input, leftOut),
    ...timeSeriesRows(sample.returns.names, names, returns, fit),
    ...pricingErrorRows("two-pass", sample.returns.names, observed, secondPass),
  ];
  leftOut.report(note);
  if (!leftOut.reasonFor("four-split-spec")) note(SPECIFICATION_WARNING);
  return rows;
}

export const estimate = defineEstimate({
  input: "returns",
  options: { lags, proxy: proxyParameter },
  example: `${EXAMPLE_FILES} --use Mkt-RF,SMB,HML --lags 4`,
  view: (rows) => ({ methods: mainMethods(rows) }),
  async load({ lags, proxy }, context): Promise<Input> {
    const sample = await context.source.returns({ needsConsecutiveDates: whatNeedsConsecutiveDates(lags) });
    return { sample, lags, proxy };
  },
  compute: estimateRows,
});
