import { InputError } from "../../errors.js";
import {
  type Difference,
  jointStatistic,
  largestIndividualStatistic,
} from "../../estimators/model-pairs/difference-tests.js";
import { once } from "../../estimators/once.js";
import { describeResampling, type Resampling } from "../../estimators/resampling.js";
import { type Matrix, withScratch } from "../../numerics/index.js";
import { orReason } from "../common/left-out.js";
import { defineBootstrap } from "../../study/define-study.js";
import type { Note } from "../../study/study.js";
import type { Methods } from "../../study/methods/types.js";
import { choice } from "../../study/parameters.js";
import { cubeRootLength, P_VALUE_RULE, resamplingFrom, resamplingOptions } from "../../study/resampling-options.js";
import {
  type DrawnRows,
  drawRows,
  type Null,
  type Population,
  populationUnder,
  refit,
  requireFullRank,
} from "./bootstrap-population.js";
import { isNested, nestedTests, pValueOf } from "./comparison.js";
import { EXAMPLE, noteModels, type Observed, readObserved, versus } from "./data.js";
import { fitObserved, obstacleInData } from "./observed-fit.js";
import { lags } from "./parameters.js";

interface Data extends Observed {
  hypothesis: Null;
  centre: "zero" | "mean";
  resampling: Resampling;
}

interface Design {
  data: Data;
  population: Population;
  /** On the data. */
  difference: Difference;
}

interface Statistics {
  joint: number;
  maxIndividual: number;
}

interface Draw extends DrawnRows {
  difference(): Difference;
  /** Set by the first method that needs them, so that the other does not refit the draw. */
  statistics?: Statistics;
}

const NULLS: Record<Null, string> = {
  "zero-loadings": "zero-loadings (the paper's): returns follow the --use model, with no intercepts",
  "zero-alphas": "zero-alphas (ours): returns follow the --versus model, and the --use model prices its extra factors",
};

/** The null that the data contradict less, with the evidence; or why there is no choice. */
function favouredNull(observed: Observed): { hypothesis: Null; why: string } {
  const pValues =
    obstacleInData("direction", observed) ??
    orReason(() => {
      const tests = nestedTests(observed);
      const { comparison } = fitObserved(observed);
      return [tests.direction, tests["extra-alphas"]].map((test) => pValueOf(test, test.statistic(comparison)));
    });
  if (typeof pValues === "string")
    return { hypothesis: "zero-loadings", why: `direction and extra-alphas cannot decide: ${pValues}` };
  const [direction, alphas] = pValues;
  return {
    hypothesis: direction <= alphas ? "zero-alphas" : "zero-loadings",
    why: `p ${direction > 0 ? `= ${direction.toPrecision(2)}` : "< 1e-300"} for direction and ${alphas.toPrecision(2)} for extra-alphas`,
  };
}

function chooseNull(asked: Null | "auto", observed: Observed, note: Note): Null {
  if (asked === "zero-alphas") {
    if (isNested(observed.overlap)) return asked;
    throw new InputError(
      "--null zero-alphas needs nested models. Put every --use factor in --versus, or use --null zero-loadings.",
    );
  }
  const { hypothesis, why } = withScratch(() => favouredNull(observed));
  if (asked === "auto") {
    note(`--null auto (ours) chose ${hypothesis} (${why}).`);
    return hypothesis;
  }
  if (hypothesis !== asked) {
    note(
      `Warning: the assets load on the extra factors (${why}), so the paper's null of zero loadings gives a test of ` +
        "the wrong size. --null auto would choose zero-alphas.",
    );
  }
  return asked;
}

function describeScheme({ hypothesis, resampling, centre }: Data): string[] {
  const about = centre === "mean" ? "the mean of the draws, as in the paper" : "zero, its value under the null (ours)";
  return [
    `Null: ${NULLS[hypothesis]}.`,
    `Resampling: ${describeResampling(resampling)}; factors and residuals are drawn apart. ` +
      `Each draw has its own covariance, and is centred on ${about}.`,
    P_VALUE_RULE,
  ];
}

function methods({ data, population, difference }: Design, centre?: Matrix): Methods<Draw> {
  const suffix = data.hypothesis === "zero-alphas" ? "-zero-alphas" : "";
  const joint = orReason(() => jointStatistic(difference));
  const hasJoint = typeof joint === "number";
  /** Both at once, so that a draw with a singular covariance is dropped from both, unless the data's is singular too. */
  function statisticsOf(draw: Draw): Statistics {
    if (draw.statistics) return draw.statistics;
    requireFullRank(population, draw);
    const drawn = draw.difference();
    const centred = centre ? { ...drawn, estimate: drawn.estimate.minus(centre) } : drawn;
    return (draw.statistics = {
      joint: hasJoint ? jointStatistic(centred) : NaN,
      maxIndividual: largestIndividualStatistic(centred),
    });
  }
  return {
    [`joint${suffix}`]: hasJoint
      ? { kind: "bootstrap-test", observed: joint, compute: (draw) => statisticsOf(draw).joint }
      : { kind: "infeasible", reason: `on the data itself, ${joint}` },
    [`max-individual${suffix}`]: {
      kind: "bootstrap-test",
      observed: largestIndividualStatistic(difference),
      compute: (draw) => statisticsOf(draw).maxIndividual,
    },
  };
}

export const bootstrap = defineBootstrap({
  input: "returns",
  options: {
    versus,
    lags,
    null: choice(["zero-loadings", "zero-alphas", "auto"], {
      description: "how the draws impose equal pricing errors; zero-alphas and auto are ours, not the paper's",
    }),
    centre: choice(["auto", "mean"], {
      description: "what each draw's difference is measured from: the draws' mean, or with auto zero for nested models",
    }),
    ...resamplingOptions("the cube root of T, rounded up,"),
  },
  example: `${EXAMPLE} --reps 3000`,
  view: { rows: ["method"], columns: ["measure"] },
  async load(options, { source, note }) {
    const observed = await readObserved({ source, note }, { ...options, general: "none" }, options.resample !== "iid");
    const resampling = resamplingFrom(options, observed.T, cubeRootLength(observed.T), note);
    noteModels(observed, note);
    const data: Data = {
      ...observed,
      hypothesis: chooseNull(options.null, observed, note),
      centre: options.centre === "auto" && isNested(observed.overlap) ? "zero" : "mean",
      resampling,
    };
    for (const text of describeScheme(data)) note(text);
    return { data };
  },
  prepare(data: Data): Design {
    const fitted = fitObserved(data);
    const population = populationUnder(data.hypothesis, data, fitted);
    return { data, population, difference: fitted.comparison.difference() };
  },
  draw({ data, population }: Design, random): Draw {
    const rows = drawRows(random, data.T, data.resampling);
    const { factorRows, residualRows } = rows;
    return { factorRows, residualRows, difference: once(() => refit(population, rows, data)), statistics: undefined };
  },
  firstPass: ({ data }) =>
    data.centre === "mean" ? { count: data.N, compute: (draw) => draw.difference().estimate } : undefined,
  methods,
});
