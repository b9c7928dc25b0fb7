// The Dickey-Fuller t statistic. At rho = 1 its quantiles are the test's critical values; below 1, rejection is power.
import { arFilter, defineStudy, lag, Matrix, ols, type Outcome, parameter } from "mcgrid";

/** MacKinnon's (2010) 5% points: b0 + b1/T + b2/T² + b3/T³. */
const FIVE_PERCENT = {
  none: [-1.941, -0.2686, -3.365, 31.223],
  constant: [-2.86154, -2.8903, -4.234, -40.04],
  trend: [-3.41049, -4.3904, -9.036, -45.374],
};

export default defineStudy({
  name: "dickey-fuller",
  title: "Dickey-Fuller t tests",
  parameters: {
    T: parameter.integer({ default: 100, min: 10, description: "observations in the regression" }),
    rho: parameter.real({ default: 1, min: -1, max: 1, description: "the autoregressive root" }),
  },
  view: { measures: ["q1", "q5", "q10", "rejection"] },

  // Once for each cell. Matrices that are made here last for all its replications.
  prepare({ T, rho }) {
    const terms = Matrix.from(T, 2, (t, column) => (column === 0 ? 1 : t / T));
    const criticalValues = Object.values(FIVE_PERCENT).map((surface) => surface.reduceRight((sum, b) => b + sum / T));
    return { T, rho, terms, criticalValues };
  },

  replicate({ T, rho, terms, criticalValues }, random) {
    // random.normals(T) is quicker, but gives other draws than the results that were made with this file.
    const shocks = Matrix.from(T, 1, () => random.normal());
    const y = arFilter(shocks, rho);
    const lagged = lag(y, 1, 0);
    const [change, regressors] = [y.minus(lagged), Matrix.beside(lagged, terms)];

    function test(termCount: number): Outcome {
      const { estimate, se } = ols(change, regressors.columnRange(0, 1 + termCount));
      const statistic = estimate.get(0) / se.get(0);
      return { statistic, criticalValue: criticalValues[termCount], tail: "lower", level: 0.05 };
    }
    return { none: test(0), constant: test(1), trend: test(2) };
  },
});
