import { join } from "node:path";
import { expect, test } from "vitest";
import { bootstrapped, MEAN_STUDY, SKEWED_CLUSTERS } from "../../support/bootstrap.js";
import { mcgrid, resultOf, rowOf } from "../../support/cli.js";
import { folderWith } from "../../support/studies.js";
import { needs, outputOf, rWith } from "../../support/tools.js";

test.for(["row", "firm"])("each interval is that of R's boot on the same draws, by %s", async (unit, context) => {
  const r = rWith("boot", "jsonlite");
  needs(context, r);
  const cwd = folderWith({ "mine.ts": MEAN_STUDY, "data.csv": SKEWED_CLUSTERS });
  const [study, data, draws] = ["mine.ts", "data.csv", "draws.csv"].map((name) => join(cwd, name));
  const scheme = unit === "firm" ? { resample: "cluster", cluster: "firm" } : {};
  const command = `bootstrap mine.ts --data data.csv --reps 1999 --out out ${Object.entries(scheme)
    .map(([flag, value]) => `--${flag} ${value} `)
    .join("")}--threads 2`;
  const bca = await resultOf(`${command} --shard-size 111 --interval bca --save-replications draws.csv`, { cwd });
  const expected = JSON.parse(outputOf(r(), [join(import.meta.dirname, "intervals.R"), draws, data, unit]));

  for (const interval of ["percentile", "basic", "percentile-t", "bca"]) {
    const { method } = await bootstrapped({ study, options: { data, ...scheme, interval } }, 1999, { ownKey: true });
    ["ci-lower", "ci-upper"].forEach((measure, end) => {
      const { value, mcse } = method("mean").measurements.find((row) => row.measure === measure)!;
      // boot gives BCa's ranks to two decimals.
      expect(Math.abs(value - expected[interval].type7[end]), interval).toBeLessThan(
        interval === "bca" ? mcse / 200 : 1e-12,
      );
      expect(Math.abs(value - expected[interval].boot[end]), interval).toBeLessThan(mcse / 2);
      if (interval === "bca") expect(rowOf(bca, "mean", "parameter", measure)).toMatchObject({ value, mcse });
    });
  }
  if (unit === "firm")
    expect((await mcgrid(`${command} --interval basic`, { cwd })).stderr).toMatch(/its --interval differs/);
});
