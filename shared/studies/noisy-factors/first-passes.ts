import { FACTORS_COVARIANCE } from "../../estimators/first-pass.js";
import { orthonormalBasis } from "../../estimators/instruments/instrumental-variables.js";
import { type EstimatedBetas, instrumentedBetas } from "../../estimators/instruments/instrumented-betas.js";
import {
  type Dimensions,
  K_CLASS,
  K_CLASS_MEMBERS,
  kClassInstruments,
  type KClassMember,
  limlRoot,
  projectionsOnOthers,
} from "../../estimators/instruments/k-class.js";
import { gmmInstruments } from "../../estimators/instruments/olive-gmm.js";
import { jointGmmBetas } from "../../estimators/instruments/olive-joint-gmm.js";
import { oliveInstruments, oliveInstrumentsWithConstant, otherReturns } from "../../estimators/instruments/olive.js";
import { centred, withIntercept } from "../../estimators/regression.js";
import type { Matrix } from "../../numerics/index.js";

export function dimensionsOf(returns: Matrix, factors: Matrix): Dimensions {
  return { periods: returns.rows, instruments: returns.columns - 1, regressors: factors.columns, constants: 1 };
}

/** Each method's betas for every asset, with an intercept. They share no matrices, so each can be freed when done. */
export function firstPasses(
  returns: Matrix,
  factors: Matrix,
  instrumentConstant?: number,
): Record<string, () => EstimatedBetas> {
  const [y, size] = [centred(returns), dimensionsOf(returns, factors)];
  // The instruments depend only on the factors' span, so they can be built from its best-conditioned basis.
  const x = orthonormalBasis(centred(factors), FACTORS_COVARIANCE);
  const fit = (instrumentsOf: (asset: number) => Matrix): EstimatedBetas =>
    instrumentedBetas(returns, factors, (asset) => withIntercept(instrumentsOf(asset)));
  function kClass(member: KClassMember): EstimatedBetas {
    const projectionOf = projectionsOnOthers(y, x);
    return fit((asset) => {
      const projection = projectionOf(asset);
      const l = K_CLASS[member](size, () => limlRoot(projection));
      return kClassInstruments(projection, l);
    });
  }
  return {
    ols: () => fit(() => x),
    ...Object.fromEntries(K_CLASS_MEMBERS.map((member) => [member, () => kClass(member)])),
    olive: () =>
      instrumentConstant === undefined
        ? fit((asset) => oliveInstruments(x, otherReturns(y, asset)))
        : instrumentedBetas(returns, factors, (asset) =>
            oliveInstrumentsWithConstant(x, otherReturns(returns, asset), instrumentConstant),
          ),
    gmm2: () => fit(gmmInstruments(y, x)),
    "gmm-joint": () => jointGmmBetas(returns, factors),
  };
}
