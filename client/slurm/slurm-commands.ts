// sbatch, squeue and scancel. Jobs are known by their script, so those that the user submits by hand count too.
import { execFile } from "node:child_process";
import { statSync } from "node:fs";
import { promisify } from "node:util";
import { codeOf, InputError, messageOf, RunError } from "../../shared/errors.js";
import { SCRIPTS, slurmPath } from "./submission.js";

/** A job that is queued or running. */
export interface Job {
  /** For a task of an array, the array's. */
  id: string;
  /** Undefined for the job that merges. */
  part?: number;
  state: string;
  cores: number;
  /** Why it waits, in Slurm's word. */
  reason: string;
}

async function output(program: string, args: string[]): Promise<{ stdout: string; stderr: string }> {
  // These variables hold a user's own filters, which would hide jobs.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(SQUEUE|SCANCEL)_/.test(name)));
  try {
    return await promisify(execFile)(program, args, { env, maxBuffer: Infinity });
  } catch (error) {
    if (codeOf(error) === "ENOENT")
      throw new InputError(`Slurm's ${program} is not on PATH. Run this on a login node of the cluster.`);
    const said = (error as { stderr?: string }).stderr?.trimEnd() || messageOf(error);
    throw new RunError(`${program} failed:\n${said}`);
  }
}

/** Resolves to the job's id. */
export async function sbatch(script: string, flags: string[], onNote?: (text: string) => void): Promise<string> {
  const { stdout, stderr } = await output("sbatch", ["--parsable", ...flags, script]);
  if (stderr.trim() !== "") onNote?.(stderr.trimEnd());
  const id = /^(\d+)(;.*)?$/m.exec(stdout)?.[1];
  if (id === undefined) throw new RunError(`sbatch gave no job id. It said:\n${stdout.trimEnd()}`);
  return id;
}

export async function jobsOf(folder: string): Promise<Job[]> {
  const owner = statSync(slurmPath(folder)).uid;
  const flags = ["--noheader", "--all", "--array", `--user=${owner}`, "--format=%F|%K|%T|%C|%r|%o"];
  return (await output("squeue", flags)).stdout.split("\n").flatMap((line) => {
    const [id, task, state, cores, reason] = line.split("|");
    const runs = (script: string): boolean => line.endsWith(`|${slurmPath(folder, script)}`);
    if (!runs(SCRIPTS.part) && !runs(SCRIPTS.merge)) return [];
    return [{ id, part: runs(SCRIPTS.part) ? Number(task) : undefined, state, cores: Number(cores), reason }];
  });
}

export function idsOf(jobs: readonly Job[]): string[] {
  return [...new Set(jobs.map(({ id }) => id))];
}

export async function scancel(jobs: readonly Job[]): Promise<void> {
  if (jobs.length > 0) await output("scancel", idsOf(jobs));
}
