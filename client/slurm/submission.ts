// The folder of a run on Slurm. It is an ordinary ledger, whose journal and blobs are the frozen experiment, and which the
// last job merges the parts into. Beside that it has parts/K-of-N/, and slurm/ for the job scripts and their logs.
import { readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../../coordinator/ledger/folder-ledger.js";
import { codeOf, InputError, messageOf } from "../../shared/errors.js";
import { partIn, type StoredPart } from "../parts/stored-part.js";

export interface Submission {
  /** Absolute, with no symbolic links. */
  folder: string;
  /** The ids of the whole experiment and of each part, by which their files are opened without listing any folder. */
  id: string;
  parts: string[];
  /** The hash of each job script as mcgrid wrote it, which tells whether the user has edited it since. */
  scripts: Record<string, string>;
  cancelled: boolean;
}

export const SCRIPTS = { part: "part.sh", merge: "merge.sh" };
const RECORD = "submission.json";

export function slurmPath(folder: string, ...names: string[]): string {
  return join(folder, "slurm", ...names);
}

/** `number` may be text that the shell replaces. */
export function partFolderName(number: number | string, count: number): string {
  return `${number}-of-${count}`;
}

export function partFolder({ folder, parts }: Submission, number: number): string {
  return join(folder, "parts", partFolderName(number, parts.length));
}

export function submissionIn(folder: string): Submission | undefined {
  const path = slurmPath(folder, RECORD);
  try {
    return { ...(JSON.parse(readFileSync(path, "utf8")) as Submission), folder: realpathSync(folder) };
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw new InputError(`Cannot read ${path} (${messageOf(error)}). Delete it, and submit the run again.`);
  }
}

export function saveSubmission({ folder, ...record }: Submission): void {
  replaceFile(slurmPath(folder, RECORD), `${JSON.stringify(record, null, 2)}\n`);
}

/** Those that have begun. */
export async function* partsOf(submission: Submission): AsyncIterable<StoredPart> {
  for (const [index, id] of submission.parts.entries()) {
    const stored = await partIn(partFolder(submission, index + 1), id);
    if (stored) yield stored;
  }
}
