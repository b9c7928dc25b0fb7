import { standardErrors } from "../../estimators/regression.js";
import { type CrossSection, crossSectionalR2 } from "../../estimators/risk-premia/two-pass.js";
import { defineEstimate } from "../../study/define-study.js";
import { coefficientRows, namedRows, testRows } from "../common/estimate-rows.js";
import { LeftOut } from "../common/left-out.js";
import { dataOptions, EXAMPLE, loadData, observe } from "./data.js";
import { type EstimatorName, ESTIMATORS } from "./estimators.js";
import { type Fits, fitsOf, type Moments } from "./fits.js";
import { TESTS } from "./specification-tests.js";

const ON_REAL_DATA: EstimatorName[] = ["ols", "wls", "gls", "ml", "gmm1", "gmm2"];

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
  example: EXAMPLE,
  load: (options, { source }) => loadData(options, source),
  compute(data, { note }) {
    const { dimensions, quantities, moments } = observe(data);
    const fits = fitsOf(moments, "plain");
    const leftOut = new LeftOut();
    const estimates = ON_REAL_DATA.flatMap((method) => {
      const { requires, compute, variants } = ESTIMATORS[method];
      return leftOut.attempt(method, requires(dimensions), () => {
        const fit = compute(fits);
        if (!variants) return coefficientRows(method, quantities, { ...fit });
        const otherErrors = Object.entries(variants).map(([name, variant]) => [`se-${name}`, variant(fits).se]);
        const r2 = crossSectionalR2(weightedSection(method, fits, moments), fit.estimate);
        return [
          ...coefficientRows(method, quantities, { ...fit, ...Object.fromEntries(otherErrors) }),
          ...namedRows(method, "model", { r2 }),
        ];
      });
    });
    const { means, covariance } = moments.assets.factors;
    const factorMeans = coefficientRows("factor-mean", data.factors.names, {
      estimate: means,
      se: standardErrors(covariance, dimensions.T - 1),
    });
    const tests = Object.entries(TESTS).flatMap(([method, { requires, statistic, distribution }]) =>
      leftOut.attempt(method, requires(dimensions), () =>
        testRows(method, statistic(fits, dimensions), distribution(dimensions)),
      ),
    );
    leftOut.report(note);
    return [...estimates, ...factorMeans, ...tests];
  },
});
