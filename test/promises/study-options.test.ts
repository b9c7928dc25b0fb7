// A custom study keeps its own options when mcgrid gains flags of the same names.
import { expect, test } from "vitest";
import { resultOf, rowOf } from "../support/cli.js";
import { folderWith, studyWith } from "../support/studies.js";

const NAMES = "live part slurm sbatch cell as-is missing-codes risk-free-units".split(" ");

function optionsNamed(names: string[]) {
  return {
    declared: names.map((name) => `"${name}": parameter.integer({ default: 0 })`).join(),
    given: names.map((name, index) => `--${name} ${2 ** index}`).join(" "),
    sum: 2 ** names.length - 1,
  };
}

const SUM = "Object.values(options).reduce((a, b) => a + b)";

test("a bootstrap's own options win over newer flags", async () => {
  const { declared, given, sum } = optionsNamed([...NAMES, "missing", "interval", "cluster"]);
  const cwd = folderWith({
    "d.csv": "y\n1\n2\n6\n",
    "mine.ts": studyWith(`bootstrap: { variables: ["y"], options: { ${declared} },
      statistic: (data, options) => ({ total: data.sum() + ${SUM} }) }`),
  });
  const result = await resultOf(`bootstrap mine.ts --data d.csv --reps 50 --threads 1 ${given}`, { cwd });
  expect(result.status).toBe("complete");
  expect(rowOf(result, "total", "parameter", "estimate").value).toBe(9 + sum);
  expect(result.provenance.command).toContain(given);
});

test("so do those of estimate", async () => {
  const { declared, given, sum } = optionsNamed(NAMES);
  const cwd = folderWith({
    "mine.ts": studyWith(`estimate: { options: { ${declared} }, load: async (options) => ${SUM},
      compute: (value) => [{ method: "total", quantity: "model", measure: "estimate", value }] }`),
  });
  const result = await resultOf(`estimate mine.ts ${given}`, { cwd });
  expect(result.rows.map(({ value }) => value)).toEqual([sum]);
  expect(result.provenance.command).toContain(given);
});
