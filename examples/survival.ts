// Three estimators of a log hazard ratio: Morris, White and Crowther (2019), Table 8.
// prettier-ignore
import {
  crossProduct, cumulativeSums, defineStudy, dot, exp, log, Matrix, maximumLikelihood, multiply, order, parameter,
} from "mcgrid";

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
    const logRate = x.scaled(theta, log(lambda));
    const logDraw = random.exponentials(n).log();
    const logEventTime = logDraw.minus(logRate).scaled(1 / gamma);
    const end = log(followUp);
    const logT = logEventTime.map((time) => Math.min(time, end));
    const d = logEventTime.map((time) => Number(time < end));

    const arms = Matrix.beside(x.scaled(-1, 1), x);
    const [D0, D1] = crossProduct(arms, d).toArray();
    const exposures = (k: number): Matrix => crossProduct(arms, logT.scaled(k).exp());
    const logRateRatio = (E: Matrix): number => log(D1 / E.get(1) / (D0 / E.get(0)));
    const shared = { truth: theta, quantities: ["theta"], baseline: "weibull", measures };
    return {
      exponential: () => ({ estimate: logRateRatio(exposures(1)), se: Math.sqrt(1 / D0 + 1 / D1), ...shared }),

      // For a given shape k, this is the exponential model of t^k, so only k needs a search.
      weibull: () => {
        const [D, logTimes] = [Matrix.vector([D0, D1]), dot(d, logT)];
        const profile = ([k]: number[]): number => (D0 + D1) * log(k) + k * logTimes - dot(D, exposures(k).log());
        const shape = maximumLikelihood(profile, [gamma]);
        const k = shape.estimate.get(0);
        // The observed information adds (dθ/dk)² var(k) to the exponential model's variance.
        const powers = logT.scaled(k).exp();
        const E = crossProduct(arms, powers);
        const [slope0, slope1] = crossProduct(arms, powers.timesEach(logT)).overEach(E).toArray();
        const fromShape = (slope0 - slope1) * shape.se.get(0);
        return { estimate: logRateRatio(E), se: Math.sqrt(1 / D0 + 1 / D1 + fromShape * fromShape), ...shared };
      },

      // Σ d (θx - log Σ exp(θx)). With the latest time first, events come last and running sums count those at risk.
      cox: () => {
        const atRisk = cumulativeSums(arms.pickRows(order(logT.scaled(-1)))).rowRange(n - D0 - D1);
        const risks = (b: number): Matrix => multiply(atRisk, Matrix.vector([1, exp(b)]));
        const partial = ([b]: number[]): number => b * D1 - risks(b).log().sum();
        const { estimate, se } = maximumLikelihood(partial, [logRateRatio(exposures(1))]);
        return { estimate, se, ...shared };
      },
    };
  },
});
