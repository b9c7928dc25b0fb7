import { defineStudy } from "../../study/define-study.js";
import { estimate } from "./estimate.js";
import { methods, SIMULATED_METHODS, withUnitSe } from "./methods.js";
import { checkedDesign, parameters } from "./parameters.js";
import { paper } from "./presets.js";
import { drawSample } from "./sample.js";

export default defineStudy({
  name: "noisy-factors",
  title: "Betas when the factor is measured with error",
  parameters,
  prepare: checkedDesign,
  draw: drawSample,
  methods,
  glossary: {
    ols: "least squares on the measured factor, which shrinks beta towards zero",
    "2sls": "two-stage least squares, with the other assets' returns as instruments",
    liml: "limited-information maximum likelihood",
    b2sls: "bias-corrected 2SLS, with the constant that gives the paper's figures",
    "b2sls-printed": "bias-corrected 2SLS, with the constant as the paper misprints it",
    fuller1: "Fuller's modification of LIML, with constant 1",
    fuller4: "Fuller's modification of LIML, with constant 4",
    olive: "instrumental variables with equally weighted moments; allows more instruments than periods",
    gmm2: "two-step GMM, weighted by a factor model that OLIVE fits to all the assets",
    "gmm-joint": "GMM for all the assets' betas at once (estimate only, up to 10 assets)",
    ...Object.fromEntries(
      SIMULATED_METHODS.map((method) => [
        withUnitSe(method),
        `${method} with a standard error of 1, which is what the paper's coverage rates match`,
      ]),
    ),
  },
  view: {
    methods: [...SIMULATED_METHODS],
    measures: ["bias", "rmse", "median-bias", "iqr", "decile-range", "coverage"],
  },
  paper,
  estimate,
});
