// The examples in R and Python, on a cluster and against their papers.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import type { Result } from "../../shared/result.js";
import { python, r } from "../shared/languages/support.js";
import { resultOf, rowOf } from "../support/cli.js";
import { needs } from "../support/tools.js";
import { until } from "./support/cluster.js";
import { scenario, SLOW } from "./support/scenario.js";

const EXAMPLES = [
  {
    words: "run examples/few-clusters.R --set G=10 --reps 400 --shard-size 20",
    tool: r,
    // Cameron, Gelbach and Miller (2008), Table 2 of the working paper.
    published: { replications: 1000, quantity: "slope" },
    figures: { rejection: { iid: 0.479, cluster: 0.132, cr3: 0.084, "pairs-t": 0.082, "wild-t": 0.062 } },
  },
  {
    words: "run examples/survival.py --set gamma=1.5 --reps 3200 --shard-size 160",
    tool: python,
    // Morris, White and Crowther (2019), Table 8.
    published: { replications: 1600, quantity: "theta" },
    figures: {
      bias: { exponential: 0.049, weibull: 0.005, cox: 0.006 },
      sd: { exponential: 0.138, weibull: 0.152, cox: 0.151 },
      "model-se": { exponential: 0.154, weibull: 0.154, cox: 0.154 },
      "relative-precision": { exponential: 20.5, cox: 0.6 },
    },
  },
];

describe.concurrent("studies in R and Python", SLOW, () => {
  test.for(EXAMPLES)("$words outlives a worker, and matches its paper", async (example, context) => {
    const { words, tool, published, figures } = example;
    needs(context, tool);
    const { cluster, follow } = await scenario(context);
    const env = tool === python ? { MCGRID_PYTHON: python() } : {};
    Object.assign(cluster.variables, env);
    await cluster.nats();
    const [coordinator, doomed, run] = [cluster.coordinator(), cluster.worker(), follow(words)];
    await coordinator.reaches("replications_done", (done) => done > 0);
    await doomed.stop("SIGKILL");
    const successor = cluster.worker();
    const [{ status, stdout, stderr }, local] = await Promise.all([
      run.finished,
      resultOf(`${words.replace(/ --shard-size.*/, "")} --threads 1`, { env }),
    ]);
    expect(status, stderr).toBe(0);
    expect((JSON.parse(stdout) as Result).rows).toEqual(local.rows);
    expect(await successor.metric("shard_duration_seconds_count")).toBeGreaterThan(0);

    for (const [measure, byMethod] of Object.entries(figures)) {
      for (const [method, figure] of Object.entries<number>(byMethod)) {
        const { value, mcse, n = 0 } = rowOf(local, method, published.quantity, measure);
        const allowed = 3 * mcse * Math.sqrt(1 + n / published.replications) + 0.0005;
        expect(Math.abs(value - figure), `${method} ${measure}`).toBeLessThan(allowed);
      }
    }
  });

  test("workers with other software take none of the work, and a hang costs its cell", async (context) => {
    needs(context, python);
    const { cluster, follow } = await scenario(context);
    const siteWith = (version: string) => {
      const folder = join(cluster.folder, version);
      mkdirSync(folder);
      writeFileSync(join(folder, "fitter.py"), `__version__ = "${version}"`);
      return folder;
    };
    const study = join(cluster.folder, "study.py");
    const replicate = 'def replicate(p, rng, i):\n    while p.hangs and i == 5: pass\n    return {"x": rng.random()}';
    writeFileSync(study, `import fitter\nparameters = {"hangs": False}\n${replicate}`);
    Object.assign(cluster.variables, { MCGRID_PYTHON: python(), PYTHONPATH: siteWith("1.0") });
    await cluster.nats();
    cluster.coordinator();
    const unfit = [{ MCGRID_PYTHON: "no-such-python" }, { PYTHONPATH: "" }, { PYTHONPATH: siteWith("2.0") }].map(
      (variables) => cluster.worker(variables),
    );
    const run = follow(`run ${study} --reps 10 --shard-size 10 --set hangs=no,yes`);
    const lacks = ["Python is missing", "it has no fitter 1.0", "it has fitter 2.0 instead of 1.0"];
    await until("the user is told", () => lacks.every((lack) => run.output.stderr.includes(`On 1 worker: ${lack}`)));
    cluster.worker({ MCGRID_SHARD_DEADLINE: "2" });
    const { failedCells } = JSON.parse((await run.finished).stdout) as Result;
    expect(failedCells).toContainEqual({ cell: { hangs: true }, reason: expect.stringMatching(/deadline/i) });
    for (const worker of unfit) expect(await worker.metric("shard_duration_seconds_count")).toBe(0);
  });
});
