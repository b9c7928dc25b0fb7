// Batch systems often limit a job's address space (ulimit -v), of which V8 reserves far more than it ever uses.
import { readFileSync } from "node:fs";

/** Node with its main thread; the least that a further thread needs; and the part of that which holds compiled code. */
const MEBIBYTES = { process: 1024, thread: 320, code: 48 };

export const NO_GUARD_PAGES = "--disable-wasm-trap-handler";

/** In MiB. Infinite if there is no limit, or on a system other than Linux. */
export function addressLimit(): number {
  try {
    return (
      Number(/^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1] ?? Infinity) / 2 ** 20
    );
  } catch {
    return Infinity;
  }
}

export function threadsThatFit(): number {
  return Math.max(1, Math.floor((addressLimit() - MEBIBYTES.process) / MEBIBYTES.thread));
}

/** For a thread's `resourceLimits`. By default each reserves 512 MiB for its code. */
export function codeRangeSizeMb(): number | undefined {
  return addressLimit() < Infinity ? MEBIBYTES.code : undefined;
}

/**
 * The flags with which Node fits the limit. Without the first, each thread's matrices reserve 10 GiB; without the second,
 * the first threads take all that there is. They may have half of what is left, and V8 the rest.
 */
export function fittingNodeFlags(threads: number): string[] {
  const mebibytes = Math.min(4096, Math.max(16, (addressLimit() - MEBIBYTES.process) / 2 / (threads + 1)));
  return [NO_GUARD_PAGES, `--wasm-max-mem-pages=${16 * Math.floor(mebibytes)}`];
}
