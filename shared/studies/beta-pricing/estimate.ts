import { standardErrors } from "../../estimators/regression.js";
import { type CrossSection, crossSectionalR2 } from "../../estimators/risk-premia/two-pass.js";
import { EstimationFailure } from "../../numerics/index.js";
import { defineEstimate, type EstimateRow } from "../define-study.js";
import { namedRows, testRows, tTest } from "../estimate-rows.js";
import { infeasibilityNotes } from "../methods/compile.js";
import { dataOptions, EXAMPLE_FLAGS, loadData, observe } from "./data.js";
import { type Coefficients, type EstimatorName, ESTIMATORS } from "./estimators.js";
import { type Fits, fitsOf, type Moments } from "./fits.js";
import { TESTS } from "./specification-tests.js";

const ON_REAL_DATA: EstimatorName[] = ["ols", "wls", "gls", "ml", "gmm1", "gmm2"];

function coefficientRows(
  method: string,
  quantities: string[],
  { estimate, se }: Coefficients,
  variants: [string, Coefficients][] = [],
): EstimateRow[] {
  return quantities.flatMap((quantity, q) => {
    const otherErrors = Object.fromEntries(variants.map(([name, variant]) => [`se-${name}`, variant.se.get(q)]));
    return namedRows(method, quantity, {
      estimate: estimate.get(q),
      se: se.get(q),
      ...otherErrors,
      ...tTest(estimate.get(q), se.get(q)),
    });
  });
}

/** The cross-section on which a two-pass method is plain least squares. */
function weightedSection(method: EstimatorName, fits: Fits, { assets, residualCovariance }: Moments): CrossSection {
  if (method !== "wls") return method === "gls" ? fits.white() : assets;
  const spreads = residualCovariance().diagonal().sqrt();
  return {
    ...assets,
    regressors: assets.regressors.overEach(spreads),
    meanReturns: assets.meanReturns.overEach(spreads),
  };
}

export const estimate = defineEstimate({
  input: "returns",
  options: dataOptions,
  example: EXAMPLE_FLAGS,
  load: (options, { source }) => loadData(options, source),
  compute(data, { note }) {
    const { dimensions, quantities, moments } = observe(data);
    const fits = fitsOf(moments, "plain");
    const leftOut: [string, string][] = [];
    function attempt(method: string, reason: string | false, rowsOf: () => EstimateRow[]): EstimateRow[] {
      try {
        if (!reason) return rowsOf();
        leftOut.push([method, reason]);
      } catch (error) {
        if (!(error instanceof EstimationFailure)) throw error;
        leftOut.push([method, error.message]);
      }
      return [];
    }

    const estimates = ON_REAL_DATA.flatMap((method) => {
      const { requires, compute, variants } = ESTIMATORS[method];
      return attempt(method, requires(dimensions), () => {
        const fit = compute(fits);
        if (!variants) return coefficientRows(method, quantities, fit);
        const others = Object.entries(variants).map(([name, variant]): [string, Coefficients] => [name, variant(fits)]);
        const r2 = crossSectionalR2(weightedSection(method, fits, moments), fit.estimate);
        return [...coefficientRows(method, quantities, fit, others), ...namedRows(method, "model", { r2 })];
      });
    });
    const { means, covariance } = moments.assets.factors;
    const factorMeans = coefficientRows("factor-mean", data.factors.names, {
      estimate: means,
      se: standardErrors(covariance, dimensions.T - 1),
    });
    const tests = Object.entries(TESTS).flatMap(([method, { requires, statistic, distribution }]) =>
      attempt(method, requires(dimensions), () =>
        testRows(method, statistic(fits, dimensions), distribution(dimensions)),
      ),
    );
    infeasibilityNotes(leftOut).forEach(note);
    return [...estimates, ...factorMeans, ...tests];
  },
});
