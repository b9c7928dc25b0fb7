// A regression on a constant and one variable, with rows in groups as in groups.ts. The formulas are in fused/slope.ts.
import { multiplyAdd, sumOfLanes } from "../lanes";
import { crossProduct, dot } from "../linear/cross-product";
import { fill } from "../linear/elementwise";
import { multiply } from "../linear/multiply";
import { Native, ranNatively, setNumbers, suitsNative } from "../native";
import { regressColumns } from "./regress";

/** out = [Σy, w'y]. */
function sumAndDot(out: usize, y: usize, w: usize, bytes: usize): void {
  // prettier-ignore
  let s0 = f64x2.splat(0), s1 = s0, d0 = s0, d1 = s0, t: usize = 0;
  for (; t + 64 <= bytes; t += 64) {
    // prettier-ignore
    const y0 = v128.load(y + t), y1 = v128.load(y + t, 16), y2 = v128.load(y + t, 32), y3 = v128.load(y + t, 48);
    s0 = f64x2.add(s0, f64x2.add(y0, y1));
    s1 = f64x2.add(s1, f64x2.add(y2, y3));
    d0 = f64x2.add(d0, multiplyAdd(f64x2.mul(y0, v128.load(w + t)), y1, v128.load(w + t, 16)));
    d1 = f64x2.add(d1, multiplyAdd(f64x2.mul(y2, v128.load(w + t, 32)), y3, v128.load(w + t, 48)));
  }
  let sum = sumOfLanes(f64x2.add(s0, s1));
  let product = sumOfLanes(f64x2.add(d0, d1));
  for (; t < bytes; t += 8) {
    sum += load<f64>(y + t);
    product += load<f64>(y + t) * load<f64>(w + t);
  }
  store<f64>(out, sum);
  store<f64>(out, product, 8);
}

// prettier-ignore
function sumResiduals(out: usize, e: usize, scores: usize, y: usize, w: usize, bread: f64, count: usize, size: usize): void {
  const step = count << 3, bytes = step * size;
  sumAndDot(out, y, w, bytes);
  const mean = load<f64>(out) / f64(count * size), rate = load<f64>(out, 8) / bread;
  const means = f64x2.splat(mean), rates = f64x2.splat(rate), zeros = f64x2.splat(0);
  let squarePairs = zeros, whitePairs = zeros, t: usize = 0;
  for (; t + 32 <= step; t += 32) {
    let sum0 = zeros, sum1 = zeros, score0 = zeros, score1 = zeros, row = t;
    do {
      const w0 = v128.load(w + row), w1 = v128.load(w + row, 16);
      const e0 = f64x2.sub(v128.load(y + row), multiplyAdd(means, rates, w0));
      const e1 = f64x2.sub(v128.load(y + row, 16), multiplyAdd(means, rates, w1));
      v128.store(e + row, e0); v128.store(e + row, e1, 16);
      const p0 = f64x2.mul(w0, e0), p1 = f64x2.mul(w1, e1);
      sum0 = f64x2.add(sum0, e0); sum1 = f64x2.add(sum1, e1);
      score0 = f64x2.add(score0, p0); score1 = f64x2.add(score1, p1);
      squarePairs = f64x2.add(squarePairs, multiplyAdd(f64x2.mul(e0, e0), e1, e1));
      whitePairs = f64x2.add(whitePairs, multiplyAdd(f64x2.mul(p0, p0), p1, p1));
    } while ((row += step) < bytes);
    v128.store(scores + t, sum0); v128.store(scores + t, sum1, 16);
    v128.store(scores + step + t, score0); v128.store(scores + step + t, score1, 16);
  }
  let squares = sumOfLanes(squarePairs), white = sumOfLanes(whitePairs);
  for (; t < step; t += 8) {
    let sum = 0.0, score = 0.0;
    for (let row = t; row < bytes; row += step) {
      const residual = load<f64>(y + row) - (mean + rate * load<f64>(w + row)), product = load<f64>(w + row) * residual;
      store<f64>(e + row, residual);
      sum += residual; score += product; squares += residual * residual; white += product * product;
    }
    store<f64>(scores + t, sum); store<f64>(scores + step + t, score);
  }
  store<f64>(out, squares);
  store<f64>(out, white, 16);
}

/**
 * With `bread` = w'w, writes e = y - ȳ - w w'y / w'w, a row [Σe, Σwe, 1] of `scores` for each group, and
 * out = [e'e, w'y, Σ(we)², the sum over the groups of (Σwe)²].
 */
// prettier-ignore
export function fitSlope(out: usize, e: usize, scores: usize, y: usize, w: usize, bread: f64, count: usize, size: usize): void {
  const step = count << 3;
  setNumbers(bread);
  if (!(suitsNative(u64(count) * size * 4) && ranNatively(Native.FitSlope, count, size, out, e, scores, y, w)))
    sumResiduals(out, e, scores, y, w, bread, count, size);
  fill(scores + 2 * step, count, 1);
  store<f64>(out, dot(scores + step, scores + step, step), 24);
}

/**
 * out = [V₂, b₂ - b, Windmeijer's variance], from the `scores` of `fitSlope` and those of the `extras` instruments.
 * The basis of the regressors is [level, w / length]. `out` has room for 14 + 2 count + 2 extras (extras + 3) numbers.
 * False if the instruments' scores are collinear.
 */
// prettier-ignore
export function twoStepSlope(
  out: usize, scores: usize, extraScores: usize, extras: usize, slopes: usize, count: usize, level: f64, length: f64,
): bool {
  const step = count << 3, bytes = extras << 3;
  const moments = out + 32, derivative = moments + 32, u = derivative + 16, gamma = u + 2 * step, m = gamma + bytes;
  if (!regressColumns(gamma, u, moments, extraScores, step, extras, scores + step, step, 2, count, m + bytes)) return false;
  store<f64>(out, load<f64>(moments));
  store<f64>(out, load<f64>(moments, 8), 8);

  // The slopes' products with U, and then with v.
  const products = m + bytes;
  crossProduct(products, slopes, step, 2 * (extras + 1), u, step, 2, count, 1, false);
  for (let k: usize = 0; k < 2; k++) {
    const withU = products + k * (bytes + 8), withV = withU + 2 * (bytes + 8);
    let entry = (k ? length : 0) - load<f64>(withV);
    for (let t: usize = 0; t < bytes; t += 8)
      entry += load<f64>(withV + t, 8) * load<f64>(gamma + t) + load<f64>(withU + t, 8) * load<f64>(m + t);
    store<f64>(derivative + (k << 3), k ? entry / length : entry * level);
  }
  const influences = u + step;
  multiply(influences, u, 0, scores, step, derivative, 8, 0, count, 2, 1, 1, false);
  store<f64>(out, dot(influences, influences, step), 16);
  return true;
}
