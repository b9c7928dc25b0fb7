import { submittedExperiment } from "../../coordinator/ledger/journal.js";
import { FolderLedger, type FolderReader } from "../../coordinator/ledger/folder-ledger.js";
import { whenUnlocked } from "../../coordinator/ledger/folder-lock.js";
import { InputError } from "../../shared/errors.js";
import { environmentChange } from "../../shared/languages/environment.js";
import type { Experiment, Work } from "../../shared/messages.js";
import type { RunOptions } from "../options.js";
import type { StoredPlan } from "../stored-experiment.js";

/** How the stored work differs from the new, if it does. The engine may differ: see `refuseOtherExperiment`. */
export function workDifference(stored: Work, work: Work): string | undefined {
  const kindOf = ({ bootstrap, study }: Work): string => `a ${bootstrap ? "bootstrap" : "simulation"} of ${study}`;
  if (kindOf(stored) !== kindOf(work)) return `it is ${kindOf(stored)}`;
  if (stored.seed !== work.seed) return `its seed is ${stored.seed}`;
  if (stored.bundle !== work.bundle) return "the study's code has changed since";
  if (stored.environment !== work.environment) return environmentChange(stored.environment, work.environment);
  if (stored.data !== work.data) return "its data or its options differ";
  if (stored.generator !== work.generator) return `its generator is ${stored.generator}`;
  if (stored.methods.join() !== work.methods.join()) return `it runs ${stored.methods.join(", ") || "all the methods"}`;
  if (stored.commonDraws.join() !== work.commonDraws.join())
    return `its draws are common across ${stored.commonDraws.join(", ") || "no parameter"}`;
  if (stored.exactQuantileLimit !== work.exactQuantileLimit)
    return `its exact-quantiles limit is ${stored.exactQuantileLimit}`;
  return undefined;
}

function partDifference({ part: stored }: Experiment, { part }: Experiment): string | undefined {
  if (stored?.number === part?.number && stored?.count === part?.count) return undefined;
  return stored ? `it is part ${stored.number} of ${stored.count}` : "it is a whole experiment, not a part";
}

function cellDifference(stored: Experiment[], { work, cells }: Experiment): string | undefined {
  const storedCells = stored.flatMap((experiment) => experiment.cells);
  if (work.bootstrap && storedCells.some(({ settings }) => settings !== cells[0].settings))
    return "its --interval differs";
  const settingsByLabel = new Map(storedCells.map(({ label, settings }) => [label, settings]));
  const edited = cells.some(
    ({ label, settings, blobs }) => blobs.length > 0 && (settingsByLabel.get(label) ?? settings) !== settings,
  );
  if (edited) return "a file that its parameters name has changed since";
  // Which cells fall to a part changes with the grid.
  if (stored[0].part) return undefined;
  const known = new Set(storedCells.map(({ settings }) => settings));
  return cells.some(({ settings }) => known.has(settings)) ? undefined : "it has none of these cells";
}

/** A folder holds one experiment, which may grow in cells and replications. */
export async function refuseOtherExperiment(
  ledger: FolderReader,
  experiment: Experiment,
  note?: (text: string) => void,
): Promise<void> {
  const found = await Promise.all((await ledger.experiments()).map((id) => submittedExperiment(ledger, id)));
  const stored = found.filter((other) => other !== undefined);
  if (stored.length === 0) return;
  const reason =
    workDifference(stored[0].work, experiment.work) ??
    partDifference(stored[0], experiment) ??
    cellDifference(stored, experiment);
  if (reason)
    throw new InputError(
      `${ledger.folder} holds another experiment: ${reason}. Give --out another folder; this one is left as it is.`,
    );
  if (stored.every(({ work }) => work.engine !== experiment.work.engine)) {
    note?.(
      `${ledger.folder} was computed by engine ${stored[0].work.engine}, and this is engine ${experiment.work.engine}, whose bits will differ. ` +
        "Every replication is computed afresh, beside the old results.",
    );
  }
}

/** Runs `action` on a ledger that has the plan's blobs: the folder `out`, or else a temporary one. */
export async function withLedger<Value>(
  { experiment, blobs, folder }: StoredPlan,
  options: Pick<RunOptions, "out" | "onNote" | "signal">,
  action: (ledger: FolderLedger) => Promise<Value>,
): Promise<Value> {
  const { out } = options;
  const ledger =
    out === undefined ? FolderLedger.temporary() : await whenUnlocked(() => FolderLedger.open(out), options);
  try {
    await refuseOtherExperiment(ledger, experiment, options.onNote);
    for (const [hash, bytes] of blobs) {
      if (folder !== undefined) ledger.linkBlob(hash, folder);
      await ledger.putBlob(hash, bytes);
    }
    return await action(ledger);
  } finally {
    ledger.close();
  }
}
