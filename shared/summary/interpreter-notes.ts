// What R or Python had to say in a cell's replications.
import { WARNING } from "../result.js";
import { counted, listed, withCommas } from "../wording.js";
import type { Summary } from "./summary.js";

export function interpreterNotes({ warnings, latePackages, replications }: Summary): string[] {
  const notes = warnings.reasons.map(
    ({ reason, count, firstReplication }) =>
      `${withCommas(count)} of ${counted(replications, "replication")} warned "${reason}". ` +
      `To see one: mcgrid replay with --rep ${firstReplication}`,
  );
  const unlisted = warnings.reasons.reduce((left, { count }) => left - count, warnings.count);
  if (unlisted > 0) notes.push(`the replications gave ${counted(unlisted, "more warning")}, with other texts.`);
  if (latePackages.size > 0) {
    notes.push(
      `the study loaded ${listed([...latePackages].sort())} only as it ran, so machines with other versions were ` +
        "not kept out. Load each at the top of the study's file.",
    );
  }
  return notes.map((text) => WARNING + text);
}
