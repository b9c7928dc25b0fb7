import { join } from "node:path";
import { expect, test } from "vitest";
import { mcgrid } from "../../support/cli.js";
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
