// Returns regressed on a persistent predictor: r_t = beta x_(t-1) + u_t, with x_t = rho x_(t-1) + v_t.
// To order 1/T the bias of the estimated rho is -(1 + 3 rho)/T (Kendall 1954), and that of beta is the same times
// cov(u, v)/var(v) (Stambaugh 1999).
import { arFilter, defineStudy, lag, Matrix, ols, parameter, withIntercept } from "mcgrid";

export default defineStudy({
  name: "stambaugh",
  title: "Bias in a predictive regression",
  parameters: {
    T: parameter.integer({ default: 120, min: 10 }),
    rho: parameter.real({ default: 0.95, above: -1, below: 1, description: "the predictor's persistence" }),
    correlation: parameter.real({ default: -0.9, min: -1, max: 1, description: "of u and v, both of variance 1" }),
    beta: 0,
  },
  view: { measures: ["bias", "rmse", "coverage"] },

  replicate({ T, rho, correlation, beta }, random) {
    const start = random.normal() / Math.sqrt(1 - rho * rho);
    // random.normals(T, 2) is quicker, but gives other draws than the results that were made with this file.
    const shocks = Matrix.from(2, T, () => random.normal()).transposed();
    const v = shocks.column(0);
    const u = v.scaled(correlation).plus(shocks.column(1), Math.sqrt(1 - correlation * correlation));
    const x = arFilter(v, rho, start);
    const lagged = lag(x, 1, start);

    const regressors = withIntercept(lagged);
    const [predictive, persistence] = [ols(u.plus(lagged, beta), regressors), ols(x, regressors)];
    const [b, se, r] = [predictive.estimate.get(1), predictive.se.get(1), persistence.estimate.get(1)];
    return {
      ols: { estimate: b, se, truth: beta, quantities: ["beta"] },
      // The correction takes the correlation as known.
      corrected: { estimate: b + (correlation * (1 + 3 * r)) / T, se, truth: beta, quantities: ["beta"] },
      autoregression: { estimate: r, se: persistence.se.get(1), truth: rho, quantities: ["rho"] },
    };
  },
});
