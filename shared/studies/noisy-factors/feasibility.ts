import { type Dimensions, firstStageFreedom, K_CLASS } from "../../estimators/instruments/k-class.js";

/** The joint estimator has N(N - 1) moments. */
const MAX_JOINT_ASSETS = 10;

/** Why a sample of this size rules a method out, if it does. */
export function whyInfeasible(method: string, size: Dimensions): string | undefined {
  const { periods: T, instruments: K, regressors: M, constants } = size;
  if (method !== "ols" && K < M) {
    return `instrumenting needs at least as many other assets as factors, and K = ${K}, M = ${M}`;
  }
  if (Object.hasOwn(K_CLASS, method) && firstStageFreedom(size) <= M) {
    return `projecting on K = ${K} instruments needs T > ${K + M + constants}, and T = ${T}`;
  }
  if (method === "gmm-joint" && K + 1 > MAX_JOINT_ASSETS) {
    return `it takes at most ${MAX_JOINT_ASSETS} assets, and N = ${K + 1}`;
  }
}
