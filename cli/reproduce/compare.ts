// Sets each published figure beside ours, and gives the verdicts.
import { expandGrid } from "../../shared/experiment/spec/grid.js";
import type { Provenance, Result, Row } from "../../shared/result.js";
import type { Parameters } from "../../shared/study/parameters.js";
import { groupBy } from "../report/tables/dimensions.js";
import { agreement, isTestable } from "./agreement.js";
import { cellIdentity } from "./experiments.js";
import type { PublishedFigure, Status } from "./published.js";

/** A correct program misses some exact figure at most this often, however many there are (Bonferroni). */
const FAMILY_LEVEL = 0.01;

/** Only an exact figure is tested. Any other has its status for a verdict. */
export type Verdict = "agrees" | "missed" | "inconclusive" | Exclude<Status, "exact">;

export interface Comparison extends Row {
  table: string;
  /** As printed. */
  published: string;
  publishedReplications: number | null;
  status: Status;
  gap: number | null;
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

export interface TablesResult {
  tables: string[];
  result: Result;
}

function rowFinder(declared: Parameters, runs: TablesResult[]): (figure: PublishedFigure) => Row {
  const byTable = new Map<string, Map<string, Row[]>>();
  for (const { tables, result } of runs) {
    const cells = [...groupBy(result.rows, ({ cell }) => cell)];
    const byCell = new Map(cells.map(([cell, rows]) => [cellIdentity(declared, cell), rows]));
    for (const table of tables) byTable.set(table, byCell);
  }
  return ({ table, cell: written, method, quantity, measure }) => {
    const [cell] = expandGrid(declared, { parameters: written }, {});
    const rows = byTable.get(table)?.get(cellIdentity(declared, cell));
    const row = rows?.find((row) => row.method === method && row.quantity === quantity && row.measure === measure);
    return { method, quantity, measure, value: null, mcse: null, ...row, cell };
  };
}

function sumOf<Counts extends object>(counts: Counts[]): Counts {
  const names = Object.keys(counts[0]) as (keyof Counts)[];
  return Object.fromEntries(
    names.map((name) => [name, counts.reduce((sum, each) => sum + Number(each[name]), 0)]),
  ) as Counts;
}

export function compare(
  paper: string,
  declared: Parameters,
  figures: PublishedFigure[],
  runs: TablesResult[],
): Reproduction {
  const rowOf = rowFinder(declared, runs);
  const exact = figures.filter(({ status }) => status === "exact").length;
  const rows = figures.map((figure): Comparison => {
    const { table, printed, replications, status, note } = figure;
    const { cell, ...ours } = rowOf(figure);
    // A distance in standard errors means nothing without a finite variance, or without the paper's own error.
    const measurable = status === "exact" || (status !== "unstable" && !ours.unstable && replications !== undefined);
    const tooShort = ours.value !== null && !isTestable({ cell, ...ours });
    const found = measurable && !tooShort ? agreement(figure, { cell, ...ours }) : undefined;
    const agrees = found !== undefined && found.pValue >= FAMILY_LEVEL / exact;
    return {
      table,
      cell,
      ...ours,
      published: printed,
      publishedReplications: replications ?? null,
      status,
      gap: found?.gap ?? null,
      pValue: status === "exact" ? (found?.pValue ?? null) : null,
      verdict: status !== "exact" ? status : tooShort ? "inconclusive" : agrees ? "agrees" : "missed",
      note,
    };
  });
  const results = runs.map(({ result }) => result);
  const progress = results.flatMap(({ progress }) => progress ?? []);
  return {
    format: 1,
    kind: "reproduction",
    paper,
    study: results[0].study,
    status: results.find(({ status }) => status !== "complete")?.status ?? "complete",
    progress: {
      cells: sumOf(progress.map(({ cells }) => cells)),
      replications: sumOf(progress.map(({ replications }) => replications)),
    },
    familyLevel: FAMILY_LEVEL,
    tested: exact - rows.filter(({ verdict }) => verdict === "inconclusive").length,
    missed: rows.filter(({ verdict }) => verdict === "missed").length,
    runs: results.map(({ provenance }) => provenance),
    ours: [...new Set(results.flatMap(({ ours }) => ours))],
    notes: results.flatMap(({ notes }) => notes),
    failures: results.flatMap(({ failures }) => failures),
    failedCells: results.flatMap(({ failedCells }) => failedCells),
    rows,
  };
}
