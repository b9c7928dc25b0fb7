import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { fittingNodeFlags } from "../shared/address-space.js";
import { defaultThreadCount } from "../worker/threads/thread-count.js";

/** Ctrl-C and Slurm signal both processes, and a second signal would cut the tidying short. */
const SECONDS_BEFORE_PASSING_ON = 2;

/** Runs the command in a new Node, whose flags fit `ulimit -v` and cannot be set in this one. Resolves to its exit status. */
export async function restartWithinLimit(): Promise<number> {
  const threads = Number(/--threads[ =](\d+)/.exec(process.argv.join(" "))?.[1] ?? defaultThreadCount());
  const child = spawn(process.execPath, [...fittingNodeFlags(threads), ...process.execArgv, ...process.argv.slice(1)], {
    stdio: "inherit",
    // The C library otherwise reserves 64 MiB for each of Node's threads.
    env: { MALLOC_ARENA_MAX: "1", ...process.env },
  });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const)
    process.on(signal, () => setTimeout(() => child.kill(signal), 1000 * SECONDS_BEFORE_PASSING_ON).unref());
  const [status, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  return status ?? 128 + constants.signals[signal];
}
