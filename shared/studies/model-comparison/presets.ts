import type { Paper, Preset } from "../../study/study.js";

const TESTS = ["joint", "individual", "max-individual", "extra-alphas", "extra-loadings"];

function table(version: 1 | 2, N: 5 | 25): Preset {
  const truth = version === 1 ? "no loadings on the extra factors" : "extra factors that the small model prices";
  return {
    title: `95th percentiles of five tests, with ${N} assets and ${truth}`,
    replications: 5000,
    parameters: { N, version },
    grid: { T: [250, 500, 1000, 50_000] },
    methods: TESTS,
    view: { methods: TESTS, measures: ["q95", "critical-value"], rows: ["measure", "T"], columns: ["method"] },
  };
}

export const paper: Paper = {
  citation: "Söderlind (2015)",
  presets: { 1: table(1, 5), 2: table(2, 5), 3: table(1, 25), 4: table(2, 25) },
  published: async () => (await import("./figures/published.csv?raw")).default,
  empirical: async () => (await import("./empirical.js")).empirical,
};
