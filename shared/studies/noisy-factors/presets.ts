import type { CellLabel } from "../../result.js";
import type { Paper, Preset } from "../../study/study.js";
import { SIMULATED_METHODS } from "./methods.js";

const PRINTED_METHODS = SIMULATED_METHODS.filter((method) => method !== "b2sls-printed");

function table(title: string, parameters: CellLabel): Preset {
  return {
    title,
    replications: 1000,
    parameters,
    grid: { K: [2, 10, 45, 150, 600] },
    view: {
      methods: PRINTED_METHODS,
      measures: ["bias", "mae", "rmse", "iqr", "decile-range", "coverage"],
      rows: ["K", "method"],
      columns: ["measure"],
    },
  };
}

export const paper: Paper = {
  citation: "Meng, Hu and Bai (2011)",
  presets: {
    "1A": table("moderate measurement error and instruments", {}),
    "1B": table("large measurement error and weak instruments", { "sigma-e": 1, "sigma-v": 1 }),
    "2": table("errors that are weakly dependent across assets", { errors: "cross-ar1" }),
  },
  published: async () => (await import("./figures/published.csv?raw")).default,
  empirical: async () => (await import("./empirical.js")).empirical,
};
