import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { BIN, resultOf } from "../support/cli.js";
import { neutralEnvironment } from "../support/program.js";

function inTwoGiB(words: string) {
  const script = ['ulimit -v 2097152 && exec "$@"', "sh", process.execPath, BIN, ...words.split(" ")];
  return spawnSync("sh", ["-c", ...script], { encoding: "utf8", env: neutralEnvironment() });
}

test.runIf(process.platform === "linux")(
  "under ulimit -v a run has the same rows, or says what does not fit",
  async () => {
    const run = "run beta-pricing --methods ols --reps 20";
    expect(JSON.parse(inTwoGiB(`${run} --threads 2 --format json`).stdout).rows).toEqual((await resultOf(run)).rows);
    expect(inTwoGiB("run beta-pricing --threads 16")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("leaves room for 3 of the 16 threads"),
    });
  },
);
