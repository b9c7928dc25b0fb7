import { lagsParameter } from "../common/lags.js";
import { choice, file, integer, type Parameter, real, text, type ValuesOf } from "../../study/parameters.js";
import { readCalibration } from "./calibration.js";
import { proxyParameter } from "./proxy.js";

const positive = real({ above: 0 });

const weakening: Parameter<number | "m"> = {
  description: "the last factor's betas are divided by its square root",
  allowed: "a positive number, or the word m",
  default: "m",
  parse: (given) => (String(given).trim().toLowerCase() === "m" ? "m" : positive.parse(given)),
};

export const lags = lagsParameter("Newey-West lags in the factors' long-run covariance");

export const MARKET = "Mkt-RF";

export const parameters = {
  m: integer({
    description: "multiplies the calibration's assets and periods: N = 25m and T = 209m in the paper's",
    default: 1,
    min: 1,
    max: 10_000,
  }),
  weakening,
  // Far beyond this, the blocks' betas are collinear to rounding error.
  inflation: real({ description: "multiplies the missing factor; 0 removes it", default: 5, min: 0, max: 1e4 }),
  rho: real({ description: "ties the missing factor's loadings to the betas", default: 0.9, min: -1, max: 1 }),
  "correlated-with": text({ description: "the factor whose betas the loadings are tied to", default: MARKET }),
  "loading-noise": choice(["no", "yes"], { description: "add the noise to the loadings that makes rho a correlation" }),
  moments: choice(["printed", "centred"], {
    description: "draw betas and factors with the paper's uncentred cross-products, or with true covariances",
  }),
  premia: choice(["two-pass", "factor-means"], {
    description: "the true premia; with factor-means the specification test's null holds",
  }),
  proxy: proxyParameter,
  lags,
  calibration: file({
    description: "the paper's, or a file from mcgrid calibrate weak-factors",
    words: ["paper"],
    read: readCalibration,
  }),
  panel: choice(["compressed", "full"], {
    description: "draw only what the methods use, or all T × N returns; the results have the same distribution",
  }),
};

export type Settings = ValuesOf<typeof parameters>;
