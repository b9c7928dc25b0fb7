import { InputError } from "../../errors.js";
import { clusterScores, cr1Correction } from "../../estimators/clusters/cluster-covariance.js";
import { fitFixed } from "../../estimators/clusters/fixed-regressors.js";
import { signVector, WILD_SCHEMES, type WildScheme, wildWeights } from "../../estimators/resampling.js";
import { wildClusterRefit } from "../../estimators/clusters/wild-cluster.js";
import { type Matrix, pow } from "../../numerics/index.js";
import { withCommas } from "../../wording.js";
import { defineBootstrap } from "../../study/define-study.js";
import type { BootstrapCoefficients } from "../../study/methods/types.js";
import { choice, real } from "../../study/parameters.js";
import { fitsExactly, loadPanel, type PanelData, panelRegression, recordOptions } from "./data.js";

/** With fewer clusters, signs alone give too few different draws. */
const FEWEST_FOR_SIGNS = 10;
/** A cluster variance under this share of White's is the rounding error of scores that are zero. */
const NEGLIGIBLE = 1e-20;

interface WildData extends PanelData {
  nullValue: number;
  scheme: WildScheme;
  /** Every vector of signs is taken once. */
  exhaustive: boolean;
}

function describe({ nullValue, scheme, exhaustive, sizes }: WildData): string {
  const weights = exhaustive
    ? `all ${withCommas(pow(2, sizes.length))} vectors of Rademacher signs, once each`
    : `${scheme === "webb" ? "Webb's six-point" : "Rademacher"} weights`;
  return (
    `Null, for each coefficient in turn and imposed on its draws: it equals ${nullValue}. ` +
    `Scheme: wild cluster, with ${weights}; no lags; t uses se-cr1. ` +
    `The p-value is ${exhaustive ? "c/B" : "(c + 1)/(B + 1)"}, where c of the B draws have |t*| ≥ |t|.`
  );
}

function wildCluster(data: WildData): BootstrapCoefficients<Matrix> {
  const { nullValue, exhaustive } = data;
  const quantities = data.x.names;
  const { y, regressors } = panelRegression(data);
  const fit = fitFixed(regressors, y);
  if (fitsExactly(y, fit.residuals))
    throw new InputError(
      `The regressors fit ${data.y.names[0]} exactly, which leaves nothing to resample. Change --x.`,
    );
  // The constant comes first, and is not tested.
  const variance = clusterScores(regressors, fit).variance.rowRange(1);
  const white = fit.whiteVariance.rowRange(1);
  const untestable = quantities.find((_, j) => !(variance.get(j) > NEGLIGIBLE * white.get(j)));
  if (untestable !== undefined) {
    throw new InputError(
      `${untestable} has a cluster standard error of zero, as each cluster's part is fitted exactly. ` +
        "Take it out of --x, or use finer clusters.",
    );
  }
  const refits = quantities.map((_, j) => wildClusterRefit(regressors, fit, j + 1, nullValue));
  return {
    kind: "bootstrap-coefficients",
    quantities,
    observed: { estimate: fit.estimate.rowRange(1), se: variance.scaled(cr1Correction(regressors).factor).sqrt() },
    nullValue,
    centre: nullValue,
    measures: ["estimate", "t", "q90", "q95", "q99", "bootstrap-p-value", "bootstrap-se"],
    quantileRule: "order-statistic",
    spread: "about-centre",
    exhaustive,
    compute(weights) {
      const draws = refits.map((refit) => refit(weights));
      return { estimate: draws.map(({ estimate }) => estimate), se: draws.map(({ se }) => se) };
    },
  };
}

export const bootstrap = defineBootstrap({
  input: "records",
  options: {
    ...recordOptions,
    null: real({ description: "the value that each coefficient is tested against", default: 0 }),
    weights: choice(["auto", ...WILD_SCHEMES], {
      description: `the clusters' multipliers; auto is webb with under ${FEWEST_FOR_SIGNS} clusters, else rademacher`,
    }),
  },
  example: "--data examples/data/panel.csv --y y --x x1,x2 --cluster industry --reps 9999",
  view: { rows: ["quantity"], columns: ["measure"] },
  async load(options, context) {
    const panel = await loadPanel(options, context);
    const clusters = panel.sizes.length;
    const automatic = clusters < FEWEST_FOR_SIGNS ? "webb" : "rademacher";
    const scheme = options.weights === "auto" ? automatic : options.weights;
    const signVectors = pow(2, clusters);
    const exhaustive = scheme === "rademacher" && signVectors <= context.replications;
    const data: WildData = { ...panel, nullValue: options.null, scheme, exhaustive };
    context.note(describe(data));
    return { data, replications: exhaustive ? signVectors : undefined };
  },
  draw: ({ sizes, scheme, exhaustive }: WildData, random, replication) =>
    exhaustive ? signVector(replication, sizes.length) : wildWeights(random, sizes.length, scheme),
  methods: (data: WildData) => ({ "wild-cluster": wildCluster(data) }),
});
