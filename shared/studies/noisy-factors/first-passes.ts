import { type EstimatedBetas, instrumentedBetas } from "../../estimators/instruments/instrumented-betas.js";
import {
  type Dimensions,
  K_CLASS,
  K_CLASS_MEMBERS,
  kClassInstruments,
  limlRoot,
  projectionsOnOthers,
} from "../../estimators/instruments/k-class.js";
import { factorStructure, gmmInstruments } from "../../estimators/instruments/olive-gmm.js";
import { jointGmmBetas } from "../../estimators/instruments/olive-joint-gmm.js";
import { oliveInstruments, oliveInstrumentsWithConstant, oliveMoments } from "../../estimators/instruments/olive.js";
import { centred, withIntercept } from "../../estimators/regression.js";
import { Matrix } from "../../numerics/index.js";

export function dimensionsOf(returns: Matrix, factors: Matrix): Dimensions {
  return { periods: returns.rows, instruments: returns.columns - 1, regressors: factors.columns, constants: 1 };
}

/** Each method's betas for every asset, with an intercept. They share no matrices, so each can be freed when done. */
export function firstPasses(
  returns: Matrix,
  factors: Matrix,
  instrumentConstant?: number,
): Record<string, () => EstimatedBetas> {
  const [y, x, size] = [centred(returns), centred(factors), dimensionsOf(returns, factors)];
  const fit = (instrumentsOf: (asset: number) => Matrix): EstimatedBetas =>
    instrumentedBetas(returns, factors, (asset) => withIntercept(instrumentsOf(asset)));
  const kClass = K_CLASS_MEMBERS.map((member) => [
    member,
    () => {
      const projectionOf = projectionsOnOthers(y, x);
      return fit((asset) => {
        const projection = projectionOf(asset);
        return kClassInstruments(
          projection,
          K_CLASS[member](size, () => limlRoot(projection)),
        );
      });
    },
  ]);
  return {
    ols: () => fit(() => x),
    ...Object.fromEntries(kClass),
    olive() {
      if (instrumentConstant !== undefined) {
        return instrumentedBetas(returns, factors, oliveInstrumentsWithConstant(returns, factors, instrumentConstant));
      }
      const moments = oliveMoments(y, x);
      return fit((asset) => oliveInstruments(moments, asset));
    },
    gmm2() {
      const moments = oliveMoments(y, x);
      const structure = factorStructure(moments, Matrix.ones(size.periods));
      return fit((asset) => gmmInstruments(moments, structure, asset));
    },
    "gmm-joint": () => jointGmmBetas(returns, factors),
  };
}
