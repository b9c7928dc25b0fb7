import {
  type Difference,
  individualStatistics,
  jointStatistic,
} from "../../estimators/model-pairs/difference-tests.js";
import {
  type PricedModel,
  priceBothModels,
  pricingErrorDifference,
  type Weighting,
} from "../../estimators/model-pairs/general-factors.js";
import { compareAlphas } from "../../estimators/model-pairs/two-regressions.js";
import { longRunCovariance } from "../../estimators/long-run-covariance.js";
import { centred, standardErrors } from "../../estimators/regression.js";
import { chiSquare, gram, Matrix } from "../../numerics/index.js";
import { listed } from "../../wording.js";
import { defineEstimate } from "../../study/define-study.js";
import { toggle } from "../../study/parameters.js";
import type { EstimateRow, Note } from "../../study/study.js";
import { namedRows, testRows, vectorRows } from "../common/estimate-rows.js";
import { LeftOut } from "../common/left-out.js";
import {
  type Comparison,
  differenceTests,
  type GeneralComparison,
  generalComparison,
  isNested,
  NESTED_TESTS,
  type NestedTest,
  nestedTests,
  pValueOf,
  RULES,
  type Test,
} from "./comparison.js";
import { EXAMPLE, factorsRepeated, noteModels, type Observed, readObserved, versus } from "./data.js";
import { fitObserved, obstacleInData } from "./observed-fit.js";
import { general, lags } from "./parameters.js";

/** A difference whose standard error is this far below the mean return's is rounding error. */
const NEGLIGIBLE = 1e-9;

function rowsOfTest<Sample>(method: string, test: Test<Sample>, sample: Sample): EstimateRow[] {
  const statistic = test.statistic(sample);
  return testRows(method, statistic, test.distribution, pValueOf(test, statistic));
}

function differenceRows(observed: Observed, comparison: GeneralComparison, note: Note): EstimateRow[] {
  const leftOut = new LeftOut();
  const rows = Object.entries(differenceTests(observed)).flatMap(([method, test]) =>
    leftOut.attempt(method, false, () => rowsOfTest(method, test, comparison)),
  );
  leftOut.report(note);
  return rows;
}

function individualRows(names: string[], difference: Difference): EstimateRow[] {
  const statistic = individualStatistics(difference);
  return vectorRows("individual", names, {
    estimate: difference.estimate,
    se: standardErrors(difference.covariance),
    statistic,
    "p-value": statistic.map((value) => chiSquare(1).pValue(value)),
  });
}

function pricingErrorRows({ returns }: Observed, first: Matrix, second: Matrix): EstimateRow[] {
  return [
    ...vectorRows("pricing-error-use", returns.names, { estimate: first }),
    ...vectorRows("pricing-error-versus", returns.names, { estimate: second }),
  ];
}

function nestedRows(observed: Observed, comparison: Comparison, note: Note): EstimateRow[] {
  const tests = nestedTests(observed);
  const leftOut = new LeftOut();
  const rows = NESTED_TESTS.flatMap((name) =>
    leftOut.attempt(name, obstacleInData(name, observed), () => rowsOfTest(name, tests[name], comparison)),
  );
  const pValue = (name: NestedTest): number => pValueOf(tests[name], tests[name].statistic(comparison));
  for (const [rule, partner] of Object.entries(RULES)) {
    const obstacle = leftOut.reasonFor(partner) ?? leftOut.reasonFor("extra-alphas");
    if (obstacle) leftOut.add(rule, obstacle);
    else rows.push(...namedRows(rule, "model", { "p-value": Math.max(pValue("extra-alphas"), pValue(partner)) }));
  }
  leftOut.report(note);
  return rows;
}

function tradedRows(observed: Observed, note: Note): EstimateRow[] {
  const { returns, factors, overlap, lags } = observed;
  const f = Matrix.fromColumns(factors.values.slice(0, overlap.onlyFirst + overlap.common));
  const h = Matrix.fromColumns(factors.values.slice(overlap.onlyFirst));
  const difference = compareAlphas(Matrix.fromColumns(returns.values), f, h, lags);
  const comparison = { ...generalComparison(() => difference, observed), joint: () => jointStatistic(difference) };
  const rows = [
    ...differenceRows(observed, comparison, note),
    ...(isNested(overlap) ? nestedRows(observed, fitObserved(observed).comparison, note) : []),
    ...pricingErrorRows(observed, difference.first, difference.second),
    ...individualRows(returns.names, difference),
  ];
  note("joint's chi-square p-value is often far too large; `mcgrid bootstrap` gives critical values for this sample.");
  return rows;
}

/** `fitted` names the factors in the order of the fit, and `shown` in the user's. */
function premiumRows(method: string, fit: PricedModel, fitted: string[], shown: string[], lags: number): EstimateRow[] {
  const se = standardErrors(longRunCovariance(fit.premiumInfluence, lags), fit.premiumInfluence.rows);
  return shown.flatMap((name) => {
    const position = fitted.indexOf(name);
    return namedRows(method, name, { estimate: fit.premia.get(position), se: se.get(position) });
  });
}

function ofAssets(assets: number[], { estimate, covariance }: Difference): Difference {
  const positions = Matrix.vector(assets);
  return {
    estimate: estimate.pickRows(positions),
    covariance: covariance.pickRows(positions).transposed().pickRows(positions),
  };
}

/** With GLS, both models price exactly an asset that is one of their common factors, and its test would be 0 / 0. */
function withoutExactTies(observed: Observed, difference: Difference, note: Note): Difference & { names: string[] } {
  const { T, returns } = observed;
  const scales = standardErrors(gram(centred(Matrix.fromColumns(returns.values))), T * T);
  const relative = standardErrors(difference.covariance).overEach(scales);
  const kept = returns.names.flatMap((_, i) => (relative.get(i) > NEGLIGIBLE ? [i] : []));
  const tied = returns.names.filter((_, i) => !kept.includes(i));
  if (tied.length > 0)
    note(`No individual test for ${listed(tied)}: the two pricing errors are equal by construction.`);
  return { names: kept.map((i) => returns.names[i]), ...ofAssets(kept, difference) };
}

/** Footnote 2: with every factor among the assets, GLS gives the other assets the test of excess-return factors. */
function otherAssetsRows(observed: Observed, difference: Difference, note: Note): EstimateRow[] {
  const repeated = factorsRepeated(observed);
  const others = repeated.flatMap((factor, i) => (factor < 0 ? [i] : []));
  if (others.length === 0 || observed.factors.names.some((_, factor) => !repeated.includes(factor))) return [];
  note("joint-other-assets tests the assets that are not factors. It equals joint on those assets without --general.");
  return testRows("joint-other-assets", jointStatistic(ofAssets(others, difference)), chiSquare(others.length));
}

function generalRows(observed: Observed, weighting: Weighting, note: Note): EstimateRow[] {
  const { returns, factors, overlap, lags } = observed;
  const [r, f] = [Matrix.fromColumns(returns.values), Matrix.fromColumns(factors.values)];
  const fits = priceBothModels(r, f, overlap, weighting);
  const difference = pricingErrorDifference(fits.first, fits.second, lags);
  const tested = withoutExactTies(observed, difference, note);
  const { joint } = generalComparison(() => difference, observed);
  if (!isNested(overlap)) {
    note("joint takes the covariance's rank as its degrees of freedom (ours); joint-paper-df takes the paper's.");
  }
  return [
    ...differenceRows(observed, { ...generalComparison(() => tested, observed), joint }, note),
    ...(weighting === "gls" ? otherAssetsRows(observed, difference, note) : []),
    ...premiumRows("premium-use", fits.first, factors.names, observed.use, lags),
    ...premiumRows("premium-versus", fits.second, factors.names.slice(overlap.onlyFirst), observed.versus, lags),
    ...pricingErrorRows(observed, fits.first.pricingErrors, fits.second.pricingErrors),
    ...individualRows(tested.names, tested),
  ];
}

export const estimate = defineEstimate({
  input: "returns",
  options: {
    versus,
    lags,
    general,
    "factors-as-assets": toggle({ description: "add the factors to the test assets, as in the paper's footnote 2" }),
  },
  example: EXAMPLE,
  view: { rows: ["method", "quantity"], columns: ["measure"] },
  load: (options, context) => readObserved(context, options),
  compute(observed, { note }) {
    noteModels(observed, note);
    return observed.general === "none" ? tradedRows(observed, note) : generalRows(observed, observed.general, note);
  },
});
