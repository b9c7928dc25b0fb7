import { alphasOfEach } from "../../estimators/model-pairs/alpha-difference.js";
import { type Difference, individualStatistics } from "../../estimators/model-pairs/difference-tests.js";
import {
  type CrossSection,
  crossSections,
  pricingErrorDifference,
  type Weighting,
} from "../../estimators/model-pairs/general-factors.js";
import { longRunCovariance } from "../../estimators/long-run-covariance.js";
import { centred, standardErrors } from "../../estimators/regression.js";
import { chiSquare, EstimationFailure, gram, Matrix } from "../../numerics/index.js";
import { listed } from "../../wording.js";
import { defineEstimate, type EstimateRow } from "../define-study.js";
import { namedRows } from "../estimate-rows.js";
import { infeasibilityNotes } from "../methods/compile.js";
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
import { describeModels, EXAMPLE, type Observed, readObserved, versus } from "./data.js";
import { fitObserved, obstacleInData } from "./observed-fit.js";
import { general, lags } from "./parameters.js";

type Note = (text: string) => void;

/** A difference whose standard error is this far below the mean return's is rounding error. */
const NEGLIGIBLE = 1e-9;

function rowsOfTest<Sample>(method: string, test: Test<Sample>, sample: Sample): EstimateRow[] {
  const statistic = test.statistic(sample);
  const { df, df2 } = test.distribution;
  return namedRows(method, "model", { statistic, df, df2, "p-value": pValueOf(test, statistic) });
}

function differenceRows(observed: Observed, comparison: GeneralComparison): EstimateRow[] {
  return Object.entries(differenceTests(observed)).flatMap(([method, test]) => rowsOfTest(method, test, comparison));
}

function assetRows(method: string, names: string[], measures: Record<string, Matrix>): EstimateRow[] {
  return names.flatMap((quantity, i) =>
    Object.entries(measures).map(([measure, values]) => ({ method, quantity, measure, value: values.get(i) })),
  );
}

function individualRows(names: string[], difference: Difference): EstimateRow[] {
  const statistic = individualStatistics(difference);
  return assetRows("individual", names, {
    estimate: difference.estimate,
    se: standardErrors(difference.covariance),
    statistic,
    "p-value": statistic.map((value) => chiSquare(1).pValue(value)),
  });
}

function pricingErrorRows({ returns }: Observed, first: Matrix, second: Matrix): EstimateRow[] {
  return [
    ...assetRows("pricing-error-use", returns.names, { estimate: first }),
    ...assetRows("pricing-error-versus", returns.names, { estimate: second }),
  ];
}

function nestedRows(observed: Observed, comparison: Comparison, note: Note): EstimateRow[] {
  const tests = nestedTests(observed);
  const obstacles = new Map<string, string>();
  const rows = NESTED_TESTS.flatMap((name) => {
    const obstacle = obstacleInData(name, observed);
    try {
      if (!obstacle) return rowsOfTest(name, tests[name], comparison);
      obstacles.set(name, obstacle);
    } catch (error) {
      if (!(error instanceof EstimationFailure)) throw error;
      obstacles.set(name, error.message);
    }
    return [];
  });
  const pValue = (name: NestedTest): number => pValueOf(tests[name], tests[name].statistic(comparison));
  for (const [rule, partner] of Object.entries(RULES)) {
    const obstacle = obstacles.get(partner) ?? obstacles.get("extra-alphas");
    if (obstacle) obstacles.set(rule, obstacle);
    else rows.push(...namedRows(rule, "model", { "p-value": Math.max(pValue("extra-alphas"), pValue(partner)) }));
  }
  for (const text of infeasibilityNotes(obstacles)) note(text);
  return rows;
}

function tradedRows(observed: Observed, note: Note): EstimateRow[] {
  const { pair, fit, comparison } = fitObserved(observed);
  const alphas = alphasOfEach(pair, fit.coefficients);
  const rows = [
    ...differenceRows(observed, comparison),
    ...(isNested(observed.overlap) ? nestedRows(observed, comparison, note) : []),
    ...pricingErrorRows(observed, alphas.first, alphas.second),
    ...individualRows(observed.returns.names, comparison.difference()),
  ];
  note("joint's chi-square p-value is often far too large; `mcgrid bootstrap` gives critical values for this sample.");
  return rows;
}

/** `fitted` names the factors in the order of the fit, and `shown` in the user's. */
function premiumRows(
  method: string,
  fit: CrossSection,
  fitted: string[],
  shown: string[],
  lags: number,
): EstimateRow[] {
  const se = standardErrors(longRunCovariance(fit.premiumInfluence, lags), fit.premiumInfluence.rows);
  return shown.flatMap((name) => {
    const position = fitted.indexOf(name);
    return namedRows(method, name, { estimate: fit.premia.get(position), se: se.get(position) });
  });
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
  const positions = Matrix.vector(kept);
  return {
    names: kept.map((i) => returns.names[i]),
    estimate: difference.estimate.pickRows(positions),
    covariance: difference.covariance.pickRows(positions).transposed().pickRows(positions),
  };
}

function generalRows(observed: Observed, weighting: Weighting, note: Note): EstimateRow[] {
  const { returns, factors, overlap, lags } = observed;
  const fits = crossSections(
    Matrix.fromColumns(returns.values),
    Matrix.fromColumns(factors.values),
    overlap,
    weighting,
  );
  const difference = pricingErrorDifference(fits.first, fits.second, lags);
  const tested = withoutExactTies(observed, difference, note);
  const { joint } = generalComparison(() => difference, observed);
  if (!isNested(overlap)) {
    note("joint takes the covariance's rank as its degrees of freedom (ours); joint-paper-df takes the paper's.");
  }
  return [
    ...differenceRows(observed, { ...generalComparison(() => tested, observed), joint }),
    ...premiumRows("premium-use", fits.first, factors.names, observed.use, lags),
    ...premiumRows("premium-versus", fits.second, factors.names.slice(overlap.onlyFirst), observed.versus, lags),
    ...pricingErrorRows(observed, fits.first.pricingErrors, fits.second.pricingErrors),
    ...individualRows(tested.names, tested),
  ];
}

export const estimate = defineEstimate({
  input: "returns",
  options: { versus, lags, general },
  example: EXAMPLE,
  view: { rows: ["method", "quantity"], columns: ["measure"] },
  load: (options, { source }) => readObserved(source, options),
  compute(observed, { note }) {
    note(describeModels(observed));
    return observed.general === "none" ? tradedRows(observed, note) : generalRows(observed, observed.general, note);
  },
});
