import { submittedExperiment } from "../../coordinator/ledger/journal.js";
import type { FolderReader } from "../../coordinator/ledger/folder-ledger.js";
import { InputError } from "../../shared/errors.js";
import { environmentChange } from "../../shared/languages/environment.js";
import type { Experiment, Work } from "../../shared/messages.js";

/** How the stored work differs from the new, if it does. The engine may differ: see `refuseOtherExperiment`. */
function difference(stored: Work, work: Work): string | undefined {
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

function cellDifference(stored: Experiment[], { cells }: Experiment): string | undefined {
  const storedCells = stored.flatMap((experiment) => experiment.cells);
  const settingsByLabel = new Map(storedCells.map(({ label, settings }) => [label, settings]));
  const edited = cells.some(
    ({ label, settings, blobs }) => blobs.length > 0 && (settingsByLabel.get(label) ?? settings) !== settings,
  );
  if (edited) return "a file that its parameters name has changed since";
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
  const reason = difference(stored[0].work, experiment.work) ?? cellDifference(stored, experiment);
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
