// Nickell's (1981) bias of the within estimator in y(i, t) = ρ y(i, t - 1) + a(i) + e(i, t).
import { arFilter, centred, defineStudy, dot, lag, parameter } from "mcgrid";

export default defineStudy({
  name: "dynamic-panel",
  title: "The within estimator of a dynamic panel",
  parameters: {
    N: parameter.integer({ default: 1000, min: 2, description: "units" }),
    T: parameter.integer({ default: 5, min: 2, description: "each unit's rows in the regression" }),
    rho: parameter.real({ default: 0.5, above: -1, below: 1, description: "the autoregressive coefficient" }),
  },
  view: { measures: ["bias", "sd", "rmse"] },

  // A panel has a row for each period and a column for each unit.
  replicate({ N, T, rho }, random) {
    const effects = random.normals(N);
    const stationaryStart = effects.scaled(1 / (1 - rho)).plus(random.normals(N), 1 / Math.sqrt(1 - rho * rho));
    const y = arFilter(random.normals(T, N).shiftColumns(effects), rho, stationaryStart);

    // The lag has a mean of its own. Once that is removed, removing the mean of y would change nothing.
    const current = y.reshaped(T * N);
    const lagged = centred(lag(y, 1, stationaryStart)).reshaped(T * N);
    return { within: { estimate: dot(lagged, current) / dot(lagged, lagged), truth: rho, quantities: ["rho"] } };
  },
});
