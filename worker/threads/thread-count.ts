import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { threadsThatFit } from "../../shared/address-space.js";

function readWords(path: string): string[] {
  try {
    return readFileSync(path, "utf8").trim().split(" ");
  } catch {
    return [];
  }
}

/** The container's CPU limit in cores, under cgroup v2 or v1, or undefined if there is none. */
function cpuQuota(root: string): number | undefined {
  const [quota, period] = ["cpu.max", "cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]
    .flatMap((name) => readWords(`${root}/${name}`))
    .map(Number);
  return quota > 0 && period > 0 ? quota / period : undefined;
}

/** The cores that Slurm, PBS or Grid Engine has given this job, which it need not confine the job to. */
function allocatedCores(): number[] {
  const { SLURM_CPUS_PER_TASK, SLURM_CPUS_ON_NODE, PBS_JOBID, NCPUS, PBS_NUM_PPN, NSLOTS } = process.env;
  return [SLURM_CPUS_PER_TASK, SLURM_CPUS_ON_NODE, PBS_JOBID && NCPUS, PBS_NUM_PPN, NSLOTS]
    .map(Number)
    .filter((cores) => Number.isInteger(cores) && cores > 0);
}

/** On Node 20, availableParallelism() ignores a container's CPU limit. */
export function defaultThreadCount(cgroupRoot: string = "/sys/fs/cgroup"): number {
  return Math.max(
    1,
    Math.min(
      availableParallelism(),
      Math.floor(cpuQuota(cgroupRoot) ?? Infinity),
      threadsThatFit(),
      ...allocatedCores(),
    ),
  );
}
