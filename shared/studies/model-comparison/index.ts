import { defineStudy } from "../../study/define-study.js";
import { bootstrap } from "./bootstrap.js";
import { estimate } from "./estimate.js";
import { methods } from "./methods.js";
import { paper } from "./presets.js";
import { parameters } from "./parameters.js";
import { draw, prepare } from "./sample.js";

export default defineStudy({
  name: "model-comparison",
  title: "Do two factor models leave the same pricing errors?",
  parameters,
  prepare,
  draw,
  methods,
  glossary: {
    joint: "Wald test that the two models' pricing errors are equal for every asset",
    "joint-paper-df": "joint with the paper's degrees of freedom, for general factors and non-nested models",
    individual: "Wald test for one asset",
    "max-individual": "the largest of the individual tests, with Bonferroni's bound",
    "extra-alphas": "Wald test that the small model prices the extra factors",
    "extra-loadings": "Wald test that no asset loads on the extra factors",
    "two-test": "rejects when extra-alphas and extra-loadings both do",
    direction: "F test that the extra loadings are orthogonal to the extra factors' alphas",
    union: "rejects when extra-alphas and direction both do",
    "joint-zero-alphas": "joint, bootstrapped with the extra factors' alphas set to zero",
    "max-individual-zero-alphas": "max-individual, bootstrapped with the extra factors' alphas set to zero",
  },
  ours: ["direction", "union", "joint-zero-alphas", "max-individual-zero-alphas"],
  view: { measures: ["rejection", "q95", "critical-value"] },
  paper,
  estimate,
  bootstrap,
});
