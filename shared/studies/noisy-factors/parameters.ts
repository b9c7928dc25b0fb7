import { choice, integer, real, type ValuesOf } from "../parameters.js";

export const parameters = {
  K: integer({ description: "instruments: the assets other than the target", default: 45, min: 1, max: 100_000 }),
  T: integer({ description: "periods", default: 60, min: 3, max: 1_000_000 }),
  "sigma-e": real({ description: "sd of the errors in returns", default: 0.1, above: 0 }),
  "sigma-v": real({ description: "sd of the error in measuring the factor", default: 0.1, min: 0 }),
  "factor-mean": real({ description: "mean of the true factor", default: 0.1 }),
  "sigma-x": real({ description: "sd of the true factor", default: 0.1, min: 0 }),
  "beta-mean": real({ description: "mean of the instruments' betas", default: 1 }),
  "sigma-beta": real({ description: "sd of the instruments' betas", default: 1, min: 0 }),
  errors: choice(["independent", "cross-ar1"], {
    description: "cross-ar1 passes a random share of each asset's error on to the next asset",
  }),
  sampling: choice(["shortcut", "full"], {
    description: "shortcut draws a smaller sample with the same distribution of estimates, if errors are independent",
  }),
};

export type Design = ValuesOf<typeof parameters>;
