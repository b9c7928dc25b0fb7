import { specificationStatistic } from "../../estimators/split-sample/four-split.js";
import { fastFourSplit } from "../../estimators/split-sample/four-split-shortcut.js";
import { standardErrors } from "../../estimators/regression.js";
import {
  attenuationBias,
  omittedVariableBias,
  whiteCovariance,
} from "../../estimators/split-sample/two-pass-through-origin.js";
import { chiSquare, inverseQuadraticForm, type Matrix } from "../../numerics/index.js";
import { ifFeasible } from "../common/left-out.js";
import type { EstimatorMeasure, Method, Methods } from "../../study/methods/types.js";
import type { Design } from "./design.js";
import { NO_SECOND_FACTOR } from "./proxy.js";
import type { Sample } from "./sample.js";

const MEASURES: readonly EstimatorMeasure[] = [
  "truth",
  "mean",
  "bias",
  "sd",
  "rmse",
  "mean-se",
  "median-bias",
  "iqr",
  "decile-range",
  "coverage",
  "rejection",
];

type Fit = (sample: Sample) => { estimate: Matrix; covariance: Matrix };

const shanken: Fit = (sample) => ({ estimate: sample.twoPass().estimate, covariance: sample.shankenCovariance() });

const white: Fit = (sample) => ({
  estimate: sample.twoPass().estimate,
  covariance: whiteCovariance(sample.twoPass(), sample.panel),
});

export function methodsOf(design: Design): Methods<Sample> {
  const { factors, premia, assets, secondFactorMap, obstacle } = design;
  const K = factors.length;
  const criticalValue = chiSquare(K).criticalValue(0.05);

  // Under normality, an estimator has as many moments as over-identifying restrictions (Kinal 1980).
  const estimator = (fit: Fit, finiteMoments: number): Method<Sample> => ({
    kind: "estimator",
    quantities: factors,
    truth: premia,
    measures: MEASURES,
    finiteMoments,
    compute(sample) {
      const { estimate, covariance } = fit(sample);
      return { estimate, se: standardErrors(covariance) };
    },
  });
  const test = (compute: (sample: Sample) => number): Method<Sample> => ({
    kind: "statistic",
    criticalValue,
    level: 0.05,
    compute,
  });
  const wald = (fit: Fit): Method<Sample> =>
    test((sample) => {
      const { estimate, covariance } = fit(sample);
      return inverseQuadraticForm(covariance, estimate.minus(premia), "the premia's covariance");
    });
  const biasTerm = (compute: (sample: Sample) => Matrix): Method<Sample> => ({
    kind: "statistic",
    quantities: factors,
    measures: ["mean", "sd"],
    // Both terms have as many finite moments as (B'B)⁻¹.
    finiteMoments: Math.floor((assets - K) / 2),
    compute,
  });
  const ifSplittable = (method: Method<Sample>): Method<Sample> => ifFeasible(obstacle, () => method);

  return {
    "two-pass": estimator(shanken, assets - K),
    "two-pass-white": estimator(white, assets - K),
    "four-split": ifSplittable(estimator((sample) => sample.fourSplit(), K - design.proxies)),
    "four-split2": secondFactorMap
      ? ifSplittable(estimator((sample) => fastFourSplit(sample.panel, sample.firstStages(), secondFactorMap), K - 1))
      : { kind: "infeasible", reason: NO_SECOND_FACTOR },
    "two-pass-wald": wald(shanken),
    "four-split-wald": ifSplittable(wald((sample) => sample.fourSplit())),
    "four-split-spec": ifSplittable(
      test((sample) => specificationStatistic(sample.fourSplit(), sample.panel.factorMeans)),
    ),
    attenuation: biasTerm((sample) => attenuationBias(sample.twoPass(), sample.panel, sample.unobserved)),
    "omitted-variable": biasTerm((sample) => omittedVariableBias(sample.twoPass(), sample.unobserved)),
    design: {
      kind: "constants",
      constants: factors.map((quantity, k) => ({
        quantity,
        measure: "mean-squared-beta",
        value: design.meanSquaredBetas[k],
      })),
    },
  };
}
