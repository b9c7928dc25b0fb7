import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BIN, neutralEnvironment, ROOT } from "../../test/support/program.js";

export const EXAMPLE_RETURNS =
  "--returns examples/data/portfolios.csv --factors examples/data/factors.csv --risk-free RF";

export interface Cost {
  seconds: number;
  /** Peak resident memory; NaN where there is no /proc. */
  mebibytes: number;
  status: number;
}

export function peakMebibytes(pid: number | undefined): number {
  try {
    return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
  } catch {
    return NaN;
  }
}

/** `words` are split on spaces. */
function startMcgrid(words: string, variables: NodeJS.ProcessEnv): ChildProcess {
  const env = { ...neutralEnvironment(), ...variables };
  return spawn(process.execPath, [BIN, ...words.split(" ")], { cwd: ROOT, env, stdio: ["ignore", "ignore", "pipe"] });
}

/** Waits for a process that has just been started. Any other exit status than those allowed is an error. */
export async function costOf(child: ChildProcess, allowed: number[] = [0]): Promise<Cost> {
  const began = performance.now();
  let [complaint, mebibytes] = ["", NaN];
  child.stderr?.on("data", (text: Buffer) => (complaint = (complaint + text).slice(-2000)));
  const watcher = setInterval(() => (mebibytes = peakMebibytes(child.pid) || mebibytes), 50);
  const [status] = (await once(child, "close")) as [number];
  clearInterval(watcher);
  if (!allowed.includes(status)) throw new Error(`${child.spawnargs.join(" ")} exited with ${status}:\n${complaint}`);
  return { seconds: (performance.now() - began) / 1000, mebibytes, status };
}

export function mcgrid(words: string, allowed?: number[], variables: NodeJS.ProcessEnv = {}): Promise<Cost> {
  return costOf(startMcgrid(words, variables), allowed);
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median seconds of each action, taken in turns so that a slow spell of the machine falls on all of them. */
export async function medianSeconds(rounds: number, ...actions: (() => Promise<Cost>)[]): Promise<number[]> {
  const times: number[][] = actions.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, action] of actions.entries()) times[i].push((await action()).seconds);
  }
  return times.map(median);
}

export async function inScratchFolder<Value>(action: (folder: string) => Promise<Value>): Promise<Value> {
  const folder = mkdtempSync(join(tmpdir(), "mcgrid-bench-"));
  try {
    return await action(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
