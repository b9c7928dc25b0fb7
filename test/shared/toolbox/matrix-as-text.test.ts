import { expect, test } from "vitest";
import { mcgrid } from "../../support/cli.js";
import { folderWith, studyWith } from "../../support/studies.js";

async function warningsOf(fields: string) {
  const folder = folderWith({ "mine.ts": studyWith(fields) });
  const { status, stderr } = await mcgrid(`run ${folder}/mine.ts --reps 10 --threads 1`);
  expect(status).toBe(0);
  return stderr.split("\n").filter((line) => line.startsWith("Warning"));
}

test.each([
  ["replicate: (_, random) => ({ m: Number(random.normals(1) + 1 > 0) }),", "10 of 10"],
  ["replicate: (_, random, r) => ({ m: r < 6 ? 0 : Number(random.normals(1) == 0) }),", "4 of 10"],
  [
    "prepare: () => ({ isHigh: Matrix.ones(1) + 1 > 0 }), replicate: ({ isHigh }) => ({ m: Number(isHigh) }),",
    "^Warning: mine",
  ],
])("%s gets one warning, with its line", async (fields, start) => {
  expect(await warningsOf(fields)).toEqual([
    expect.stringMatching(new RegExp(`${start}.*ts:3:\\d+: \\+ or == has turned a Matrix into text`)),
  ]);
});

test("a matrix in a template string gets none", async () => {
  expect(await warningsOf("replicate: (_, random) => ({ m: `${random.normals(1)}`.length }),")).toEqual([]);
});
