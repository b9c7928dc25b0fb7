// An end of the bias-corrected and accelerated (BCa) bootstrap interval of Efron (1987).
import { standardNormal } from "../numerics/distributions.js";
import { exp } from "../numerics/elementary.js";
import { type Figure, quantileError } from "./measures.js";
import { type Ordered, quantile } from "./quantiles/ordered.js";

/**
 * The draws' quantile at p = Φ(z₀ + w / (1 - aw)), where w = z₀ + Φ⁻¹(nominal) and Φ(z₀) is the share s of draws that are
 * below the estimate. Since s comes from the same draws, the quantile's binomial variance p(1 - p) gains
 * p'² s(1 - s) - 2p'(min(p, s) - ps), by the delta method, where p' = dp/ds.
 */
export function bcaEnd(
  draws: Ordered,
  below: number,
  acceleration: number,
  nominal: number,
): Figure & { probability: number } {
  const none = { value: NaN, mcse: NaN, probability: NaN };
  const share = below / draws.count;
  if (!(share > 0 && share < 1)) return none;
  const bias = standardNormal.quantile(share);
  const w = bias + standardNormal.quantile(nominal);
  const divisor = 1 - acceleration * w;
  const z = bias + w / divisor;
  const p = standardNormal.cdf(z);
  if (!(divisor > 0 && p > 0 && p < 1)) return none;
  const slope = exp((bias * bias - z * z) / 2) * (1 + 1 / (divisor * divisor));
  const added = slope * slope * share * (1 - share) - 2 * slope * (Math.min(p, share) - p * share);
  const mcse = quantileError(draws, p) * Math.sqrt(1 + added / (p * (1 - p)));
  return { value: quantile(draws, p), mcse, probability: p };
}
