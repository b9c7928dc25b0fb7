import { InputError } from "../../errors.js";
import { withCrossingEffects } from "../../estimators/clusters/crossing-effects.js";
import { signVector, WILD_SCHEMES, type WildScheme, wildWeights } from "../../estimators/resampling.js";
import { wildClusterTest } from "../../estimators/clusters/wild-cluster.js";
import { type Matrix, pow, withScratch } from "../../numerics/index.js";
import { listed, withCommas } from "../../wording.js";
import { defineBootstrap } from "../../study/define-study.js";
import type { BootstrapCoefficients } from "../../study/methods/types.js";
import { choice, real } from "../../study/parameters.js";
import type { Note } from "../../study/study.js";
import { loadPanel, type PanelData, recordOptions } from "./observed/data.js";
import { noteRegression, whyUntested } from "./observed/notes.js";
import { type PanelRegression, panelRegression } from "./observed/regression.js";

/** With fewer clusters, signs alone give too few different draws. */
const MIN_CLUSTERS_FOR_SIGNS = 10;

const SHOWN = ["estimate", "t", "q90", "q95", "q99", "bootstrap-p-value"] as const;
const NOT_A_STANDARD_ERROR =
  "The measure bootstrap-se is the spread of draws made with the null imposed, so it changes with --null and is not " +
  "a standard error to report. mcgrid estimate clustered-panel gives those, as se-cr1 and se-cr2. " +
  "A 95% interval is the values of --null whose p-value is above 0.05.";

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

/** The positions of the slopes that can be tested, or of those that cannot. The constant is never tested. */
function slopesWhere(canBeTested: boolean, { testable, firstSlope }: PanelRegression): number[] {
  return testable.flatMap((can, j) => (j >= firstSlope && can === canBeTested ? [j] : []));
}

function checkRegression(data: PanelData, note: Note): void {
  const regression = panelRegression(data);
  if (regression.fitsExactly)
    throw new InputError(
      `The regressors fit ${data.y.names[0]} exactly, which leaves nothing to resample. Change --x.`,
    );
  const untested = slopesWhere(false, regression);
  if (untested.length === data.x.names.length) {
    throw new InputError(
      `${listed(data.x.names)} ${untested.length > 1 ? "each have" : "has"} a cluster standard error of zero, as ` +
        "each cluster's part is fitted exactly. That leaves nothing to test. Change --x, or use finer clusters.",
    );
  }
  noteRegression(data, regression, note);
  if (untested.length > 0) note(`No test of ${whyUntested(data, regression, untested)}`);
}

function wildCluster(data: WildData): BootstrapCoefficients<Matrix> {
  const { nullValue, exhaustive } = data;
  const regression = panelRegression(data);
  const { regressors, effects, fit } = regression;
  const tested = slopesWhere(true, regression);
  const widened = withCrossingEffects(regressors, effects);
  const tests = tested.map((j) => wildClusterTest(widened ?? regressors, fit, j, nullValue, widened ? [] : effects));
  return {
    kind: "bootstrap-coefficients",
    quantities: tested.map((j) => regression.quantities[j]),
    observed: {
      estimate: tested.map((j, q) => (tests[q].observed.deviation === 0 ? nullValue : fit.estimate.get(j))),
      se: tests.map(({ observed }) => observed.se),
    },
    nullValue,
    // The draws are deviations already: adding the null value to take it off again would round them.
    centre: 0,
    measures: [...SHOWN, "bootstrap-se"],
    quantileRule: "order-statistic",
    spread: "about-centre",
    exhaustive,
    compute(weights) {
      const draws = tests.map(({ refit }) => refit(weights));
      return { estimate: draws.map(({ deviation }) => deviation), se: draws.map(({ se }) => se) };
    },
  };
}

export const bootstrap = defineBootstrap({
  input: "records",
  options: {
    ...recordOptions,
    null: real({ description: "the value that each coefficient is tested against", default: 0 }),
    weights: choice(["auto", ...WILD_SCHEMES], {
      description: `the clusters' multipliers; auto is webb with under ${MIN_CLUSTERS_FOR_SIGNS} clusters, else rademacher`,
    }),
  },
  example: "--data examples/data/panel.csv --y y --x x1,x2 --cluster industry --reps 9999",
  view: { measures: [...SHOWN], rows: ["quantity"], columns: ["measure"] },
  async load(options, context) {
    const panel = await loadPanel(options, context);
    withScratch(() => checkRegression(panel, context.note));
    const clusters = panel.sizes.length;
    const automatic = clusters < MIN_CLUSTERS_FOR_SIGNS ? "webb" : "rademacher";
    const scheme = options.weights === "auto" ? automatic : options.weights;
    const signVectors = pow(2, clusters);
    const exhaustive = scheme === "rademacher" && signVectors <= context.replications;
    const data: WildData = { ...panel, nullValue: options.null, scheme, exhaustive };
    context.note(describe(data));
    context.note(NOT_A_STANDARD_ERROR);
    return { data, replications: exhaustive ? signVectors : undefined };
  },
  draw: ({ sizes, scheme, exhaustive }: WildData, random, replication) =>
    exhaustive ? signVector(replication, sizes.length) : wildWeights(random, sizes.length, scheme),
  methods: (data: WildData) => ({ "wild-cluster": wildCluster(data) }),
});
