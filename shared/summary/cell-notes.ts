// The notes and warnings that go with a cell's rows.
import type { Recipe } from "../messages.js";
import { WARNING } from "../result.js";
import { counted, listed, withCommas } from "../wording.js";
import { FEW_DRAWS } from "./measures.js";
import { COMPARISON_FORMULAS } from "./ratios.js";
import type { Summary } from "./summary.js";

export const UNFINISHED_ENUMERATION = `${WARNING}this bootstrap takes every possible draw in turn. Those so far are not a random sample, so its figures have no MCSE and hold only when all the draws are in.`;

export function unboundedNote(method: string): string {
  return `The mean width is infinite, and shown as n/a, where some intervals of ${method} are unbounded. The measure unbounded gives their share.`;
}

function heavyTailsOpening(method: string, isCompared: boolean): string {
  return `${WARNING}the draws of ${method}${isCompared ? " or its baseline" : ""} look heavy-tailed.`;
}

/** Ledgers and workers' reports hold notes as bare text, so this is how a warning is traced to its method. */
export function isHeavyTailsWarning(note: string, method: string): boolean {
  return [false, true].some((isCompared) => note.startsWith(heavyTailsOpening(method, isCompared)));
}

export function heavyTailsWarning(method: string, rows: Recipe[]): string {
  const names = [...new Set(rows.map(({ measure }) => measure))].join(", ").replace(/, (?=[^,]*$)/, " or ");
  const isCompared = rows.every(({ formula }) => COMPARISON_FORMULAS.includes(formula));
  return (
    `${heavyTailsOpening(method, isCompared)} Where its ${names} is marked unstable, the figure may never ` +
    "settle and its MCSE is too small. Report quantiles instead, such as the median and the decile range."
  );
}

/** `probabilities` are those of the quantiles at the intervals' ends, and NaN for an end that does not exist. */
export function bcaWarnings(method: string, probabilities: number[], draws: number): string[] {
  return [
    probabilities.some(Number.isNaN) &&
      `${WARNING}a BCa interval of ${method} does not exist, because its draws lie on one side of the estimate or nearly so. Choose another --interval.`,
    probabilities.some((p) => draws * Math.min(p, 1 - p) < FEW_DRAWS) &&
      `${WARNING}fewer than ${FEW_DRAWS} draws lie beyond an end of a BCa interval of ${method}, so that end and its MCSE are unreliable. Raise --reps.`,
  ].filter((text) => text !== false);
}

/** What R or Python had to say in the cell's replications. */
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
