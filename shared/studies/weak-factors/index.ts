import { defineStudy } from "../../study/define-study.js";
import { calibrate } from "./calibrate.js";
import { prepareDesign } from "./design.js";
import { estimate } from "./estimate.js";
import { methodsOf } from "./methods.js";
import { parameters } from "./parameters.js";
import { paper } from "./presets.js";
import { drawSample } from "./sample.js";

export default defineStudy({
  name: "weak-factors",
  title: "Risk premia with weak and missing factors: two-pass and four-split",
  parameters,
  prepare: prepareDesign,
  draw: drawSample,
  methods: methodsOf,
  glossary: {
    "two-pass": "OLS of mean returns on betas, with no intercept and Shanken's standard errors",
    "two-pass-white": "the same estimate with the standard errors of the paper's tables, blind to correlated assets",
    "four-split": "the average of four IV regressions on betas from quarters of the sample, with A from proxy",
    "four-split2": "four-split with the second factor's betas as the proxy",
    "two-pass-wald": "Wald test of the true premia (of zero premia on data), with Shanken's covariance",
    "four-split-wald": "the same test for four-split",
    "four-split-spec": "test that the premia equal the factors' means; it over-rejects unless N is very large",
    attenuation: "the part of the two-pass error that comes from noise in the betas",
    "omitted-variable": "the part of the two-pass error that comes from the missing factor",
    design: "the mean square of the simulated betas",
  },
  view: {
    methods: ["two-pass", "two-pass-white", "four-split", "four-split2"],
    measures: ["bias", "sd", "median-bias", "iqr", "coverage"],
  },
  paper,
  estimate,
  calibrate,
});
