// Three estimators of a log hazard ratio: Morris, White and Crowther (2019), Table 8.
import { defineStudy, log, type Outcome, parameter, proportionalHazards } from "mcgrid";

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
    const logPower = random
      .exponentials(n)
      .log()
      .minus(x.scaled(theta, log(lambda)));
    const eventTime = logPower.scaled(1 / gamma).exp();
    const time = eventTime.map((t) => Math.min(t, followUp));
    const event = eventTime.map((t) => Number(t < followUp));

    // Each method is a function, so that a sample on which it fails counts against it alone.
    const method = (model: "exponential" | "weibull" | "cox") => (): Outcome => {
      const { estimate, se } = proportionalHazards(time, event, x, { model });
      return { estimate, se, truth: theta, quantities: ["theta"], baseline: "weibull", measures };
    };
    return { exponential: method("exponential"), weibull: method("weibull"), cox: method("cox") };
  },
});
