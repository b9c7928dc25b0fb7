// What `mcgrid init` writes: one study, in each language.
import { basename, extname } from "node:path";
import { languageOf } from "../shared/languages/environment.js";

/** Its types are all inferred, so it is both TypeScript and JavaScript. */
function inTypeScript(name: string): string {
  return `import { defineStudy, Matrix, ols, parameter, standardNormal, withIntercept } from "mcgrid";

export default defineStudy({
  name: ${JSON.stringify(name)},
  title: "Least squares in a first-order autoregression",

  // Each can be set, or made an axis of a grid: --set T=50,100,200
  parameters: {
    T: parameter.integer({ default: 100, min: 10, description: "periods" }),
    rho: parameter.real({ default: 0.9, above: -1, below: 1, description: "the autoregressive root" }),
  },

  // One replication. Draw only from \`random\`, and keep nothing for the next one.
  replicate({ T, rho }, random) {
    const y = Matrix.zeros(T + 1);
    y.set(0, 0, random.normal() / Math.sqrt(1 - rho * rho));
    for (let t = 1; t <= T; t++) y.set(t, 0, rho * y.get(t - 1) + random.normal());

    const fit = ols(y.rowRange(1), withIntercept(y.rowRange(0, T)));
    const estimate = fit.estimate.get(1);
    const se = fit.se.get(1);

    // An entry for each method. An estimate gets bias, RMSE and coverage; a statistic, its rejection rate.
    return {
      ols: { estimate, se, truth: rho, quantities: ["rho"] },
      corrected: { estimate: estimate + (1 + 3 * estimate) / T, se, truth: rho, quantities: ["rho"] },
      "t-test": { statistic: (estimate - rho) / se, criticalValue: standardNormal.criticalValue(0.05), tail: "both" },
    };
  },
});
`;
}

const IN_PYTHON = `import numpy as np

title = "Least squares in a first-order autoregression"

# Each can be set, or made an axis of a grid: --set T=50,100,200
parameters = {"T": 100, "rho": 0.9}


def replicate(p, rng):
    """One replication. Draw from rng, set no seed, and keep nothing for the next one."""
    y = rng.standard_normal(p.T + 1)
    y[0] /= np.sqrt(1 - p.rho**2)
    for t in range(1, p.T + 1):
        y[t] += p.rho * y[t - 1]

    lagged, current = y[:-1] - y[:-1].mean(), y[1:] - y[1:].mean()
    estimate = lagged @ current / (lagged @ lagged)
    se = np.sqrt(np.sum((current - estimate * lagged) ** 2) / (p.T - 2) / (lagged @ lagged))

    # An entry for each method. An estimate gets bias, RMSE and coverage; a statistic, its rejection rate.
    return {
        "ols": {"estimate": estimate, "se": se, "truth": p.rho, "quantities": "rho"},
        "corrected": {"estimate": estimate + (1 + 3 * estimate) / p.T, "se": se, "truth": p.rho, "quantities": "rho"},
        "t-test": {"statistic": (estimate - p.rho) / se, "critical_value": 1.96, "tail": "both"},
    }
`;

const IN_R = `study <- list(
  title = "Least squares in a first-order autoregression",

  # Each can be set, or made an axis of a grid: --set T=50,100,200
  parameters = list(T = 100, rho = 0.9),

  # One replication. R's generator is seeded for it, so set no seed, and keep nothing for the next one.
  replicate = function(p) {
    shocks <- c(rnorm(1) / sqrt(1 - p$rho^2), rnorm(p$T))
    y <- as.numeric(stats::filter(shocks, p$rho, method = "recursive"))

    fit <- lm(y[-1] ~ y[-length(y)])
    estimate <- coef(fit)[[2]]
    se <- sqrt(vcov(fit)[2, 2])

    # An entry for each method. An estimate gets bias, RMSE and coverage; a statistic, its rejection rate.
    list(
      ols = list(estimate = estimate, se = se, truth = p$rho, quantities = "rho"),
      corrected = list(estimate = estimate + (1 + 3 * estimate) / p$T, se = se, truth = p$rho, quantities = "rho"),
      "t-test" = list(statistic = (estimate - p$rho) / se, critical_value = 1.96, tail = "both")
    )
  }
)
`;

export function templateFor(file: string): string {
  const language = languageOf(file);
  return language
    ? { Python: IN_PYTHON, R: IN_R }[language]
    : inTypeScript(basename(file, extname(file)).slice(0, 100));
}
