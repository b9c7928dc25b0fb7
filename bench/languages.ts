// What mcgrid adds to a replication of half a millisecond in R and in Python, and what a second thread gains.
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Cost, costOf, inScratchFolder, mcgrid } from "./support/command.js";

const SECONDS_EACH = 0.0005;
const REPLICATIONS = 16_000;
/** A run of this length is subtracted. */
const SHORT_RUN = 16;
const PILOT = { rows: 5000, replications: 1500 };
const ROUNDS = 2;

const PYTHON = process.env.MCGRID_PYTHON || "python3";
const RSCRIPT = process.env.MCGRID_RSCRIPT || "Rscript";
const VARIABLES = { MCGRID_PYTHON: PYTHON, MCGRID_RSCRIPT: RSCRIPT, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };

/** `loop` follows the study in one file, and keeps the outcomes without summarising them. */
const LANGUAGES = [
  {
    name: "Python",
    program: PYTHON,
    extension: "py",
    study: `import numpy as np, types
parameters = {"n": 100}
def replicate(p, rng):
    x = rng.standard_normal(p.n)
    y = x + rng.standard_normal(p.n)
    slope = x @ y / (x @ x)
    return {"ols": {"estimate": slope, "se": np.std(y - slope * x) / np.sqrt(x @ x), "truth": 1}}`,
    loop: (n: number, count: number): string =>
      `p, rng = types.SimpleNamespace(n=${n}), np.random.default_rng(1)\nkept = [replicate(p, rng) for _ in range(${count})]`,
  },
  {
    name: "R",
    program: RSCRIPT,
    extension: "R",
    study: `study <- list(parameters = list(n = 100), replicate = function(p) {
  x <- rnorm(p$n)
  y <- x + rnorm(p$n)
  slope <- sum(x * y) / sum(x^2)
  list(ols = list(estimate = slope, se = sd(y - slope * x) / sqrt(sum(x^2)), truth = 1))
})`,
    loop: (n: number, count: number): string =>
      `p <- list(n = ${n})\nkept <- lapply(1:${count}, function(i) study$replicate(p))`,
  },
];

async function measureIn(folder: string, language: (typeof LANGUAGES)[number]): Promise<string[]> {
  const { name, program, extension, study, loop } = language;
  const [studyFile, loopFile] = ["study", "loop"].map((stem) => join(folder, `${stem}.${extension}`));
  writeFileSync(studyFile, study);
  const plainLoop = (n: number, count: number): Promise<Cost> => {
    writeFileSync(loopFile, `${study}\n${loop(n, count)}\n`);
    return costOf(
      spawn(program, [loopFile], { env: { ...process.env, ...VARIABLES }, stdio: ["ignore", "ignore", "pipe"] }),
    );
  };
  const startUp = (await plainLoop(PILOT.rows, 1)).seconds;
  let n = PILOT.rows;
  for (let round = 0; round < ROUNDS; round++) {
    const { seconds } = await plainLoop(n, PILOT.replications);
    n = Math.round((n * SECONDS_EACH * PILOT.replications) / (seconds - startUp));
  }
  const onThreads = (threads: number) => (count: number) =>
    mcgrid(`run ${studyFile} --set n=${n} --reps ${count} --threads ${threads}`, [0], VARIABLES);
  const ways = [(count: number) => plainLoop(n, count), onThreads(1), onThreads(2)];
  const least = ways.map(() => ({ long: Infinity, short: Infinity }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, run] of ways.entries()) {
      least[i].long = Math.min(least[i].long, (await run(REPLICATIONS + SHORT_RUN)).seconds);
      least[i].short = Math.min(least[i].short, (await run(SHORT_RUN)).seconds);
    }
  }
  const [plain, one, two] = least.map(({ long, short }) => long - short);
  return [
    `${name}: ${REPLICATIONS} replications of ${((1000 * plain) / REPLICATIONS).toFixed(2)} ms, start-up apart`,
    `  ${plain.toFixed(1)} s in a plain loop, ${one.toFixed(1)} s on one thread: ${(one / plain).toFixed(2)}× the cost`,
    `  ${two.toFixed(1)} s on two threads: ${(one / two).toFixed(2)}× as fast as one`,
    `  start-up: ${least[0].short.toFixed(1)} s for the plain loop, ${least[1].short.toFixed(1)} s on one thread`,
  ];
}

export async function* measure(): AsyncIterable<string> {
  for (const language of LANGUAGES) yield* await inScratchFolder((folder) => measureIn(folder, language));
}
