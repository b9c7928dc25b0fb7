// Returns regressed on a persistent predictor: r_t = beta x_(t-1) + u_t, with x_t = rho x_(t-1) + v_t.
// To order 1/T the bias of the estimated rho is -(1 + 3 rho)/T (Kendall 1954), and that of beta is the same times
// cov(u, v)/var(v) (Stambaugh 1999). This one is written with plain arrays.
import { defineStudy, parameter } from "mcgrid";

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;

function slope(y: number[], x: number[]): { estimate: number; se: number } {
  const [meanY, meanX] = [mean(y), mean(x)];
  const varianceX = mean(x.map((value) => (value - meanX) * (value - meanX)));
  const estimate = mean(x.map((value, t) => (value - meanX) * y[t])) / varianceX;
  const residuals = y.map((value, t) => value - meanY - estimate * (x[t] - meanX));
  return { estimate, se: Math.sqrt(mean(residuals.map((e) => e * e)) / varianceX / (y.length - 2)) };
}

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
    const x = [random.normal() / Math.sqrt(1 - rho * rho)];
    const returns: number[] = [];
    for (let t = 0; t < T; t++) {
      const v = random.normal();
      returns.push(beta * x[t] + correlation * v + Math.sqrt(1 - correlation * correlation) * random.normal());
      x.push(rho * x[t] + v);
    }
    const lagged = x.slice(0, T);
    const [predictive, persistence] = [slope(returns, lagged), slope(x.slice(1), lagged)];
    // The correction takes the correlation as known.
    const corrected = predictive.estimate + (correlation * (1 + 3 * persistence.estimate)) / T;
    return {
      ols: { ...predictive, truth: beta, quantities: ["beta"] },
      corrected: { estimate: corrected, se: predictive.se, truth: beta, quantities: ["beta"] },
      autoregression: { ...persistence, truth: rho, quantities: ["rho"] },
    };
  },
});
