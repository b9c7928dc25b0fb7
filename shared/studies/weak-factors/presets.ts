import type { Paper, Preset } from "../../study/study.js";

/** The paper does not say how many it used. */
const REPLICATIONS = 10_000;

const WEAKENING = { grid: { m: [1, 2, 4, 8] } };
const GROWING = { parameters: { weakening: 8, inflation: 10 }, grid: { m: [4, 8, 16, 32] } };

function table(
  title: string,
  cells: Pick<Preset, "parameters" | "grid">,
  methods: string[],
  measures: string[],
): Preset {
  return {
    title,
    ...cells,
    replications: REPLICATIONS,
    view: {
      methods: ["design", ...methods],
      measures: ["mean-squared-beta", ...measures],
      rows: ["method", "measure", "m"],
      columns: ["quantity"],
    },
  };
}

export const paper: Paper = {
  citation: "Anatolyev and Mikusheva (draft)",
  presets: {
    "1a": table(
      "Bias and standard deviation as the sample grows and HML weakens",
      WEAKENING,
      ["two-pass", "four-split2", "four-split"],
      ["bias", "sd"],
    ),
    "1b": table(
      "Coverage of 95% intervals as the sample grows and HML weakens",
      WEAKENING,
      ["two-pass-white", "four-split"],
      ["coverage"],
    ),
    "1c": table(
      "Bias and standard deviation as the sample grows, with a stronger missing factor",
      GROWING,
      ["two-pass", "four-split"],
      ["bias", "sd"],
    ),
    "1d": table(
      "Coverage of 95% intervals as the sample grows, with a stronger missing factor",
      GROWING,
      ["two-pass-white", "four-split"],
      ["coverage"],
    ),
  },
  published: async () => (await import("./figures/published.csv?raw")).default,
  empirical: async () => (await import("./empirical.js")).empirical,
};
