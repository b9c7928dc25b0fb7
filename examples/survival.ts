// Three estimators of a log hazard ratio: Morris, White and Crowther (2019), Table 8.
// prettier-ignore
import {
  crossProduct, cumulativeSums, defineStudy, dot, exp, log, Matrix, maximumLikelihood, multiply, order,
  type Outcome, parameter,
} from "mcgrid";

type Derivatives = { value: number; gradient: Matrix | number; hessian: Matrix | number };
type Fit = ReturnType<typeof maximumLikelihood>;
// prettier-ignore
const measures = [
  "bias", "coverage", "bias-eliminated-coverage", "sd", "relative-precision", "model-se", "model-se-error",
] as const;

export default defineStudy({
  name: "survival",
  title: "Exponential, Weibull and Cox models of a trial",
  parameters: {
    n: parameter.integer({ default: 300, min: 10, description: "patients" }),
    lambda: parameter.real({ default: 0.1, above: 0, description: "the scale of the hazard" }),
    gamma: parameter.real({ default: 1, above: 0, description: "the shape of the hazard" }),
    theta: parameter.real({ default: -0.5, description: "the log hazard ratio of treatment" }),
    followUp: parameter.real({ default: 5, above: 0, description: "the time of censoring" }),
  },

  replicate({ n, lambda, gamma, theta, followUp }, random) {
    // The hazard is λ γ t^(γ - 1) exp(θx), and d is 1 if the event comes before the end of follow-up.
    const x = random.bernoullis(0.5, n);
    const logDraw = random.exponentials(n).log();
    const [logEventTime, end] = [logDraw.minus(x.scaled(theta, log(lambda))).scaled(1 / gamma), log(followUp)];
    const [logT, d] = [logEventTime.map((time) => Math.min(time, end)), logEventTime.map((time) => Number(time < end))];
    const arms = Matrix.beside(x.scaled(-1, 1), x);
    const [[D0, D1], [E0, E1]] = [d, logT.exp()].map((values) => crossProduct(arms, values).toArray());
    const logRateRatio = log(D1 / E1 / (D0 / E0));

    // Σ d (a + θx + k log t + log k) - exp(a + θx + k log t).
    const [Z, D] = [Matrix.beside(Matrix.ones(n), x, logT), D0 + D1];
    function weibull([a, b, k]: number[]): Derivatives {
      const index = multiply(Z, Matrix.vector([a, b, k]));
      const expected = index.exp();
      const gradient = crossProduct(Z, d.minus(expected)).plus(Matrix.vector([0, 0, D / k]));
      const hessian = crossProduct(Z, Z.timesEach(expected)).scaled(-1);
      hessian.set(2, 2, hessian.get(2, 2) - D / (k * k));
      return { value: dot(d, index) + D * log(k) - expected.sum(), gradient, hessian };
    }
    // Σ d (θx - log Σ exp(θx)). With the latest time first, events come last and running sums count those at risk.
    const atRisk = cumulativeSums(arms.pickRows(order(logT.scaled(-1)))).rowRange(n - D);
    function cox([b]: number[]): Derivatives {
      const risk = multiply(atRisk, Matrix.vector([1, exp(b)]));
      const p = atRisk.column(1).scaled(exp(b)).overEach(risk);
      return { value: b * D1 - risk.log().sum(), gradient: D1 - p.sum(), hessian: dot(p, p) - p.sum() };
    }

    const shared = { truth: theta, quantities: ["theta"], baseline: "weibull", measures };
    const entry = (j: number, fit: Fit): Outcome => ({ estimate: fit.estimate.get(j), se: fit.se.get(j), ...shared });
    return {
      exponential: { estimate: logRateRatio, se: Math.sqrt(1 / D0 + 1 / D1), ...shared },
      weibull: () => entry(1, maximumLikelihood(weibull, [log(lambda), theta, gamma])),
      cox: () => entry(0, maximumLikelihood(cox, [logRateRatio])),
    };
  },
});
