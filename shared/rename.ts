import { renameSync } from "node:fs";
import { codeOf } from "./errors.js";

/** What a rename fails with while a virus scanner or a backup holds the file open, as they do on Windows. */
const PASSING_FAULTS = ["EPERM", "EACCES", "EBUSY"];
const LONGEST_WAIT_MILLISECONDS = 2048;

/** Tries for about four seconds. It blocks meanwhile, since a ledger's writes must keep their order. */
export function renameWithRetries(from: string, to: string): void {
  for (let wait = 8; ; wait *= 2) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (wait > LONGEST_WAIT_MILLISECONDS || !PASSING_FAULTS.includes(codeOf(error) ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
}
