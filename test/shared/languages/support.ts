import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "vitest";
import { mcgrid, resultOf, start } from "../../support/cli.js";
import { folderWith } from "../../support/studies.js";
import { needs, pythonWith, rWith } from "../../support/tools.js";

export const python = pythonWith("numpy", "scipy", "pandas");
export const r = rWith("sandwich");

/** Commands in a folder that holds these files. The first is the study, whose language is needed. */
export function studyIn(context: TestContext, files: Record<string, string>) {
  const [study] = Object.keys(files);
  needs(context, study.endsWith(".py") ? python : r);
  const cwd = folderWith(files);
  const options = (env = {}) => ({ cwd, env: { ...(study.endsWith(".py") && { MCGRID_PYTHON: python() }), ...env } });
  return {
    cwd,
    read: (name: string) => readFileSync(join(cwd, name), "utf8"),
    write: (name: string, text: string) => writeFileSync(join(cwd, name), text),
    start: (words: string, env?: object) => start(words, options(env)),
    mcgrid: (words: string, env?: object) => mcgrid(words, options(env)),
    resultOf: (words: string, env?: object) => resultOf(words, options(env)),
  };
}

/** The processes that have this text in their command line. */
export function processesNaming(text: string): string[] {
  return readdirSync("/proc").filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/cmdline`, "utf8").includes(text);
    } catch {
      return false;
    }
  });
}
