import { setFlagsFromString } from "node:v8";

/** Above this many rows, a result takes hundreds of megabytes. */
export const MANY_ROWS = 500_000;

/**
 * V8 lets the heap grow to several times what is live before it collects, which a table of millions of rows cannot
 * afford. This holds for every thread and costs some speed, so that small runs leave it alone.
 */
export function spareMemory(): void {
  setFlagsFromString("--heap-growing-percent=15");
}
