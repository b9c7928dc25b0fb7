// These hold for the whole process, so the commands set them and the library does not.
import { setFlagsFromString } from "node:v8";

/** Above this many rows, a run leaves hundreds of megabytes of garbage. */
export const MANY_ROWS = 500_000;

/**
 * V8 lets the heap grow to several times what is live before it collects, which a grid of 100,000 cells cannot
 * afford. This costs some speed, so small runs leave it alone.
 */
export function spareMemory(): void {
  setFlagsFromString("--heap-growing-percent=15");
}

/**
 * Node 20 runs a study slowly until its one optimising compiler is through, and that spends most of its time on inlined
 * matrix calls that gain nothing. With less inlining, a thread reaches the same speed in half the time.
 * The limit leaves room for `get` and `set` inside their checks.
 */
export function compileSooner(): void {
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--max-inlined-bytecode-size-cumulative=200");
}

/**
 * Buffers that another thread has yet to free count towards a full collection. A coordinator that stores many results
 * then made one every second, which took more than half of its CPU time. A result of a few KiB is also too large for
 * Node's usual pool of buffers, so each would be allocated and swept by itself.
 */
export function cheapenBuffers(): void {
  setFlagsFromString("--no-concurrent-array-buffer-sweeping");
  Buffer.poolSize = 2 ** 18;
}
