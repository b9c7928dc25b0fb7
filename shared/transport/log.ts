import { destination, type Logger, pino, stdTimeFunctions } from "pino";

export type Log = Logger;

/** JSON, one object a line, on standard error. */
export function createLog(name: string, level: string): Log {
  return pino(
    { name, level, timestamp: stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    destination({ dest: 2, sync: true }),
  );
}

const REPEAT_AFTER_MILLISECONDS = 30_000;

/** For a loop that retries: says what is wrong when that changes, and now and then while it lasts. */
export function occasionalWarning(log: Log, message: string): (reason: string) => void {
  let last = { reason: "", time: -Infinity };
  return (reason) => {
    if (reason === last.reason && performance.now() < last.time + REPEAT_AFTER_MILLISECONDS) return;
    last = { reason, time: performance.now() };
    log.warn({ reason }, message);
  };
}
