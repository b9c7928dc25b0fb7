// Large calls go to the kernels in ../native where the host has them. The arguments are left in memory, since passing
// them through JavaScript would cost more than most kernels save.
import { callNative } from "./host";

/** In the order of KERNELS in addon.c, which reads each one's arguments. */
export const enum Native {
  CrossProduct,
  Multiply,
  WideDots,
  WideCombination,
  FillFromCores,
  ShiftAndScale,
  AddScores,
  GroupDots,
  MixGroups,
  FitSlope,
}

/** With fewer multiply-adds than this, a call to the host costs what it saves. */
const MIN_WORK: u64 = 1000;

/** `Request` in addon.c. */
const REQUEST = memory.data(88, 16);

let available = false;

export function nativeRequest(): usize {
  return REQUEST;
}

export function useNative(wanted: bool): void {
  available = wanted;
}

export function suitsNative(multiplyAdds: u64): bool {
  return available && multiplyAdds >= MIN_WORK;
}

/** Sets the one or two numbers that the next native call takes beside its addresses and sizes. */
export function setNumbers(first: f64, second: f64 = 0): void {
  store<f64>(REQUEST, first);
  store<f64>(REQUEST, second, 8);
}

/** False if the host has done nothing. */
// prettier-ignore
export function ranNatively(
  kernel: Native, a: usize, b: usize, c: usize, d: usize, e: usize, f: usize = 0, g: usize = 0, h: usize = 0,
  i: usize = 0, j: usize = 0, k: usize = 0, l: usize = 0, m: usize = 0, n: usize = 0, o: usize = 0, p: usize = 0,
): bool {
  const sizes = REQUEST + 24;
  store<i32>(REQUEST, kernel, 16);
  store<i32>(REQUEST, 0, 20);
  store<usize>(sizes, a); store<usize>(sizes, b, 4); store<usize>(sizes, c, 8); store<usize>(sizes, d, 12);
  store<usize>(sizes, e, 16); store<usize>(sizes, f, 20); store<usize>(sizes, g, 24); store<usize>(sizes, h, 28);
  store<usize>(sizes, i, 32); store<usize>(sizes, j, 36); store<usize>(sizes, k, 40); store<usize>(sizes, l, 44);
  store<usize>(sizes, m, 48); store<usize>(sizes, n, 52); store<usize>(sizes, o, 56); store<usize>(sizes, p, 60);
  callNative();
  return load<bool>(REQUEST, 20);
}
