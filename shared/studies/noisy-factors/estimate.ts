import type { EstimatedBetas } from "../../estimators/instruments/instrumented-betas.js";
import { type InstrumentedPremia, instrumentedPremia } from "../../estimators/instruments/instrumented-premia.js";
import { EstimationFailure, Matrix, withScratch } from "../../numerics/index.js";
import { refuseCollinear } from "../collinearity.js";
import { defineEstimate, type EstimateRow, type LoadContext } from "../define-study.js";
import { namedRows, tTest } from "../estimate-rows.js";
import { infeasibilityNotes } from "../methods/compile.js";
import { whyInfeasible } from "./feasibility.js";
import { dimensionsOf, firstPasses } from "./first-passes.js";
import { type Data, INTERCEPT, loadData, options, ZERO_BETA } from "./load-data.js";

function refuseCollinearData(data: Data, returns: Matrix, factors: Matrix): void {
  refuseCollinear(factors, data.factors.names, "Leave it out of --use.");
  const refuseAmong = (assets: number[]): void =>
    withScratch(() =>
      refuseCollinear(
        Matrix.beside(factors, ...assets.map((asset) => returns.column(asset))),
        [...data.factors.names, ...assets.map((asset) => data.returns.names[asset])],
        "Leave it out with --assets.",
      ),
    );
  const assets = data.returns.names.map((_, asset) => asset);
  if (returns.rows > returns.columns + factors.columns) return refuseAmong(assets);

  // So many assets are bound to be collinear. But none may repeat the factors, or a copy of it would be its instrument.
  const firstWith = new Map<string, number>();
  for (const asset of assets) {
    const series = data.returns.values[asset].join();
    const original = firstWith.get(series);
    refuseAmong(original === undefined ? [asset] : [original, asset]);
    firstWith.set(series, asset);
  }
}

function firstPassRows(method: string, { returns, factors }: Data, { estimates, se }: EstimatedBetas): EstimateRow[] {
  return returns.names.flatMap((asset, i) =>
    [INTERCEPT, ...factors.names].flatMap((name, j) => {
      const values = { estimate: estimates.get(i, j), se: se.get(i, j) };
      return namedRows(
        method,
        `${asset}:${name}`,
        j === 0 ? { ...values, ...tTest(values.estimate, values.se) } : values,
      );
    }),
  );
}

function secondPassRows(method: string, { factors, priced }: Data, premia: InstrumentedPremia): EstimateRow[] {
  const coefficients = [ZERO_BETA, ...priced.map((position) => factors.names[position])].flatMap((quantity, j) => {
    const [estimate, se, shanken, paper] = [premia.estimate, premia.se, premia.seShanken, premia.seShankenPaper].map(
      (vector) => vector.get(j),
    );
    return namedRows(method, quantity, {
      estimate,
      se,
      t: estimate / se,
      "se-shanken": shanken,
      "t-shanken": estimate / shanken,
      "se-shanken-paper": paper,
      "t-shanken-paper": estimate / paper,
    });
  });
  return [...coefficients, ...namedRows(method, "model", { r2: premia.rSquared })];
}

function compute(data: Data, { note }: Pick<LoadContext, "note">): EstimateRow[] {
  const [returns, factors] = [Matrix.fromColumns(data.returns.values), Matrix.fromColumns(data.factors.values)];
  refuseCollinearData(data, returns, factors);
  const leftOut: [what: string, reason: string][] = [];
  function unlessItFails(what: string, rows: () => EstimateRow[]): EstimateRow[] {
    try {
      return withScratch(rows);
    } catch (error) {
      if (!(error instanceof EstimationFailure)) throw error;
      leftOut.push([what, `on this data, ${error.message}`]);
      return [];
    }
  }

  const coefficients = data.priced.length + 1;
  const hasSecondPass = returns.columns > coefficients;
  if (hasSecondPass) {
    note("se-shanken and t-shanken are mcgrid's own correction for estimated betas; the -paper rows follow the paper.");
  } else {
    leftOut.push([
      "the second pass",
      `it needs more assets than its ${coefficients} coefficients, and N = ${returns.columns}`,
    ]);
  }
  const rows = Object.entries(firstPasses(returns, factors, data.instrumentConstant)).flatMap(([method, firstPass]) => {
    const reason = whyInfeasible(method, dimensionsOf(returns, factors));
    if (reason) {
      leftOut.push([method, reason]);
      return [];
    }
    return unlessItFails(method, () => {
      const betas = firstPass();
      const secondPass = (): EstimateRow[] =>
        secondPassRows(method, data, instrumentedPremia(returns, factors, betas, data.priced));
      const premia = hasSecondPass ? unlessItFails(`the second pass of ${method}`, secondPass) : [];
      return [...premia, ...firstPassRows(method, data, betas)];
    });
  });
  for (const text of infeasibilityNotes(leftOut)) note(text);
  return rows;
}

export const estimate = defineEstimate({
  input: "returns",
  options,
  example: "--returns examples/data/portfolios.csv --factors examples/data/factors.csv --use Mkt-RF --risk-free RF",
  view: {
    measures: ["estimate", "t", "t-shanken", "t-shanken-paper", "r2"],
    rows: ["quantity", "measure"],
    columns: ["method"],
  },
  load: loadData,
  compute,
});
