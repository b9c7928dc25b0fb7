import { InputError, RunError } from "../../shared/errors.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { type Blobs, blobsOf } from "../../shared/experiment/plan/blobs.js";
import type { StreamedResult } from "../../shared/result.js";
import { listed } from "../../shared/wording.js";
import { withLedger } from "../local/folder-guard.js";
import type { MergeOptions } from "../options.js";
import { partsOf, submissionIn } from "../slurm/submission.js";
import { resultIn } from "../stored-experiment.js";
import { joinParts } from "./join-parts.js";
import { distinctParts, partFolders, partIn, refuseIncomplete, type StoredPart, wholeOf } from "./stored-part.js";

/** The folder of a run on Slurm stands for its parts. */
async function* partsIn(named: readonly string[], { out, onNote }: MergeOptions): AsyncIterable<StoredPart> {
  const [onSlurm, empty]: string[][] = [[], []];
  for (const folder of named) {
    const submission = submissionIn(folder);
    if (!submission) continue;
    onSlurm.push(folder);
    yield* partsOf(submission);
  }
  const others = named.filter((folder) => !onSlurm.includes(folder));
  for (const folder of partFolders(others, out)) {
    const stored = await partIn(folder);
    if (stored) yield stored;
    else empty.push(folder);
  }
  if (empty.length > 0) onNote?.(`There is no part in ${listed(empty)}.`);
}

async function blobsIn(parts: readonly StoredPart[]): Promise<Blobs> {
  const blobs: Blobs = new Map();
  const lacking = new Map<string, string>();
  for (const { ledger, journal } of parts) {
    for (const hash of blobsOf(journal.experiment)) {
      const bytes = blobs.get(hash) ?? (await ledger.getBlob(hash));
      if (bytes) blobs.set(hash, bytes);
      else lacking.set(hash, ledger.folder);
    }
  }
  for (const [hash, folder] of lacking) {
    if (!blobs.has(hash))
      throw new RunError(
        `${folder} has lost its copy of the study's code or data. The command that made it restores it.`,
      );
  }
  return blobs;
}

/** Joins the parts in these folders, which are only read, into an ordinary ledger. */
export async function mergeFolders(folders: readonly string[], options: MergeOptions): Promise<StreamedResult> {
  const { out } = options;
  const ownPart = out !== undefined && (await partIn(out).catch(() => undefined));
  if (ownPart) throw new InputError(`${out} holds part ${ownPart.part.number}. Give --out a new folder for the whole.`);
  const parts = await distinctParts(partsIn(folders, options));
  const submission = folders.map(submissionIn).find((found) => found !== undefined);
  const count = parts.at(0)?.part.count ?? submission?.parts.length;
  if (count === undefined)
    throw new InputError("There are no parts to merge. Name the folders that --out was given beside --part K/N.");
  const remedy = submission
    ? "The command that submitted the run submits what is unfinished."
    : "Run the command of each again, which carries on from what its folder holds, and then merge all the folders.";
  refuseIncomplete(parts, count, remedy);
  const experiment = wholeOf(parts);
  if (experiment.work.engine !== ENGINE_VERSION) {
    throw new InputError(
      `These parts were computed by engine ${experiment.work.engine}, and this is engine ${ENGINE_VERSION}. Merge them with the mcgrid that ran them.`,
    );
  }
  return withLedger({ experiment, blobs: await blobsIn(parts) }, options, async (ledger) =>
    resultIn(ledger, await joinParts(ledger, experiment, parts, options)),
  );
}
