import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** The user or the system asked the command to stop. */
export class Interrupted extends Error {
  readonly exitStatus: number;

  constructor(signal: (typeof SIGNALS)[number], advice: string) {
    super(`Interrupted. ${advice}`);
    this.exitStatus = 128 + constants.signals[signal];
  }

  /** Calls `exit` at a signal that nothing else listens for. */
  static onUnhandledSignal(exit: (status: number) => void): void {
    for (const signal of SIGNALS)
      process.prependListener(signal, () => {
        if (process.listenerCount(signal) === 1) exit(128 + constants.signals[signal]);
      });
  }

  /** Runs `action` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
  static async during<Value>(advice: string, action: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
    const controller = new AbortController();
    const interrupt = (signal: (typeof SIGNALS)[number]): void => controller.abort(new Interrupted(signal, advice));
    for (const signal of SIGNALS) process.once(signal, interrupt);
    try {
      return await action(controller.signal);
    } finally {
      for (const signal of SIGNALS) process.off(signal, interrupt);
    }
  }
}
