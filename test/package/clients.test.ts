// The R and Python packages, installed with their ordinary tools. Their own tests are written in those languages.
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { BIN, ROOT, scratchFolder } from "../support/cli.js";
import { neutralEnvironment } from "../support/program.js";
import { needs, pythonWith, rWith } from "../support/tools.js";

function succeeds(cwd: string, program: string, ...args: string[]) {
  const env = { ...neutralEnvironment(), MCGRID_COMMAND: BIN, PYTHONPATH: join(cwd, "site") };
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, env, encoding: "utf8" });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

test("the packages have mcgrid's version", () => {
  for (const file of ["client/python/pyproject.toml", "client/r/DESCRIPTION"])
    expect(/^version\W+([\d.]+)/im.exec(readFileSync(join(ROOT, file), "utf8"))?.[1]).toBe(manifest.version);
});

test("the Python package installs with pip, and passes its tests", (context) => {
  const python = pythonWith("pandas", "pytest", "pip", "setuptools", "wheel");
  needs(context, python);
  const cwd = scratchFolder();
  cpSync(join(ROOT, "client/python"), join(cwd, "source"), { recursive: true });
  succeeds(
    cwd,
    python(),
    ..."-m pip install --no-index --no-deps --no-build-isolation --target site ./source".split(" "),
  );
  const tests = join(import.meta.dirname, "python");
  expect(succeeds(cwd, python(), "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", tests)).toMatch(/9 passed/);
});

test("the R package passes R CMD check, which runs its tests", (context) => {
  needs(context, rWith("jsonlite", "processx"));
  const cwd = scratchFolder();
  succeeds(cwd, "R", "CMD", "build", join(ROOT, "client/r"));
  // Without a repository, the check asks no server about the packages that this one imports.
  const check = `R_PROFILE_USER=profile R CMD check --no-manual mcgrid_${manifest.version}.tar.gz`;
  const profile = `mkdir -p src/contrib; : >src/contrib/PACKAGES; echo 'options(repos = c(CRAN = "file://${cwd}"))' >profile`;
  expect(succeeds(cwd, "bash", "-c", `${profile}; ${check}`)).toMatch(/checking tests [^*]*OK\n[^]*Status: OK/);
});
