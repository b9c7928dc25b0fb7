// Interpreters that die or hang, and those whose owner does.
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { until } from "../../cluster/support/cluster.js";
import { processesNaming, studyIn } from "./support.js";

const FAULTY = {
  "study.py": `import os, signal
parameters = {"vice": ["none", "once", "crash", "memory", "hang"]}
def replicate(p, rng, i):
    if i == 30 and p.vice != "none" and not (p.vice == "once" and os.path.exists(os.environ["MARK"])):
        open(os.environ["MARK"], "w").close()
        if p.vice == "memory": bytearray(2 ** 60)
        while p.vice == "hang": pass
        os.kill(os.getpid(), signal.SIGKILL)
    return {"x": rng.random()}`,
  "study.R": `study <- list(parameters = list(vice = c("none", "once", "crash", "memory", "hang")), replicate = function(p, i) {
    if (i == 30 && p$vice != "none" && !(p$vice == "once" && file.exists(Sys.getenv("MARK")))) {
      file.create(Sys.getenv("MARK"))
      if (p$vice == "memory") numeric(2^50)
      while (p$vice == "hang") next
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    list(x = runif(1))
  })`,
};
const FILES = ["study.py", "study.R"] as const;

test.for(FILES)("a fault in %s costs its own cell at most", async (file, context) => {
  const study = studyIn(context, { [file]: FAULTY[file] });
  const words = `run ${file} --reps 40 --threads 1 --set vice=once,none,crash,memory --common-draws vice --format json`;
  const { status, stdout } = await study.mcgrid(words, { MARK: join(study.cwd, "mark") });
  const { rows, failedCells } = JSON.parse(stdout);
  expect([status, ...failedCells.map(({ reason }: { reason: string }) => reason)]).toEqual([
    1,
    expect.stringMatching(/replication 30: \w+ was killed/),
    expect.stringMatching(/replication 30: \w+ ran out of memory/),
  ]);
  const values = (vice: string) => rows.flatMap((row: typeof rows) => (row.cell.vice === vice ? row.value : []));
  expect(values("once")).toEqual(values("none"));
  expect(values("once").length).toBeGreaterThan(0);
});

test.for([
  ["study.py", "SIGINT"],
  ["study.R", "SIGKILL"],
] as const)("a hung interpreter of %s and its files go with mcgrid, after %s", async ([file, signal], context) => {
  if (!existsSync("/proc")) context.skip("It finds processes in /proc.");
  const study = studyIn(context, { [file]: FAULTY[file] });
  const [MARK, TMPDIR] = [join(study.cwd, "mark"), join(study.cwd, "temporary")];
  mkdirSync(TMPDIR);
  const { child, finished } = study.start(`run ${file} --threads 1 --set vice=hang --out out`, { MARK, TMPDIR });
  context.onTestFinished(() => void child.kill("SIGKILL"));
  await until("the interpreter hangs", () => existsSync(MARK));
  expect(processesNaming(TMPDIR)).not.toEqual([]);
  child.kill(signal);
  await finished;
  await until("nothing is left", () => processesNaming(TMPDIR).length + readdirSync(TMPDIR).length === 0);
});
