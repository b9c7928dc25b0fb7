// Sets each published figure beside ours, and gives the verdicts.
import { total } from "../../shared/lists.js";
import type { Provenance, Result, Row } from "../../shared/result.js";
import { agreement, isNear, isTestable } from "./agreement.js";
import type { PublishedFigure, Status } from "./published.js";

/** A correct program misses some exact figure at most this often, however many there are (Bonferroni). */
const FAMILY_LEVEL = 0.01;

/** An exact figure is tested, and a calibrated one is near or far. Any other has its status for a verdict. */
export type Verdict =
  "agrees" | "missed" | "inconclusive" | "near" | "far" | "no-data" | Exclude<Status, "exact" | "calibrated">;

export interface Comparison extends Row {
  table: string;
  /** As printed. */
  published: string;
  publishedReplications: number | null;
  status: Status;
  gap: number | null;
  /** Ours less the published figure, over the size of that figure. */
  relativeGap: number | null;
  pValue: number | null;
  verdict: Verdict;
  note: string;
}

export interface Reproduction extends Pick<Result, "format" | "study" | "ours" | "notes" | "failures" | "failedCells"> {
  kind: "reproduction";
  paper: string;
  status: Result["status"];
  progress: Result["progress"];
  familyLevel: number;
  /** The exact figures that had enough replications to test, and how many of them were missed. */
  tested: number;
  missed: number;
  runs: Provenance[];
  rows: Comparison[];
}

/** What was run for a paper's tables. */
export interface Computed extends Pick<Result, "notes"> {
  results: Result[];
  /** Undefined if the user's files do not allow the figure. */
  rowOf(figure: PublishedFigure): Row | undefined;
}

function sumOf<Counts extends object>(counts: Counts[]): Counts {
  const names = Object.keys(counts[0]) as (keyof Counts)[];
  return Object.fromEntries(names.map((name) => [name, total(counts.map((each) => Number(each[name])))])) as Counts;
}

function judge(figure: PublishedFigure, computed: Row | undefined, level: number): Comparison {
  const { table, method, quantity, measure, printed, replications, status, note } = figure;
  const row = computed ?? { cell: figure.cell, method, quantity, measure, value: null };
  // A distance in standard errors means nothing without a finite variance, or without the paper's own error.
  const measurable = status === "exact" || (status !== "unstable" && !row.unstable && replications !== undefined);
  const tooShort = row.value !== null && !isTestable(row);
  const found = measurable && !tooShort ? agreement(figure, row) : undefined;
  function verdict(): Verdict {
    if (!computed) return "no-data";
    if (status === "calibrated") return isNear(figure, row) ? "near" : "far";
    if (status !== "exact") return status;
    return tooShort ? "inconclusive" : found && found.pValue >= level ? "agrees" : "missed";
  }
  const published = Number(printed);
  return {
    table,
    ...row,
    published: printed,
    publishedReplications: replications ?? null,
    status,
    gap: found?.gap ?? null,
    relativeGap: row.value === null || published === 0 ? null : (row.value - published) / Math.abs(published),
    pValue: status === "exact" ? (found?.pValue ?? null) : null,
    verdict: verdict(),
    note,
  };
}

export function compare(paper: string, figures: PublishedFigure[], { results, notes, rowOf }: Computed): Reproduction {
  const exact = figures.filter(({ status }) => status === "exact").length;
  const rows = figures.map((figure) => judge(figure, rowOf(figure), FAMILY_LEVEL / exact));
  const progress = results.flatMap(({ progress }) => progress ?? []);
  return {
    format: 1,
    kind: "reproduction",
    paper,
    study: results[0].study,
    status: results.find(({ status }) => status !== "complete")?.status ?? "complete",
    progress: progress[0] && {
      cells: sumOf(progress.map(({ cells }) => cells)),
      replications: sumOf(progress.map(({ replications }) => replications)),
    },
    familyLevel: FAMILY_LEVEL,
    tested: exact - rows.filter(({ verdict }) => verdict === "inconclusive").length,
    missed: rows.filter(({ verdict }) => verdict === "missed").length,
    runs: results.map(({ provenance }) => provenance),
    ours: [...new Set(results.flatMap(({ ours }) => ours))],
    notes,
    failures: results.flatMap(({ failures }) => failures),
    failedCells: results.flatMap(({ failedCells }) => failedCells),
    rows,
  };
}
