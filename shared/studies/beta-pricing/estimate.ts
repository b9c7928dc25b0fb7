import { standardErrors } from "../../estimators/regression.js";
import { betasOf, type CrossSection, crossSectionalR2, whitened } from "../../estimators/risk-premia/two-pass.js";
import { chiSquare, cholesky, gram, type Matrix, multiply, solveCholesky } from "../../numerics/index.js";
import { defineEstimate } from "../../study/define-study.js";
import { mainMethods, pricingErrorRows, timeSeriesRows } from "../common/asset-rows.js";
import { coefficientRows, namedRows, testRows } from "../common/estimate-rows.js";
import { LeftOut } from "../common/left-out.js";
import { dataOptions, EXAMPLE, loadData, observe } from "./data.js";
import { type EstimatorName, ESTIMATORS } from "./estimators.js";
import { fitsOf, type Moments } from "./fits.js";
import { overidentified } from "./requirements.js";
import { TESTS } from "./specification-tests.js";

/** The estimators that have variants of their standard errors, and an R². */
type TwoPass = "ols" | "wls" | "gls";

const ON_REAL_DATA: EstimatorName[] = ["ols", "wls", "gls", "ml", "gmm1", "gmm2"];

/**
 * The cross-section whose plain R² is the method's. GLS gives the same estimate with the residuals' covariance Σ as with
 * the returns', Σ + βFβ', but its R² is defined with the second (Kan, Robotti and Shanken 2013).
 */
function weightedSection(method: EstimatorName, { assets, residualCovariance }: Moments): CrossSection {
  if (method === "ols") return assets;
  if (method === "gls") {
    const explained = gram(multiply(betasOf(assets), assets.factors.root).transposed());
    return whitened(assets, cholesky(residualCovariance().plus(explained), "the returns' covariance"));
  }
  const spreads = residualCovariance().diagonal().sqrt();
  return {
    ...assets,
    regressors: assets.regressors.overEach(spreads),
    meanReturns: assets.meanReturns.overEach(spreads),
  };
}

/** WX, for the method's weight W. */
function weightedRegressors(method: TwoPass, { assets, residualCovariance, portfolioRoot }: Moments): Matrix {
  if (method === "gls") return solveCholesky(portfolioRoot(), assets.regressors);
  return method === "wls" ? assets.regressors.overEach(residualCovariance().diagonal()) : assets.regressors;
}

const GMM1_TEST = "gmm1-j";

export const estimate = defineEstimate({
  input: "returns",
  options: dataOptions,
  example: EXAMPLE,
  view: (rows) => ({ methods: mainMethods(rows).filter((method) => method !== GMM1_TEST) }),
  load: (options, { source }) => loadData(options, source),
  compute(data, { note }) {
    const { dimensions, quantities, returns, timeSeries, moments } = observe(data);
    const observed = { meanReturns: timeSeries.meanReturns, deviations: timeSeries.residuals };
    const fits = fitsOf(moments, "plain");
    const leftOut = new LeftOut();
    const estimates = ON_REAL_DATA.flatMap((method) => {
      const { requires, compute, variants } = ESTIMATORS[method];
      return leftOut.attempt(method, requires(dimensions), () => {
        const fit = compute(fits);
        if (!variants) return coefficientRows(method, quantities, { ...fit });
        const otherErrors = Object.entries(variants).map(([name, variant]) => [`se-${name}`, variant(fits).se]);
        const { estimate, bread, c } = fits[method as TwoPass]();
        const portfolios = multiply(weightedRegressors(method as TwoPass, moments), bread);
        const secondPass = { regressors: moments.assets.regressors, portfolios, correction: 1 + c };
        return [
          ...coefficientRows(method, quantities, { ...fit, ...Object.fromEntries(otherErrors) }),
          ...namedRows(method, "model", { r2: crossSectionalR2(weightedSection(method, moments), estimate) }),
          ...pricingErrorRows(method, data.returns.names, observed, secondPass),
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
    const gmm1Test = leftOut.attempt(GMM1_TEST, overidentified(dimensions), () =>
      testRows(GMM1_TEST, fits.gmm1Statistic(), chiSquare(dimensions.N - dimensions.P)),
    );
    leftOut.report(note);
    const assets = timeSeriesRows(data.returns.names, data.factors.names, returns, timeSeries);
    return [...estimates, ...factorMeans, ...tests, ...gmm1Test, ...assets];
  },
});
