import { defineStudy } from "../../study/define-study.js";
import { bootstrap } from "./bootstrap.js";
import { calibrate } from "./calibration.js";
import { prepareDesign } from "./design.js";
import { drawMoments } from "./draw.js";
import { estimate } from "./estimate.js";
import { fitsOf } from "./fits.js";
import { simulatedMethods } from "./methods.js";
import { parameters } from "./parameters.js";
import { presets } from "./presets.js";

export default defineStudy({
  name: "beta-pricing",
  title: "Two-pass, ML and GMM risk premia and specification tests (Shanken and Zhou 2007)",
  parameters,
  prepare: prepareDesign,
  draw: (design, random) => fitsOf(drawMoments(design, design.population, random), "truncated"),
  drawNull: (design, random) =>
    fitsOf(drawMoments(design, design.nullPopulation ?? design.population, random), "truncated"),
  methods: simulatedMethods,
  glossary: {
    "ols, wls, gls": "two-pass estimators, with the standard errors of Shanken (1992)",
    "METHOD-fama-macbeth": "the same estimates, with standard errors that ignore the noise in the betas",
    "METHOD-robust": "the same estimates, with standard errors that allow for pricing errors",
    ml: "maximum likelihood; in simulations, GLS whenever a premium is over twice GLS's",
    gmm2: "sequential GMM, one step from GLS",
    "ml-untruncated, gmm1": "plain ML, with normal-theory and GMM standard errors (extras=all)",
    "ols-vs-gls": "tests that OLS and GLS have the same limit",
    "cst-gls, cst-ml": "the cross-sectional test of Shanken (1985)",
    "lrt, lrt-published": "the likelihood ratio test, as derived and as tabulated",
    "gmm2-j": "Hansen's J",
    "gmm1-j": "the test of Zhou (1994) that goes with gmm1 (estimate only)",
    grs: "the test of zero alphas of Gibbons, Ross and Shanken (1989)",
    "equality-ols, equality-wls, equality-gls":
      "Wald tests that the zero-beta rate is zero and the premia are the factors' means",
  },
  ours: ["equality-ols", "equality-wls", "equality-gls"],
  view: {
    methods: [
      "ols",
      "wls",
      "gls",
      "ml",
      "gmm2",
      "ml-untruncated",
      "gmm1",
      "ols-vs-gls",
      "cst-gls",
      "cst-ml",
      "lrt",
      "gmm2-j",
    ],
    measures: ["truth", "bias", "rmse", "mean-se", "coverage", "rejection", "size-adjusted-power"],
  },
  paper: {
    citation: "Shanken and Zhou (2007)",
    presets,
    published: async () => (await import("./figures/published.csv?raw")).default,
    empirical: async () => (await import("./empirical.js")).empirical,
  },
  estimate,
  calibrate,
  bootstrap,
});
