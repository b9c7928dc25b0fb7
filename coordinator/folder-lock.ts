import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join, resolve } from "node:path";
import { codeOf, InputError } from "../shared/errors.js";

export const LOCK_FILE = "lock";

const heldHere = new Set<string>();

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/** Keeps other runs from writing to the folder, and returns the function that lets them again. */
export function lockFolder(folder: string): () => void {
  const path = resolve(join(folder, LOCK_FILE));
  for (;;) {
    try {
      writeFileSync(path, `${process.pid} ${hostname()}`, { flag: "wx" });
      heldHere.add(path);
      return () => {
        heldHere.delete(path);
        rmSync(path, { force: true });
      };
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
    }
    const [pid, host] = readFileSync(path, "utf8").split(" ");
    const stale = host === hostname() && (Number(pid) === process.pid ? !heldHere.has(path) : !isRunning(Number(pid)));
    if (!stale) {
      throw new InputError(
        `${folder} is in use by process ${pid} on ${host}. Wait for it, or use another folder. If that run has ended, delete ${path}.`,
      );
    }
    rmSync(path, { force: true });
  }
}
