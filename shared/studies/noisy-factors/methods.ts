import { type Dimensions, K_CLASS, K_CLASS_MEMBERS } from "../../estimators/instruments/k-class.js";
import {
  instrumentalSlope,
  type InstrumentProducts,
  kClassProducts,
} from "../../estimators/instruments/one-regressor-shortcut.js";
import type { EstimatorMeasure, Methods } from "../../study/methods/types.js";
import { whyInfeasible } from "./feasibility.js";
import type { Design } from "./parameters.js";
import type { Sample } from "./sample.js";

const MEASURES: readonly EstimatorMeasure[] = [
  "bias",
  "sd",
  "rmse",
  "mae",
  "median-bias",
  "iqr",
  "decile-range",
  "mean-se",
  "coverage",
];

export const SIMULATED_METHODS = ["ols", ...K_CLASS_MEMBERS, "olive", "gmm2"] as const;
type SimulatedMethod = (typeof SIMULATED_METHODS)[number];

export function withUnitSe(method: string): string {
  return `${method}-unit-se`;
}

function instrumentOf(method: SimulatedMethod, size: Dimensions): (sample: Sample) => InstrumentProducts {
  if (method === "ols") return ({ products: { xx, xy } }) => ({ hx: xx, hy: xy, hh: xx });
  if (method === "olive") return (sample) => sample.olive();
  if (method === "gmm2") return (sample) => sample.gmm2();
  const constantOf = K_CLASS[method];
  return (sample) => kClassProducts(sample.projection(), constantOf(size, sample.limlRoot));
}

/** 2SLS has as many finite moments as overidentifying restrictions (Kinal 1980). We assume the same of OLIVE and GMM. */
function finiteMoments(method: SimulatedMethod, { K, T }: Design): number {
  if (method === "liml" || method === "b2sls" || method === "b2sls-printed") return 0;
  return (method === "ols" || method === "fuller1" || method === "fuller4" ? T : Math.min(K, T)) - 1;
}

export function methods(design: Design): Methods<Sample> {
  const size: Dimensions = { periods: design.T, instruments: design.K, regressors: 1, constants: 0 };
  const slope = { kind: "estimator", quantities: ["beta"], truth: 1 } as const;
  const all: Methods<Sample> = {};
  for (const method of SIMULATED_METHODS) {
    const reason = whyInfeasible(method, size);
    if (reason) {
      all[method] = { kind: "infeasible", reason };
      all[withUnitSe(method)] = { kind: "infeasible", reason, variantOf: method };
      continue;
    }
    const instrument = instrumentOf(method, size);
    all[method] = {
      ...slope,
      measures: MEASURES,
      finiteMoments: finiteMoments(method, design),
      compute: (sample) => instrumentalSlope(sample.products, instrument(sample), size.periods),
    };
    all[withUnitSe(method)] = {
      ...slope,
      measures: ["coverage"],
      compute(sample) {
        const { hx, hy } = instrument(sample);
        return { estimate: hy / hx, se: 1 };
      },
    };
  }
  return all;
}
