// The addon that native/ compiles to. It only saves time, so whatever keeps it from loading goes unreported.
import { createRequire } from "node:module";

export interface Addon {
  /** Says where the memory is, and where in it the requests are written. Growing the memory may move it. */
  attach: (memory: ArrayBuffer, request: number) => void;
  /** Does nothing if the request reaches outside the memory. */
  carryOut: () => void;
}

export function loadAddon(): Addon | undefined {
  if (/^(false|0|no|off)$/i.test(process.env.MCGRID_NATIVE ?? "")) return undefined;
  try {
    // The name keeps a package that was built elsewhere from offering another platform's code.
    const file = `#native/${process.platform}-${process.arch}.node`;
    return (createRequire(import.meta.url)(file) as { create?(): Addon }).create?.();
  } catch {
    return undefined;
  }
}
