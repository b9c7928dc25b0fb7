export function multiplyAdd(sum: v128, x: v128, y: v128): v128 {
  return f64x2.add(sum, f64x2.mul(x, y));
}

export function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** One number in the first lane and zero in the second, for the last row of an odd length. */
export function loadSingle(address: usize): v128 {
  return v128.load64_zero(address);
}
