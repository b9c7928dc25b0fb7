import { defineStudy } from "../../study/define-study.js";
import { bootstrap } from "./bootstrap.js";
import { prepareDesign } from "./design.js";
import { estimate } from "./estimate.js";
import { methods } from "./methods.js";
import { paper } from "./presets.js";
import { parameters } from "./parameters.js";
import { Sample } from "./sample.js";

export default defineStudy({
  name: "clustered-panel",
  title: "Cluster covariances and the two-step estimator",
  parameters,
  glossary: {
    ols: "OLS on all rows, with the classical variance",
    "ols-white": "OLS with White's variance",
    "ols-cluster": "OLS with Froot's cluster variance",
    "ols-cluster-df": "Froot's variance times G/(G - K), as in the paper's tables",
    "ols-cr1": "Froot's variance times G/(G - 1) (n - 1)/(n - K)",
    "ols-cr2": "Bell and McCaffrey's variance and degrees of freedom; the one to use with OLS",
    aggregate: "OLS on the cluster means",
    "aggregate-white": "OLS on the cluster means, with White's variance",
    gls: "GLS with the true covariance",
    "cragg-history": "the two-step estimator, with instruments from each group's historical covariance",
    "cragg-history-df": "its variance times G/(G - K), as in the paper's tables",
    "cragg-history-windmeijer": "that, with Windmeijer's correction for the estimated weights",
    "cragg-polynomial": "the two-step estimator, with powers of the regressors as instruments",
    "cragg-polynomial-df": "its variance times G/(G - K)",
    "cragg-polynomial-windmeijer": "that, with Windmeijer's correction for the estimated weights",
    cragg: "on data: the two-step estimator with the columns of --instruments",
    "wild-cluster": "on data: the wild cluster bootstrap of t, with the null imposed",
  },
  ours: ["ols-cr1", "ols-cr2", "cragg-history-windmeijer", "cragg-polynomial-windmeijer", "wild-cluster"],
  view: { measures: ["bias", "sd", "mean-se", "coverage", "simple-vs-ols", "estimated-vs-ols"] },
  prepare: prepareDesign,
  draw: (design, random) => new Sample(design, random),
  methods,
  paper,
  estimate,
  bootstrap,
});
