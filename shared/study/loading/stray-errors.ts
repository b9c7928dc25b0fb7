// Errors that no call of a custom study throws: those of its promises that nothing awaits, and of its timers.
import { setImmediate } from "node:timers/promises";
import type { StudySource } from "./study-source.js";

let suspect: StudySource | undefined;

export function blameStrayErrorsOn(source: StudySource): void {
  suspect = source;
}

/** Undefined unless this thread has loaded a custom study. */
export function explainStrayError(error: unknown): string | undefined {
  return (
    suspect &&
    `${suspect.explain(error).replace(/\.$/, "")}. That came from a promise or a timer that nothing waits for. ` +
      "Only load may be async."
  );
}

/** Runs `action`, and explains the first promise that was rejected meanwhile with nothing awaiting it. */
export async function withStrayRejection<Value>(action: () => Promise<Value>): Promise<[Value, string?]> {
  let explanation: string | undefined;
  const keep = (reason: unknown): void => void (explanation ??= explainStrayError(reason));
  process.on("unhandledRejection", keep);
  try {
    const value = await action();
    // Node tells of rejections between turns of the event loop, which a pool's thread never reaches by itself.
    await setImmediate();
    return [value, explanation];
  } finally {
    process.off("unhandledRejection", keep);
  }
}
