import type { EstimatedBetas } from "../../estimators/instruments/instrumented-betas.js";
import {
  type InstrumentedPremia,
  instrumentedPremia,
  recoveredFactors,
} from "../../estimators/instruments/instrumented-premia.js";
import { centred } from "../../estimators/regression.js";
import { Matrix, withScratch } from "../../numerics/index.js";
import { defineEstimate } from "../../study/define-study.js";
import type { EstimateRow, Note } from "../../study/study.js";
import { ALPHA, pricingErrorRows } from "../common/asset-rows.js";
import { namedRows, tTest, vectorRows } from "../common/estimate-rows.js";
import { LeftOut, type OrReason } from "../common/left-out.js";
import { EXAMPLE_FILES, refuseCollinearAssets, refuseUnfitFactors } from "../common/returns-data.js";
import { hasOnlyZeroBetas } from "../common/zero-betas.js";
import { whyInfeasible } from "./feasibility.js";
import { dimensionsOf, firstPasses } from "./first-passes.js";
import { type Data, loadData, options, ZERO_BETA } from "./data.js";

function refuseUnfitData({ returns, factors }: Data): void {
  refuseUnfitFactors(factors);
  const refuseAmong = (assets: number[]): void => {
    const chosen = { names: assets.map((i) => returns.names[i]), values: assets.map((i) => returns.values[i]) };
    withScratch(() => refuseCollinearAssets(chosen, factors));
  };
  const assets = returns.names.map((_, asset) => asset);
  if (returns.values[0].length > assets.length + factors.names.length) return refuseAmong(assets);

  // With T ≤ N + M the assets are always collinear. Refuse only one that the factors span, or that repeats another and so
  // would be its own instrument.
  const firstWith = new Map<string, number>();
  for (const asset of assets) {
    const series = returns.values[asset].join();
    const original = firstWith.get(series);
    refuseAmong(original === undefined ? [asset] : [original, asset]);
    firstWith.set(series, asset);
  }
}

function firstPassRows(method: string, { returns, factors }: Data, { estimates, se }: EstimatedBetas): EstimateRow[] {
  return returns.names.flatMap((asset, i) =>
    [ALPHA, ...factors.names].flatMap((name, j) => {
      const values = { estimate: estimates.get(i, j), se: se.get(i, j) };
      const testOfAlpha = j === 0 && tTest(values.estimate, values.se);
      return namedRows(method, `${asset}:${name}`, { ...values, ...testOfAlpha });
    }),
  );
}

function secondPassRows(method: string, { factors, priced }: Data, premia: InstrumentedPremia): EstimateRow[] {
  const { estimate, se, seShanken, seShankenPaper } = premia;
  const coefficients = vectorRows(method, [ZERO_BETA, ...priced.map((position) => factors.names[position])], {
    estimate,
    se,
    t: estimate.overEach(se),
    "se-shanken": seShanken,
    "t-shanken": estimate.overEach(seShanken),
    "se-shanken-paper": seShankenPaper,
    "t-shanken-paper": estimate.overEach(seShankenPaper),
  });
  return [...coefficients, ...namedRows(method, "model", { r2: premia.rSquared })];
}

const TRUE_FACTOR = "true-factor";

/** A row's quantity is its date, and its measure the factor, so that a table has a column for each factor. */
function trueFactorRows({ dates, factors }: Data, recovered: Matrix): EstimateRow[] {
  return factors.names.flatMap((name, j) => vectorRows(TRUE_FACTOR, dates, { [name]: recovered.column(j) }));
}

function compute(data: Data, { note }: { note: Note }): EstimateRow[] {
  refuseUnfitData(data);
  const [returns, factors] = [Matrix.fromColumns(data.returns.values), Matrix.fromColumns(data.factors.values)];
  const leftOut = new LeftOut();
  const coefficients = data.priced.length + 1;
  const hasSecondPass = returns.columns > coefficients;
  if (hasSecondPass) {
    note("se-shanken and t-shanken are mcgrid's own correction for estimated betas; the -paper rows follow the paper.");
  } else {
    leftOut.add(
      "the second pass",
      `it needs more assets than its ${coefficients} coefficients, and N = ${returns.columns}`,
    );
  }
  function bothPasses(method: string, betas: EstimatedBetas): EstimateRow[] {
    const isZero = hasOnlyZeroBetas(returns, factors, betas.estimates.columnRange(1));
    function secondPass(): OrReason<EstimateRow[]> {
      const unrelated = data.priced.find((position) => isZero[position]);
      if (unrelated !== undefined) return `every asset's beta on ${data.factors.names[unrelated]} is zero`;
      const premia = instrumentedPremia(returns, factors, betas, data.priced);
      if (premia.rSquared === undefined) leftOut.add("r2", "every asset has the same mean return");
      const observed = { meanReturns: returns.columnMeans(), deviations: centred(returns) };
      // The divisor T - 1 of Fama and MacBeth, as in the premia's se.
      const correction = returns.rows / (returns.rows - 1);
      const errors = pricingErrorRows(method, data.returns.names, observed, { ...premia, correction });
      return [...secondPassRows(method, data, premia), ...errors];
    }
    const premia = hasSecondPass ? leftOut.attempt(`the second pass of ${method}`, undefined, secondPass) : [];
    const trueFactors = (): OrReason<EstimateRow[]> =>
      isZero.includes(true)
        ? "every asset's beta on a factor is zero"
        : trueFactorRows(data, recoveredFactors(returns, betas));
    const recovered = method === "olive" ? leftOut.attempt(TRUE_FACTOR, undefined, trueFactors) : [];
    return [...premia, ...firstPassRows(method, data, betas), ...recovered];
  }

  const size = dimensionsOf(returns, factors);
  const rows = Object.entries(firstPasses(returns, factors, data.instrumentConstant)).flatMap(([method, firstPass]) =>
    leftOut.attempt(method, whyInfeasible(method, size), () => withScratch(() => bothPasses(method, firstPass()))),
  );
  if (!leftOut.reasonFor("gmm-joint")) {
    note("gmm-joint's pseudo-inverse weight and its standard errors are mcgrid's own: the paper's weight is singular.");
  }
  leftOut.report(note);
  return rows;
}

export const estimate = defineEstimate({
  input: "returns",
  options,
  example: `${EXAMPLE_FILES} --use Mkt-RF`,
  // Show only the second pass, if there is one, because the first has rows for every asset.
  view: (rows) => ({
    quantities: [...new Set(rows.filter(({ measure }) => /^(t-shanken|r2)$/.test(measure)).map((row) => row.quantity))],
    measures: ["estimate", "t", "t-shanken", "t-shanken-paper", "r2"],
  }),
  load: loadData,
  compute,
});
