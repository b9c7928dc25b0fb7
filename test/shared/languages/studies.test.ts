// Studies in R and Python, through the command and real interpreters.
import { describe, expect, test } from "vitest";
import type { Result } from "../../../shared/result.js";
import { rowOf } from "../../support/cli.js";
import { studyIn } from "./support.js";

const notesOf = ({ notes }: Result) => notes.map(({ text }) => text).join("\n");

// Each method tries one thing. Replications count from 0, so a quarter of them fail or warn.
const EVERYTHING = {
  R: {
    "study.R": `source("lib/draw.R")
      study <- list(
        parameters = list(n = 20, errors = c("normal", "t"), firms = list(table = "firms.csv")),
        prepare = function(p) c(p, fixed = runif(1)),
        replicate = function(p, i) {
          cat("noise \\006\\n")
          y <- draw(p$n)
          fit <- lm(y ~ x, data.frame(x = seq_along(y)))
          if (i %% 4 == 0) warning("no convergence at ", runif(1))
          list(
            mean = list(estimate = mean(y), se = matrix(sqrt(1 / p$n)), truth = 0L),
            lm = list(estimate = coef(fit), se = rev(sqrt(diag(vcov(fit)))), df = p$n - 2, truth = c(0, 0)),
            interval = c(lower = mean(y) - 1.96 / sqrt(p$n), upper = Inf, truth = 0),
            levels = list(statistic = mean(y) * sqrt(p$n), critical_values = c("5%" = 1.645, "50%" = 0)),
            median = list(estimate = median(y), truth = 0, baseline = "mean"),
            missing = list(estimate = if (i %% 4 == 0) NA else 1, truth = 1),
            fails = function() if (i %% 4 == 0) stop("too hard") else TRUE,
            size = sum(p$firms$size[p$firms$sector == "b"]),
            fixed = p$fixed,
            other = sample(2, 1),
            third = runif(1)
          )
        }
      )`,
    "lib/draw.R": "draw <- function(n) rnorm(n)\n",
  },
  Python: {
    "study.py": `import random, warnings
import numpy as np, pandas as pd
from lib.draw import draw
parameters = {"n": 20, "errors": ["normal", "t"], "firms": {"table": "firms.csv"}}
def prepare(p):
    p.fixed = np.random.rand()
    return p
def replicate(p, rng, i):
    print("noise \\x06")
    y = draw(rng, p.n)
    (slope, constant), covariance = np.polyfit(np.arange(1, p.n + 1), y, 1, cov=True)
    se = pd.Series(np.sqrt(np.diag(covariance)), ["x", "(Intercept)"])
    if i % 4 == 0: warnings.warn(f"no convergence at {rng.random()}")
    def fails():
        if i % 4 == 0: raise ValueError("too hard")
        return np.True_
    return {
        "mean": {"estimate": y.mean(), "se": np.array([[p.n ** -0.5]]), "truth": np.int64(0)},
        "lm": {"estimate": pd.Series({"(Intercept)": constant, "x": slope}), "se": se, "df": p.n - 2, "truth": [0, 0]},
        "interval": {"lower": y.mean() - 1.96 / p.n ** 0.5, "upper": np.inf, "truth": 0},
        "levels": {"statistic": y.mean() * p.n ** 0.5, "critical_values": {"5%": 1.645, 50: 0}},
        "median": {"estimate": np.float32(np.median(y)), "truth": 0, "baseline": "mean"},
        "missing": {"estimate": None if i % 4 == 0 else 1, "truth": 1},
        "fails": fails,
        "size": p.firms["size"][p.firms.sector == "b"].sum(),
        "fixed": p.fixed,
        "other": np.random.randint(1, 3),
        "third": random.random(),
    }`,
    "lib/draw.py": "def draw(rng, n):\n    return rng.standard_normal(n)\n",
  },
};

describe.each(["R", "Python"] as const)("in %s", (language) => {
  const isR = language === "R";
  const file = isR ? "study.R" : "study.py";

  test("outcomes mean what they do in TypeScript, whatever the threads and shards", async (context) => {
    const study = studyIn(context, { ...EVERYTHING[language], "firms.csv": "sector,size\na,1\nb,2.5\nb,4\n" });
    const run = `run ${file} --reps 400`;
    const result = await study.resultOf(`${run} --threads 1 --out out --save-replications all.csv`);
    const again = await study.resultOf(`${run} --threads 2 --shard-size 37`);
    for (const field of ["rows", "notes", "failures"] as const) expect(again[field]).toEqual(result[field]);

    for (const [method, quantity, measure, known] of [
      ["mean", "parameter", "sd", Math.sqrt(1 / 20)],
      ["mean", "parameter", "coverage", 0.95],
      ["lm", "(Intercept)", "coverage", 0.95],
      ["lm", "x", "coverage", 0.95],
      ["interval", "parameter", "coverage", 0.975],
      ["levels", "model", "rejection50", 0.5],
      ["other", "model", "mean", 1.5],
      ["third", "model", "sd", Math.sqrt(1 / 12)],
    ] as const) {
      const { value, mcse } = rowOf(result, method, quantity, measure);
      expect(Math.abs(value - known), `${method} ${measure}`).toBeLessThan(4 * mcse);
    }
    expect(rowOf(result, "median", "parameter", "mse-ratio").value).toBeGreaterThan(1);
    expect(rowOf(result, "size", "model", "mean").value).toBe(6.5);
    expect(rowOf(result, "fixed", "model", "sd").value).toBe(0);
    expect(result.failures).toMatchObject([
      { method: "missing", count: 100 },
      { method: "fails", count: 100, reason: expect.stringContaining(`too hard (${file}:${isR ? 17 : 15})`) },
    ]);
    expect(notesOf(result)).toMatch(/100 of 400 replications warned ".*no convergence at …"/);
    expect(notesOf(result)).not.toMatch(/twice|only as it ran/);
    expect(result.provenance.environment).toMatchObject({ language, version: expect.stringMatching(/^\d+\.\d/) });
    const [, helper] = Object.keys(EVERYTHING[language]);
    expect(result.provenance.files.map(({ path }) => path)).toEqual([file, helper, expect.stringMatching(/firms/)]);

    // The folder has its own copy of the files.
    study.write(helper, "\n" + study.read(helper));
    const replayed = JSON.parse((await study.mcgrid("replay out --rep 312 --format json")).stdout);
    expect(study.read("all.csv")).toContain(`312,mean,parameter,${replayed.outcomes[0].estimate},`);
    expect(replayed.warnings).toEqual([expect.stringContaining("no convergence")]);
    expect((await study.mcgrid(`${run} --out out`)).stderr).toContain("the study's code has changed");
  });

  test("a bootstrap gets a data frame with words and numbers", async (context) => {
    const study = studyIn(context, {
      [file]: isR
        ? `study <- list(statistic = function(data) list(a = list(estimate = sum(data$y[data$group == "a"]))))`
        : `def statistic(data):\n    return {"a": {"estimate": data.y[data.group == "a"].sum()}}`,
      "data.csv": `y,group\n${[3, 1, 4, 1, 5, 9, 2, 6].map((y, t) => `${y},${"ab"[t % 2]}\n`).join("")}`,
    });
    const flags = "--data data.csv --reps 999 --variables y,group";
    const result = await study.resultOf(`bootstrap ${file} ${flags} --threads 1`);
    expect((await study.resultOf(`bootstrap ${file} ${flags} --shard-size 70`)).rows).toEqual(result.rows);
    expect(rowOf(result, "a", "parameter", "estimate").value).toBe(14);
    // The variance of a sum of 8 draws from 3, 0, 4, 0, 5, 0, 2, 0.
    const { value, mcse } = rowOf(result, "a", "parameter", "bootstrap-se");
    expect(Math.abs(value - Math.sqrt(54 - 14 ** 2 / 8))).toBeLessThan(4 * mcse);
  });

  test("init writes a study that `studies` and --dry-run understand", async (context) => {
    const study = studyIn(context, { [`other-${file}`]: "" });
    expect((await study.mcgrid(`init ${file}`)).status).toBe(0);
    expect((await study.mcgrid(`studies ${file}`)).stdout).toMatch(/rho[^]*t-test/);
    const { cells } = JSON.parse((await study.mcgrid(`run ${file} --dry-run --format json`)).stdout);
    expect(cells[0].secondsPerReplication).toBeGreaterThan(0);
  });

  test("a seed of the study's own, and state that it keeps, get warnings", async (context) => {
    const study = studyIn(context, {
      [file]: isR
        ? `calls <- 0
           study <- list(parameters = list(vice = c("seed", "state")), replicate = function(p) {
             if (p$vice == "seed") set.seed(1) else calls <<- calls + 1
             list(x = rnorm(1) + calls)
           })`
        : `import numpy as np\nparameters = {"vice": ["seed", "state"]}\nown = np.random.default_rng(1)
def replicate(p):\n    if p.vice == "seed": np.random.seed(1)
    return {"x": np.random.rand() if p.vice == "seed" else own.random()}`,
    });
    const notes = async (vice: string) =>
      notesOf(await study.resultOf(`run ${file} --reps 10 --threads 1 --set vice=${vice}`));
    expect(await notes("seed")).toMatch(/gave the same numbers[^]*10 of 10 replications warned .*seed was called/);
    expect(await notes("state")).toContain("different numbers when it was run twice");
  });
});

test.for([
  ["study.R", "study <- list(\n  replicate = function(p) {\n    list(x = typo)\n})", /study.R:3: .*'typo' not found/],
  ["study.R", "x <- 1\ny <- (2 3)\n", /study.R:2.*unexpected numeric/],
  ["study.R", "\nlibrary(notInstalled)", /study.R:2: there is no package called .notInstalled.*MCGRID_RSCRIPT/],
  ["study.R", 'study <- list(replicate = function(p) list(x = list(estimate = factor("a"), truth = 0)))', /number/],
  [
    "study.R",
    "study <- list(replicate = function(p) list(ols = list(estimate = c(a = 0, x = 1), truth = c(x = 1, b = 0))))",
    /truth is named x, b, which does not line up with the quantities a, x/,
  ],
  ["study.py", 'def replicate(p):\n    return {"x": lambda: p.typo}', /study.py:2: .*AttributeError.*typo/],
  ["study.py", "\nimport not_installed", /study.py:2: .*No module named 'not_installed'.*MCGRID_PYTHON/],
  ["study.py", "def replicate(p):\n    return 1.5", /such as \{"ols": \{"estimate"/],
] as const)("a mistake in %s is bad input, and is placed: %#", async ([file, source, message], context) => {
  const { status, stderr } = await studyIn(context, { [file]: source }).mcgrid(`run ${file}`);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
});

test("replications of two environments are not pooled", async (context) => {
  const study = studyIn(context, {
    "study.py": 'import fitter\ndef replicate(p, rng):\n    return {"x": rng.random() + __import__("la" + "te").x}',
    "site/fitter.py": '__version__ = "1.0"',
    "site/late.py": '__version__ = "3.0"\nx = 0',
  });
  const env = { PYTHONPATH: `${study.cwd}/site` };
  const result = await study.resultOf("run study.py --reps 10 --threads 1 --out out", env);
  expect(result.provenance.environment?.packages).toMatchObject({ fitter: "1.0", numpy: expect.any(String) });
  expect(notesOf(result)).toContain("loaded late 3.0 only as it ran");
  const part = (k: number) => study.mcgrid(`run study.py --reps 128 --threads 1 --part ${k}/2 --out part-${k}`, env);
  await part(1);
  study.write("site/fitter.py", '__version__ = "2.0"');
  await part(2);
  expect((await study.mcgrid("merge part-1 part-2 --out whole")).stderr).toContain("fitter 2.0 instead of 1.0");
  const { status, stderr } = await study.mcgrid("run study.py --reps 20 --out out", env);
  expect([status, stderr]).toEqual([2, expect.stringContaining("computed with fitter 1.0 instead of 2.0")]);
  expect((await study.mcgrid("replay out --rep 1", env)).stdout).toContain("has fitter 2.0 instead of 1.0");
  const missing = await study.mcgrid("run study.py", { MCGRID_PYTHON: "no-such-python" });
  expect(missing.stderr).toMatch(/Python is missing.*MCGRID_PYTHON/);
});
