import { mkdirSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { beforeEach, expect, test, vi } from "vitest";
import { defaultThreadCount } from "../../../worker/threads/thread-count.js";
import { scratchFolder } from "../../support/cli.js";

beforeEach(() => void vi.stubEnv("NSLOTS", undefined));

test.each([
  [{ "cpu.max": "150000 100000\n" }, 1],
  [{ "cpu.max": "20000 100000\n" }, 1],
  [{ "cpu.max": "max 100000\n" }, availableParallelism()],
  [{ "cpu/cpu.cfs_quota_us": "100000\n", "cpu/cpu.cfs_period_us": "100000\n" }, 1],
  [{ "cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n" }, availableParallelism()],
  [{}, availableParallelism()],
])("the cgroup files %j allow %i threads", (files, threads) => {
  const root = scratchFolder();
  mkdirSync(join(root, "cpu"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(root, name), content);
  expect(defaultThreadCount(root)).toBe(threads);
});

test.each(["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "PBS_NUM_PPN", "NSLOTS"])("%s bounds the threads", (name) => {
  vi.stubEnv(name, "1");
  expect(defaultThreadCount(scratchFolder())).toBe(1);
});
