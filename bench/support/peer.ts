import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { neutralEnvironment, ROOT } from "../../test/support/program.js";

/** What a program in peers/ prints, on one thread. `words` are its name and its flags. */
export function peerReport<Report>(words: string): Report {
  const [script, ...flags] = words.split(" ");
  // A developer's settings of OpenBLAS could slow it down.
  const kept = Object.entries(neutralEnvironment()).filter(([name]) => !name.startsWith("OPENBLAS_"));
  const env = { ...Object.fromEntries(kept), OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1", NUMBA_NUM_THREADS: "1" };
  const python = process.env.PYTHON ?? "/usr/bin/python3";
  const path = join(ROOT, "bench/peers", script);
  return JSON.parse(execFileSync(python, ["-B", path, ...flags], { cwd: ROOT, env, encoding: "utf8" })) as Report;
}
