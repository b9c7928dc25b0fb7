// The Dickey-Fuller t statistic. At rho = 1 its quantiles are the test's critical values; below 1, rejection is power.
import { defineStudy, Matrix, ols, parameter } from "mcgrid";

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
    const fivePercent = (surface: number[]): number => surface.reduceRight((sum, b) => b + sum / T);
    return { T, rho, terms, fivePercent };
  },

  replicate({ T, rho, terms, fivePercent }, random) {
    const y = Matrix.zeros(T + 1);
    for (let t = 1; t <= T; t++) y.set(t, 0, rho * y.get(t - 1) + random.normal());
    const lagged = y.rowRange(0, T);
    const change = y.rowRange(1).minus(lagged);

    const tRatio = (termCount: number): number => {
      const { estimate, se } = ols(change, Matrix.beside(lagged, terms.columnRange(0, termCount)));
      return estimate.get(0) / se.get(0);
    };
    return {
      none: { statistic: tRatio(0), criticalValue: fivePercent(FIVE_PERCENT.none), tail: "lower" },
      constant: { statistic: tRatio(1), criticalValue: fivePercent(FIVE_PERCENT.constant), tail: "lower" },
      trend: { statistic: tRatio(2), criticalValue: fivePercent(FIVE_PERCENT.trend), tail: "lower" },
    };
  },
});
