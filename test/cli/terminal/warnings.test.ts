import { join } from "node:path";
import { expect, test } from "vitest";
import { mcgrid, resultOf } from "../../support/cli.js";
import { folderWith, studyWith } from "../../support/studies.js";

test("a table warns of heavy tails only if it shows a figure that they put in doubt", async () => {
  const folder = folderWith({
    "mine.ts": studyWith("replicate: (_, random) => ({ calm: random.normal(), wild: random.studentT(1) }),"),
  });
  const printed = async (flags: string) => {
    const { stdout, stderr } = await mcgrid(`run ${join(folder, "mine.ts")} --reps 1000 --threads 1 ${flags}`);
    return stdout + stderr;
  };
  expect(await printed("--measures sd")).toContain("wild look heavy-tailed");
  expect(await printed("--measures sd --show-methods calm")).not.toContain("heavy-tailed");
  expect(await printed("--show-methods calm --format json")).toContain("wild look heavy-tailed");
});

test("the warning names its method, also where only a comparison with a baseline is in doubt", async () => {
  const cwd = folderWith({
    "mine.ts": studyWith(`replicate: (_, random) => ({
      wild: { estimate: random.studentT(1), truth: 0, measures: ["median-bias"] },
      calm: { estimate: random.normal(), truth: 0, baseline: "wild", measures: ["mse-ratio"] },
    })`),
  });
  const run = "run mine.ts --reps 1000 --threads 1";
  expect((await resultOf(run, { cwd })).notes).toContainEqual({ text: expect.any(String), method: "calm" });
  expect((await mcgrid(run, { cwd })).stdout).toContain("calm or its baseline look heavy-tailed");
});
