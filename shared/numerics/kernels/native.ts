// The addon that native/ compiles to. It only saves time, so whatever keeps it from loading goes unreported.
import { createRequire } from "node:module";

/** Returns false, having done nothing, if an argument reaches outside the memory. */
type NativeKernel = (memory: ArrayBuffer, ...addressesAndSizes: number[]) => boolean;

export type Addon = Record<
  "crossProduct" | "wideDots" | "wideCombination" | "fillFromCores" | "preferHugePages",
  NativeKernel
>;

export function loadAddon(): Addon | undefined {
  if (/^(false|0|no|off)$/i.test(process.env.MCGRID_NATIVE ?? "")) return undefined;
  try {
    // The name keeps a package that was built elsewhere from offering another platform's code.
    const addon = createRequire(import.meta.url)(`#native/${process.platform}-${process.arch}.node`) as Partial<Addon>;
    return addon.crossProduct ? (addon as Addon) : undefined;
  } catch {
    return undefined;
  }
}
