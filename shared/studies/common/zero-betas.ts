import { centred } from "../../estimators/regression.js";
import { columnDots, type Matrix } from "../../numerics/index.js";

/** A beta that moves a return by less than this share of its standard deviation is rounding error. */
const NEGLIGIBLE = 1e-11;

/**
 * Whether each factor's betas (N × K) are all zero but for rounding. A check for collinearity misses that, because it
 * measures each column against its own length.
 */
export function hasOnlyZeroBetas(returns: Matrix, factors: Matrix, betas: Matrix): boolean[] {
  const spreads = (series: Matrix): Matrix => columnDots(centred(series), centred(series)).sqrt();
  const [effects, sizes] = [betas.scaleColumns(spreads(factors)), spreads(returns).toArray()];
  return Array.from({ length: betas.columns }, (_, k) =>
    sizes.every((size, asset) => size === 0 || Math.abs(effects.get(asset, k)) <= NEGLIGIBLE * size),
  );
}
