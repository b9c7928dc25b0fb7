import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mcgrid, resultOf, rowOf } from "../../support/cli.js";
import { folderWith } from "../../support/studies.js";

const studyOf = (options: string) => `import { defineStudy, parameter } from "mcgrid";
  export default defineStudy({
    name: "resampled",
    parameters: { data: parameter.table(${options}) },
    replicate: ({ data }, random) => ({
      draw: data.y[random.integer(data.y.length)],
      columns: Object.keys(data).length,
      letters: data.firm.join("").length,
    }),
  });`;
const TABLE = "firm;y;day\nab;1,5;2001-01-31\nc;4,5;2001-02-28\n";

test.each([
  ["", "--set data=table.csv", 3],
  ['{ columns: ["y"], labels: ["firm"], default: "table.csv" }', "", 2],
])("a simulation resamples a table: parameter.table(%s)", async (options, flags, columns) => {
  const cwd = folderWith({ "study.ts": studyOf(options), "table.csv": TABLE });
  // A default is found beside the study, from any working directory.
  const result = await resultOf(`run ${cwd}/study.ts --reps 400 ${flags}`.trim(), flags ? { cwd } : {});
  const { value, mcse } = rowOf(result, "draw", "model", "mean");
  expect(Math.abs(value - 3)).toBeLessThan(4 * mcse);
  expect(["columns", "letters"].map((name) => rowOf(result, name, "model", "mean").value)).toEqual([columns, 3]);
  expect(result.provenance.files.map(({ path }) => path)).toContain("table.csv");
});

test("an edited table is another experiment, and a missing value is refused", async () => {
  const cwd = folderWith({ "study.ts": studyOf('{ default: "table.csv" }'), "table.csv": TABLE });
  const runWith = (table: string) => {
    writeFileSync(join(cwd, "table.csv"), table);
    return mcgrid("run study.ts --reps 10 --out out", { cwd });
  };
  expect((await runWith(TABLE)).status).toBe(0);
  expect((await runWith(TABLE.replace("4,5", "4,6"))).stderr).toContain("has changed since");
  expect((await runWith(TABLE.replace("4,5", "NA"))).stderr).toMatch(/table.csv:3.*missing/);
});
