import type { View } from "../../result.js";
import type { Grid, Paper, Preset } from "../../study/study.js";

/** The tables behave as if eq. 27 gave the standard deviation. */
const HETEROSKEDASTIC = { heteroskedasticity: 0.2, scale: "sd" };

function bySize(P: number[], parameters: Grid["parameters"] = {}): Grid {
  return { parameters, grid: { P, N: [12, 25], T: [1, 10] } };
}

const BY_ERRORS: Grid = {
  parameters: { N: 25, P: 5, T: 1 },
  cells: [{}, ...[0.2, 1, 4].map((heteroskedasticity) => ({ ...HETEROSKEDASTIC, heteroskedasticity }))],
  grid: { rho: [0.1, 0.5, 0.9] },
};

/** The paper's Asymptotic, Simple and Estimated columns are those of the first method; its GLS is the first of gls. */
function ratios(method: string, base: string): View {
  return {
    methods: [method, "gls"],
    measures: ["asymptotic", "simple", "estimated"].map((kind) => `${kind}-vs-${base}`),
    columns: ["measure"],
  };
}

const MOMENTS = ratios("ols-cluster-df", "aggregate");
const TWO_STEP = ratios("cragg-history-df", "ols");
const SIZES = ["P", "N", "T"];
const ERRORS = ["heteroskedasticity", "rho"];

function table(title: string, grid: Grid, view: View, rows: string[]): Preset {
  return { title, replications: 1000, ...grid, view: { ...view, rows: [...rows, "method"] } };
}

export const paper: Paper = {
  citation: "Froot (1989)",
  presets: {
    1: table("OLS on all rows against OLS on aggregates: homoskedastic errors", bySize([1, 5, 20]), MOMENTS, SIZES),
    2: table(
      "OLS on all rows against OLS on aggregates: heteroskedastic errors",
      bySize([1, 5, 20], HETEROSKEDASTIC),
      MOMENTS,
      SIZES,
    ),
    3: table("OLS on all rows, by correlation and heteroskedasticity", BY_ERRORS, MOMENTS, ERRORS),
    4: table("The two-step estimator against OLS", bySize([1, 5], HETEROSKEDASTIC), TWO_STEP, SIZES),
    5: table("The two-step estimator, by correlation and heteroskedasticity", BY_ERRORS, TWO_STEP, ERRORS),
  },
  published: async () => (await import("./figures/published.csv?raw")).default,
  empirical: async () => (await import("./empirical.js")).empirical,
};
