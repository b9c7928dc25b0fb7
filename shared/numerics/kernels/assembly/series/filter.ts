// Autoregressions down the columns. `start` holds the rows before the first, oldest first, and `phi` the coefficients,
// from lag 1. An input stride of zero repeats one column.

/** Each step waits for the one before, so four columns go side by side. Where fewer are left, the last is repeated. */
// prettier-ignore
function firstOrder(
  unit: bool, out: usize, a: usize, aStride: usize, rows: usize, columns: usize, phi: usize, phiStride: usize, start: usize, startStride: usize,
): void {
  const bytes = rows << 3;
  for (let j0: usize = 0; j0 < columns && bytes; j0 += 4) {
    const j1 = min(j0 + 1, columns - 1), j2 = min(j0 + 2, columns - 1), j3 = min(j0 + 3, columns - 1);
    const a0 = a + j0 * aStride, a1 = a + j1 * aStride, a2 = a + j2 * aStride, a3 = a + j3 * aStride;
    const out0 = out + j0 * bytes, out1 = out + j1 * bytes, out2 = out + j2 * bytes, out3 = out + j3 * bytes;
    const leftPhi = pairAt(phi + j0 * phiStride, phi + j1 * phiStride), rightPhi = pairAt(phi + j2 * phiStride, phi + j3 * phiStride);
    let left = pairAt(start + j0 * startStride, start + j1 * startStride), right = pairAt(start + j2 * startStride, start + j3 * startStride);
    let t: usize = 0;
    do {
      left = f64x2.add(pairAt(a0 + t, a1 + t), unit ? left : f64x2.mul(leftPhi, left));
      right = f64x2.add(pairAt(a2 + t, a3 + t), unit ? right : f64x2.mul(rightPhi, right));
      v128.store64_lane(out0 + t, left, 0); v128.store64_lane(out1 + t, left, 1);
      v128.store64_lane(out2 + t, right, 0); v128.store64_lane(out3 + t, right, 1);
    } while ((t += 8) < bytes);
  }
}

function pairAt(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

const ZERO = memory.data(8, 8);

export function cumulativeSums(out: usize, a: usize, aStride: usize, rows: usize, columns: usize): void {
  inline.always(firstOrder(true, out, a, aStride, rows, columns, ZERO, 0, ZERO, 0));
}

/** out[t] = A[t] + phi[0] out[t - 1] + ... + phi[order - 1] out[t - order]. */
// prettier-ignore
export function arFilter(
  out: usize, a: usize, aStride: usize, rows: usize, columns: usize, order: usize, phi: usize, phiStride: usize, start: usize, startStride: usize,
): void {
  if (order == 1) {
    inline.always(firstOrder(false, out, a, aStride, rows, columns, phi, phiStride, start, startStride));
    return;
  }
  const bytes = rows << 3, reach = order << 3;
  for (let j: usize = 0; j < columns; j++, out += bytes, a += aStride, phi += phiStride, start += startStride) {
    for (let t: usize = 0; t < bytes; t += 8) {
      let sum = load<f64>(a + t);
      // The latest value comes last, so that the other terms need not wait for it.
      for (let back = reach; back > 0; back -= 8)
        sum += load<f64>(phi + back - 8) * load<f64>(back <= t ? out + t - back : start + reach + t - back);
      store<f64>(out + t, sum);
    }
  }
}
