import { randomBytes } from "node:crypto";
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { codeOf, InputError } from "../../shared/errors.js";

/** lock-PID-NONCE-HOST */
const LOCK_NAME = /^lock-(\d+)-[0-9a-f]+-(.*)$/;

const heldHere = new Set<string>();

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/**
 * Keeps other runs from writing to the folder, and returns the function that lets them again. Each run leaves its own
 * file before it looks for others, so of two that start together, at least one sees the other.
 */
export function lockFolder(folder: string): () => void {
  const thisHost = encodeURIComponent(hostname());
  const own = `lock-${process.pid}-${randomBytes(4).toString("hex")}-${thisHost}`;
  const unlock = (): void => {
    heldHere.delete(own);
    rmSync(join(folder, own), { force: true });
  };
  writeFileSync(join(folder, own), "");
  heldHere.add(own);
  for (const name of readdirSync(folder)) {
    const [, pid, host] = LOCK_NAME.exec(name) ?? [];
    if (pid === undefined || name === own) continue;
    // A container that is started again often has the same process id as before.
    const alive = host !== thisHost || (Number(pid) === process.pid ? heldHere.has(name) : isRunning(Number(pid)));
    if (alive) {
      unlock();
      throw new InputError(
        `${folder} is in use by process ${pid} on ${host}. Wait for it, or use another folder. If that run has ended, delete ${join(folder, name)}.`,
      );
    }
    rmSync(join(folder, name), { force: true });
  }
  return unlock;
}
