import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test, type TestContext } from "vitest";
import { mcgrid, resultOf, ROOT, scratchFolder, start } from "../support/cli.js";
import { needs, rWith } from "../support/tools.js";
import { until } from "./support/cluster.js";
import { SLOW, STUDY } from "./support/scenario.js";
import { slurmInstalled, TestSlurm } from "./support/slurm.js";

let started: Promise<TestSlurm> | undefined;
afterAll(async () => (await started)?.close());

async function onSlurm(context: TestContext) {
  needs(context, slurmInstalled);
  const [slurm, cwd] = [await (started ??= new TestSlurm().start()), scratchFolder()];
  const gate = join(cwd, "gate");
  const place = { cwd, env: { ...slurm.env, TEST_GATE: gate } };
  const statusOf = async (out: string) => JSON.parse((await mcgrid(["status", out, "--format", "json"], place)).stdout);
  const held = (count: number) =>
    until(
      `${count} tasks have reached the gate`,
      () => readdirSync(cwd).filter((name) => name.includes("-holds-")).length >= count,
    );
  return { slurm, cwd, gate, place, statusOf, held };
}

describe("a run on Slurm", SLOW, () => {
  test("has a local run's rows after a cancelled task and a requeued one, with its study frozen", async (context) => {
    const { slurm, cwd, gate, place, statusOf, held } = await onSlurm(context);
    copyFileSync(join(ROOT, STUDY), join(cwd, "study.js"));
    const run = "run study.js --reps 240 --shard-size 10".split(" ");
    const { rows } = await resultOf(run, { cwd });
    const out = `it's "a" $(touch run) 5%a #`;
    const comment = `it's "$HOME" # a\\b`;
    const submit = [...run, "--slurm", "3", "--out", out, "--sbatch", `-p short --comment "it's \\"$HOME\\" # a\\b"`];
    writeFileSync(gate, "");
    expect(await mcgrid([...submit, "--detach"], place)).toMatchObject({ status: 0, stdout: `${join(cwd, out)}\n` });
    rmSync(join(cwd, "study.js"));
    await held(2);
    await until("part 1 is done", async () => (await statusOf(out)).parts.done.length === 1);
    const [array] = slurm.ask("squeue", "--noheader", "--states=running", "--format=%F").split("\n");
    expect(slurm.ask("squeue", "--noheader", `--jobs=${array}_2`, "--format=%k")).toBe(comment);
    slurm.ask("scancel", `${array}_2`);
    slurm.ask("scontrol", "requeue", `${array}_3`);
    await until("part 2 has stopped", async () => (await statusOf(out)).parts.stopped.includes(2));
    // Part 1 has 80 replications, and part 2 has kept the 20 before the gate.
    expect(await resultOf(["report", out], place)).toMatchObject({
      status: "partial",
      progress: { replications: { planned: 240, done: 100 } },
    });
    rmSync(gate);
    copyFileSync(join(ROOT, STUDY), join(cwd, "study.js"));
    const again = await mcgrid([...submit, "--format", "json"], place);
    expect(again).toMatchObject({ status: 0, stderr: expect.stringContaining("Submitted part 2 of 3") });
    expect(again.stderr).not.toContain("Merging them here");
    expect(JSON.parse(again.stdout).rows).toEqual(rows);
    expect(readFileSync(join(cwd, out, "slurm/logs/part-2.log"), "utf8")).toMatch(/20 .*from the ledger/);
    expect([(await statusOf(out)).state, existsSync(join(cwd, "run"))]).toEqual(["complete", false]);
    expect((await mcgrid(submit, place)).stderr).toContain("Nothing was submitted");
  });

  test("of a study in R has a local run's rows, and is not merged with a part from another R", async (context) => {
    needs(context, rWith("jsonlite"));
    const { cwd, place } = await onSlurm(context);
    writeFileSync(
      join(cwd, "study.R"),
      `study <- list(parameters = list(n = 5), replicate = function(p) {
         y <- rt(p$n, 5)
         list(mean = list(estimate = mean(y), se = sd(y) / sqrt(p$n), truth = 0))
       })`,
    );
    const run = "run study.R --set n=5,20 --reps 100";
    const [local, submitted] = await Promise.all([resultOf(run, place), resultOf(`${run} --slurm 2 --out out`, place)]);
    expect(submitted.rows).toEqual(local.rows);
    // R reads this file as it starts, and then gives another version.
    writeFileSync(
      join(cwd, "other-r"),
      'unlockBinding("getRversion", baseenv())\nassign("getRversion", function() "9.9.9", baseenv())\n',
    );
    const otherR = { cwd, env: { R_PROFILE: join(cwd, "other-r") } };
    expect(await mcgrid(`${run} --part 2/2 --out other`, otherR)).toMatchObject({ status: 0 });
    expect(await mcgrid("merge out/parts/1-of-2 other", place)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("it was computed with R 9.9.9"),
    });
    expect(await mcgrid("resume out --part 1/3 --out node", otherR)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("this machine has R 9.9.9"),
    });
  });

  test("shows sbatch's refusal, keeps an edited script, and can be cancelled", async (context) => {
    const { cwd, gate, place, statusOf, held } = await onSlurm(context);
    const submit = `run ${join(ROOT, STUDY)} --reps 400 --slurm 2 --out out --detach --sbatch=-pabsent`;
    expect(await mcgrid(submit, place)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("sbatch: error: invalid partition specified: absent"),
    });
    for (const script of ["part.sh", "merge.sh"].map((name) => join(cwd, "out/slurm", name)))
      writeFileSync(script, readFileSync(script, "utf8").replace("-pabsent", "-pshort"));
    writeFileSync(gate, "");
    expect(await mcgrid(submit, place)).toMatchObject({ status: 0 });
    await held(2);
    expect(await mcgrid("cancel out", place)).toMatchObject({ status: 0 });
    expect(await mcgrid("watch out", place)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("The run was cancelled, with parts 1, 2 of 2 unfinished"),
    });
    expect(await statusOf("out")).toMatchObject({ state: "cancelled", jobs: [] });
  });

  test("explains a job that cannot start, and that it keeps its flags", async (context) => {
    const { place, statusOf } = await onSlurm(context);
    const submit = `run ${join(ROOT, STUDY)} --reps 400 --slurm 2 --out out --detach`;
    expect((await mcgrid(`${submit} --sbatch=-t120`, place)).stderr).not.toContain("old --sbatch flags");
    const cause = "asks for more time than its partition allows";
    await until("status explains", async () => (await statusOf("out")).obstacle?.includes(cause));
    const watch = start("watch out", place);
    let said = "";
    watch.child.stderr?.on("data", (text) => (said += text));
    expect((await mcgrid(`${submit} --sbatch=-t10`, place)).stderr).toContain("keep their old --sbatch flags");
    await until("watch explains", () => said.includes(cause));
    await mcgrid("cancel out", place);
    expect((await watch.finished).stderr.split(cause)).toHaveLength(2);
    expect((await statusOf("out")).cells).toEqual({ planned: expect.any(Number), failed: 0 });
    expect((await mcgrid("status out", place)).stdout).toMatch(/cells +0 failed, \d+ planned; mcgrid report/);
  });
});
