// What a reader must know beside the figures.
import { groupBy } from "../../../shared/lists.js";
import {
  cellFlagValue,
  type CellLabel,
  describeCell,
  type Failure,
  type Result,
  type Row,
  WARNING,
} from "../../../shared/result.js";
import { counted, shellQuoted, withCommas } from "../../../shared/wording.js";
import { isAtBound, MARKS } from "./numbers.js";
import { OURS_LABEL } from "./pivot.js";

const MAX_CELLS_NAMED = 4;
const MAX_OF_A_KIND = 40;
const IN_PERCENT = ["relative-precision", "model-se-error"];

function someCells(cells: readonly CellLabel[]): string {
  const spare = cells.length - MAX_CELLS_NAMED;
  const named = cells.slice(0, MAX_CELLS_NAMED).map(describeCell).join("; ");
  return spare > 0 ? `${named} and ${counted(spare, "more cell")}` : named;
}

function sentence(text: string): string {
  return /[.!?]$/.test(text.trim()) ? text.trim() : `${text.trim()}.`;
}

function capped(footnotes: string[], noun: string): string[] {
  const spare = footnotes.length - MAX_OF_A_KIND;
  if (spare <= 0) return footnotes;
  return [...footnotes.slice(0, MAX_OF_A_KIND), `The JSON format has ${counted(spare, `more ${noun}`)}.`];
}

/** Says how far a run got, unless it is complete. */
export function warningOf({ status, progress }: Pick<Result, "status" | "progress">): string | undefined {
  if (status === "complete" || !progress) return undefined;
  const { cells, replications } = progress;
  const label = { partial: "Partial results", cancelled: "Cancelled, partial results", failed: "Some cells failed" };
  return (
    `${label[status]}: ${withCommas(cells.done)} of ${counted(cells.planned, "cell")} done, ` +
    `${withCommas(cells.failed)} failed; ` +
    `${withCommas(replications.done)} of ${counted(replications.planned, "replication")} done.`
  );
}

export function failedCellNotes({ failedCells }: Pick<Result, "failedCells">): string[] {
  const notes = [...groupBy(failedCells, ({ reason }) => reason)].map(
    ([reason, failed]) => `Failed: ${someCells(failed.map(({ cell }) => cell))}: ${sentence(reason)}`,
  );
  return capped(notes, "reason");
}

/** The flags of `mcgrid replay` that rerun a failed replication. */
function replayFlags({ cell, replication }: Failure): string {
  const settings = cellFlagValue(cell);
  return `${settings && `--cell ${shellQuoted(settings)} `}--rep ${replication}`;
}

export function failureNotes({ failures }: Pick<Result, "failures">): string[] {
  const notes = [...groupBy(failures, ({ method, reason }) => `${method}\0${reason}`).values()].map((alike) => {
    const [first] = alike;
    const total = alike.reduce((sum, { count }) => sum + count, 0);
    const where = alike.length > 1 ? ` of ${counted(alike.length, "cell")}` : "";
    return (
      `${MARKS.failures} ${first.method} failed in ${counted(total, "replication")}${where}, which its figures leave out: ` +
      `${sentence(first.reason)} To see one: mcgrid replay with ${replayFlags(first)}`
    );
  });
  return capped(notes, "kind of failure");
}

export function studyNotes({ notes }: Pick<Result, "notes">): string[] {
  const footnotes = notes.map(({ text, cells }) => (cells ? `${someCells(cells)}: ${text}` : text));
  return capped(footnotes, "note");
}

/** The notes which say that some figures cannot be trusted, but for those that the user has `seen`. */
export function warningNotes({ notes }: Pick<Result, "notes">, seen?: ReadonlySet<string>): string[] {
  return studyNotes({ notes: notes.filter(({ text }) => text.startsWith(WARNING) && !seen?.has(text)) });
}

/** Explains the signs that the rows on show carry. */
export function legend(shown: readonly Row[], ours: readonly string[]): string[] {
  const own = ours.filter((name) => shown.some(({ method }) => method === name));
  const inPercent = IN_PERCENT.filter((name) => shown.some(({ measure }) => measure === name));
  const notes: (string | false)[] = [
    shown.some(({ mcse }) => mcse) && "Monte Carlo standard errors are in parentheses.",
    shown.some(isAtBound) && "A share with no hits or no misses has its 95% Wilson interval in brackets.",
    shown.some(({ value, mcse }) => value === null || mcse === null) &&
      "n/a: not defined, or too few replications succeeded.",
    inPercent.length > 0 && `In percent: ${inPercent.join(", ")}.`,
    own.length > 0 && `${OURS_LABEL} marks mcgrid's own methods, which are not the paper's: ${own.join(", ")}.`,
    shown.some(({ unstable }) => unstable) &&
      `${MARKS.unstable} Unstable: a moment that this figure or its standard error needs does not exist. Read the median and the ranges.`,
    shown.some(({ quantiles }) => quantiles === "histogram") &&
      `${MARKS.histogram} From a histogram of the draws, not from exact order statistics. Its standard error allows for the bins.`,
  ];
  return notes.filter((note) => note !== false);
}
