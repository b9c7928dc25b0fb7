// Large calls go to the kernels in ../native where the host has them. One that returns false has done nothing.

/** With fewer multiply-adds than this, a call to the host costs what it saves. */
const MIN_WORK: u64 = 8192;

let available = false;

export function useNative(wanted: bool): void {
  available = wanted;
}

export function suitsNative(multiplyAdds: u64): bool {
  return available && multiplyAdds >= MIN_WORK;
}

// prettier-ignore
export declare function nativeCrossProduct(
  rows: usize, a: usize, aStride: usize, aColumns: usize, b: usize, bStride: usize, bColumns: usize,
  out: usize, outStride: usize, scale: f64, upper: bool,
): bool;

// prettier-ignore
export declare function nativeWideDots(rows: usize, a: usize, stride: usize, columns: usize, v: usize, out: usize): bool;

// prettier-ignore
export declare function nativeWideCombination(rows: usize, a: usize, stride: usize, columns: usize, v: usize, out: usize): bool;

// prettier-ignore
export declare function nativeFillFromCores(fours: usize, generators: usize, widths: usize, out: usize, unfinished: usize): bool;
