// Reads the manual's pages, and runs their commands.
import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { BIN, ROOT } from "./cli.js";
import { neutralEnvironment } from "./program.js";

export const readPage = (path: string) => readFileSync(join(ROOT, path), "utf8");

/** The text of each fenced block in that language. */
export function blocksOf(page: string, language: string) {
  return [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, block]) => block);
}

/** Runs a page's commands in an empty folder, with the examples at hand, and returns all that they print. */
export function runCommands(page: string, cwd: string) {
  symlinkSync(join(ROOT, "examples"), join(cwd, "examples"));
  const script = `exec 2>&1\n${blocksOf(page, "sh").join("").replaceAll("npx mcgrid", '"$0" "$1"')}`;
  return execFileSync("bash", ["-ec", script, process.execPath, BIN], {
    cwd,
    env: neutralEnvironment(),
    encoding: "utf8",
  });
}

/** Compares a figure under docs/ with the file of that name in `cwd`. vitest's -u replaces the former. */
export async function expectFigure(path: string, cwd: string) {
  await expect(readFileSync(join(cwd, basename(path)), "utf8")).toMatchFileSnapshot(join(ROOT, "docs", path));
}
