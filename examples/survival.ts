// Three estimators of a log hazard ratio: Morris, White and Crowther (2019), Table 8.
import { crossProduct, defineStudy, log, Matrix, type Outcome, parameter, proportionalHazards } from "mcgrid";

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
    // The hazard is λ γ t^(γ - 1) exp(θx), so λ t^γ exp(θx) is a standard exponential at the time of the event.
    const x = random.bernoullis(0.5, n);
    const logDraw = random.exponentials(n).log();
    const logTime = logDraw.minus(x.scaled(theta, log(lambda))).scaled(1 / gamma);
    const time = logTime.exp().map((t) => Math.min(t, followUp));
    const event = time.map((t) => Number(t < followUp));

    // The exponential model has a closed form, in each arm's events D and total time E.
    const arms = Matrix.beside(x.scaled(-1, 1), x);
    const [[D0, D1], [E0, E1]] = [crossProduct(arms, event).toArray(), crossProduct(arms, time).toArray()];
    const shared = { truth: theta, quantities: ["theta"], baseline: "weibull", measures };
    const fit = (model: "weibull" | "cox"): Outcome => {
      const { estimate, se } = proportionalHazards(time, event, x, { model });
      return { estimate, se, ...shared };
    };
    return {
      exponential: { estimate: log(D1 / E1 / (D0 / E0)), se: Math.sqrt(1 / D0 + 1 / D1), ...shared },
      weibull: () => fit("weibull"),
      cox: () => fit("cox"),
    };
  },
});
