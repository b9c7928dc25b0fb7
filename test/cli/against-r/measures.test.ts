import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mcgrid, resultOf, rowOf } from "../../support/cli.js";
import { folderWith, studyWith } from "../../support/studies.js";
import { needs, outputOf, rWith } from "../../support/tools.js";

/** The baseline fails for a reason of its own, so that the estimates stay normal. */
const STUDY = studyWith(`replicate(_, random) {
  const x = random.normals(12).map((z) => z + 0.5);
  const fit = (rows) => ols(x.rowRange(0, rows), Matrix.from(rows, 1, () => 1));
  const measures = ["mse", "model-se", "model-se-error", "relative-precision", "mse-ratio", "coverage90", "bias-eliminated-coverage", "rejection1"];
  return {
    part: { ...fit(8), df: 7, truth: 0.45, baseline: "all", measures },
    all: random.uniform() < 0.04 ? NaN : { ...fit(12), truth: 0.45 },
    own: { lower: Math.min(x.get(0), x.get(1)), upper: Math.max(x.get(0), x.get(1)), truth: 0.5 },
  };
},`);

test("the measures are those of Morris, White and Crowther, as R computes them", async (context) => {
  const r = rWith("jsonlite");
  needs(context, r);
  const cwd = folderWith({ "mine.ts": STUDY });
  const result = await resultOf("run mine.ts --reps 5000 --threads 1 --save-replications all.csv", { cwd });
  const { pairs, ...methods } = JSON.parse(
    outputOf(r(), [join(import.meta.dirname, "measures.R"), join(cwd, "all.csv")]),
  );
  const approximate = ["model-se-error", "relative-precision", "mse-ratio", "bias-eliminated-coverage"];
  for (const method of ["part", "own"]) {
    for (const [measure, [value, mcse]] of Object.entries<number[]>(methods[method])) {
      const row = rowOf(result, method, "parameter", measure);
      expect(row.value / value, measure).toBeCloseTo(1, 10);
      // Those that use the draws' own fourth moments vary by about 2% around the errors for normal draws.
      expect(row.mcse / mcse, measure).toBeCloseTo(1, approximate.includes(measure) ? 1 : 10);
    }
  }
  expect(rowOf(result, "part", "parameter", "mse-ratio")).toMatchObject({ n: pairs[0], failed: 5000 - pairs[0] });
  expect(rowOf(result, "part", "parameter", "mse")).toMatchObject({ n: 5000, failed: 0 });
});

test("a precision target stops at the same rows whatever the threads and shards, and replay shows the ends", async () => {
  const cwd = folderWith({ "mine.ts": STUDY });
  const run = (flags: string) => resultOf(`run mine.ts --reps 20000 --precision mse-ratio=0.04 ${flags}`, { cwd });
  const [one, two] = await Promise.all([
    run("--threads 1 --out out --save-replications all.csv"),
    run("--threads 2 --shard-size 37"),
  ]);
  expect(two.rows).toEqual(one.rows);
  const { mcse, n } = rowOf(one, "part", "parameter", "mse-ratio");
  expect(mcse).toBeLessThanOrEqual(0.04);
  expect(n).toBeLessThan(5000);

  const lines = readFileSync(join(cwd, "all.csv"), "utf8").split("\n");
  expect(lines[0]).toBe("rep,method,quantity,estimate,se,truth,statistic,failure,lower,upper,df");
  const [lower, upper] = lines
    .find((line) => line.startsWith("3,own,"))!
    .split(",")
    .slice(8);
  expect((await mcgrid("replay out --rep 3", { cwd })).stdout).toMatch(new RegExp(`own .*${lower} +${upper}`));
});
