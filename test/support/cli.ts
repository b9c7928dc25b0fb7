import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { Result } from "../../shared/result.js";
import { inThisProcess } from "./command-in-process.js";
import { BIN, neutralEnvironment, ROOT } from "./program.js";

export { BIN, ROOT };

const split = (words: string | string[]) => (typeof words === "string" ? words.split(/\s+/) : words);

/** Starts the built command. `words` are split on spaces if they are one string. */
export function start(
  words: string | string[],
  { cwd = ROOT, env = {} }: { cwd?: string; env?: NodeJS.ProcessEnv } = {},
) {
  const child = spawn(process.execPath, [BIN, ...split(words)], { cwd, env: { ...neutralEnvironment(), ...env } });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  const finished = new Promise<{ status: number | null; stdout: string; stderr: string }>((done) =>
    child.on("close", (status) => done({ status, ...output })),
  );
  return { child, output, finished };
}

/** Runs the built command to its end. The quick tests spare it a process of its own, unless it is given an `env`. */
export function mcgrid(words: string | string[], { cwd = ROOT, env }: Parameters<typeof start>[1] = {}) {
  return env || !process.env.TEST_IN_PROCESS ? start(words, { cwd, env }).finished : inThisProcess(split(words), cwd);
}

/** The JSON result of a command that must succeed. */
export async function resultOf(words: string | string[], options?: Parameters<typeof start>[1]): Promise<Result> {
  const { status, stdout, stderr } = await mcgrid(
    typeof words === "string" ? `${words} --format json` : [...words, "--format", "json"],
    options,
  );
  if (status !== 0) throw new Error(`exit ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

export function rowOf({ rows }: Pick<Result, "rows">, method: string, quantity: string, measure: string) {
  const row = rows.find((row) => row.method === method && row.quantity === quantity && row.measure === measure);
  if (!row) throw new Error(`no row ${method}, ${quantity}, ${measure}`);
  return row as typeof row & { value: number; mcse: number };
}

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "mcgrid-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
