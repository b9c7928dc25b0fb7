import { centred, columnNorms } from "../../estimators/regression.js";
import type { Matrix } from "../../numerics/index.js";

/** A beta that moves a return by less than this share of its standard deviation is rounding error. */
const NEGLIGIBLE = 1e-11;

/**
 * Whether each factor's betas (N × K) are all zero but for rounding. A check for collinearity misses that, because it
 * measures each column against its own length.
 */
export function hasOnlyZeroBetas(returns: Matrix, factors: Matrix, betas: Matrix): boolean[] {
  const [effects, sizes] = [betas.scaleColumns(columnNorms(centred(factors))), columnNorms(centred(returns)).toArray()];
  return Array.from({ length: betas.columns }, (_, k) =>
    sizes.every((size, asset) => size === 0 || Math.abs(effects.get(asset, k)) <= NEGLIGIBLE * size),
  );
}
