// Keeps two runs from writing to one folder, with plain files, since a network file system may have no locks.
import { randomBytes } from "node:crypto";
import { closeSync, fstatSync, openSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { codeOf, InputError, RunError } from "../../shared/errors.js";
import { pause } from "../../shared/transport/waiting.js";

/** lock-PID-NONCE-HOST */
const LOCK_NAME = /^lock-(\d+)-[0-9a-f]+-(.*)$/;
/** A process on another host cannot be asked whether it lives, so each run rewrites its lock, which otherwise expires. */
const SECONDS = { renewal: 2, expiry: 20, betweenLooks: 0.5 };

const heldHere = new Set<string>();

class FolderInUse extends InputError {
  /** Set if the holder is on another host, and so may have ended. */
  renewedAt?: number;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/**
 * By the file server's clock. The file is opened because NFS may answer a plain stat from its cache. An empty lock is
 * from a version that does not renew it, and so never expires.
 */
function writtenAt(path: string): number {
  let file: number | undefined;
  try {
    const { size, mtimeMs } = fstatSync((file = openSync(path, "r")));
    return size === 0 ? Infinity : mtimeMs;
  } catch (error) {
    if (codeOf(error) === "ENOENT") return -Infinity;
    throw error;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export class FolderLock {
  private readonly host = encodeURIComponent(hostname());
  private readonly name = `lock-${process.pid}-${randomBytes(4).toString("hex")}-${this.host}`;
  private readonly path: string;
  private readonly timer = setInterval(() => this.renew(), 1000 * SECONDS.renewal).unref();
  private renewedAt = Date.now();
  private lost = false;

  /** Each run leaves its own file before it looks for others, so of two that start together, one sees the other. */
  constructor(private readonly folder: string) {
    this.path = join(folder, this.name);
    try {
      writeFileSync(this.path, "\n");
      heldHere.add(this.name);
      for (const name of readdirSync(folder)) if (name !== this.name) this.clearAway(name);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  private clearAway(name: string): void {
    const [, pid, host] = LOCK_NAME.exec(name) ?? [];
    if (pid === undefined) return;
    const path = join(this.folder, name);
    const renewedAt = host === this.host ? undefined : writtenAt(path);
    // A container that is started again often has the same process id as before.
    const livesHere = (): boolean => (Number(pid) === process.pid ? heldHere.has(name) : isRunning(Number(pid)));
    if (renewedAt === undefined ? livesHere() : writtenAt(this.path) - renewedAt < 1000 * SECONDS.expiry) {
      const message = `${this.folder} is in use by process ${pid} on ${host}. Wait for it, or use another folder. If that run has ended, delete ${path}.`;
      throw Object.assign(new FolderInUse(message), { renewedAt: renewedAt === Infinity ? undefined : renewedAt });
    }
    rmSync(path, { force: true });
  }

  private renew(): void {
    this.renewedAt = Date.now();
    try {
      writeFileSync(this.path, "\n", { flag: "r+" });
    } catch (error) {
      this.lost ||= codeOf(error) === "ENOENT" || codeOf(error) === "ESTALE";
    }
  }

  /** Call before each write. A run that was suspended may wake to find that another has taken its folder. */
  confirm(): void {
    if (Date.now() - this.renewedAt >= 1000 * SECONDS.renewal) this.renew();
    if (this.lost) {
      throw new RunError(
        `Cannot write to ${this.folder}: this run's lock is gone, so another run may have taken over. If none has, run the same command.`,
      );
    }
  }

  release(): void {
    clearInterval(this.timer);
    heldHere.delete(this.name);
    rmSync(this.path, { force: true });
  }
}

/** Repeats `take`, which makes a FolderLock, until a lock from another host has either been renewed or expired. */
export async function whenUnlocked<Taken>(
  take: () => Taken,
  { signal, onNote }: { signal?: AbortSignal; onNote?(text: string): void },
): Promise<Taken> {
  let firstSeen: number | undefined;
  for (let waited = 0; ; waited += SECONDS.betweenLooks) {
    try {
      return take();
    } catch (error) {
      if (!(error instanceof FolderInUse) || error.renewedAt === undefined) throw error;
      if (error.renewedAt !== (firstSeen ??= error.renewedAt) || waited > 2 * SECONDS.expiry) throw error;
      if (waited === 0)
        onNote?.(
          `A run on another host has locked the folder. Waiting up to ${SECONDS.expiry} s to see if it has ended.`,
        );
    }
    await pause(SECONDS.betweenLooks, signal);
    signal?.throwIfAborted();
  }
}
