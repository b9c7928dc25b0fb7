import { setTimeout as delay } from "node:timers/promises";

/** Waits, but no longer than until `signal` is aborted. Never rejects. */
export async function pause(seconds: number, signal?: AbortSignal): Promise<void> {
  await delay(1000 * seconds, undefined, { signal }).catch(() => {});
}

/** Gives up on work that has no time limit of its own. */
export async function within<Value>(seconds: number, what: string, work: Promise<Value>): Promise<Value> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`${what} took more than ${seconds} s`)), 1000 * seconds).unref();
  });
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}
