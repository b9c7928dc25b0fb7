// A reproduction in each output format.
import type { View } from "../../shared/result.js";
import type { Paper } from "../../shared/study/study.js";
import { counted, withCommas } from "../../shared/wording.js";
import { isChosen } from "../report/tables/choice.js";
import { csvOf, type Fields, rowFields } from "../report/formats/csv.js";
import { describeConstants, dimensionsOf, distinct, groupBy } from "../report/tables/dimensions.js";
import type { Document, Table } from "../report/tables/document.js";
import { figureOf, marksOf } from "../report/tables/numbers.js";
import { failedCellNotes, failureNotes, legend, warningOf } from "../report/tables/footnotes.js";
import { type Format, renderDocument } from "../report/render.js";
import { jsonOf } from "../report/formats/json.js";
import { levelLabel, sortedAlong } from "../report/tables/pivot.js";
import { replicationsOf } from "../report/tables/result-document.js";
import type { Comparison, Reproduction, Verdict } from "./compare.js";

const MEANINGS: Record<Verdict, string> = {
  agrees: "the figure should reproduce, and does within Monte Carlo error",
  missed: "the figure should reproduce, and does not, or mcgrid has no figure for it",
  inconclusive: "the figure should reproduce, but testing it needs more replications",
  calibrated: "not tested: it rests on data or draws that the paper does not give",
  unstable: "not tested: a moment that it needs does not exist",
  misprint: "not tested: the printed figure is evidently wrong",
  unreproduced: "not tested: mcgrid does not reproduce it, with the method as the paper describes it",
};
const FAR = 3;

const shout = (verdict: Verdict): string => (verdict === "missed" ? "MISSED" : verdict);

function comparisonTable(caption: string, comparisons: Comparison[], ours: readonly string[]): Table {
  const dimensions = dimensionsOf(comparisons, {});
  const varying = dimensions.filter(({ levels }) => levels.length > 1);
  const constants = dimensions
    .filter(({ levels }) => levels.length === 1)
    .map((dimension) => ({ ...dimension, level: levelLabel(dimension, comparisons[0], ours) }));
  const rows = sortedAlong(comparisons, varying);
  const notes = distinct(rows, ({ note }) => note).filter(Boolean);
  return {
    caption: [caption, describeConstants(constants)].filter(Boolean).join("; "),
    stub: varying.map(({ name }) => name),
    columns: [
      ...["published", "ours (MCSE)", "gap"].map((name) => ({ headings: [name] })),
      { headings: ["verdict"], words: true },
    ],
    lines: rows.map((row) => {
      const { text, error } = figureOf(row, row.published.split(".")[1]?.length);
      return {
        labels: varying.map((dimension) => String(levelLabel(dimension, row, ours))),
        entries: [
          { text: row.published },
          { text, error, marks: marksOf(row) },
          row.gap === null || !error ? undefined : { text: row.gap.toFixed(1).replace("-0.0", "0.0") },
          { text: shout(row.verdict) + (row.note ? ` [${notes.indexOf(row.note) + 1}]` : "") },
        ],
      };
    }),
    sideBySide: true,
    notes: notes.map((note, i) => `[${i + 1}] ${note}`),
  };
}

function verdictsAmong(rows: readonly Comparison[]): Verdict[] {
  return (Object.keys(MEANINGS) as Verdict[]).filter((verdict) => rows.some((row) => row.verdict === verdict));
}

function tally(rows: readonly Comparison[]): Table {
  const verdicts = verdictsAmong(rows);
  return {
    caption: "Figures by verdict",
    stub: ["table"],
    columns: verdicts.map((verdict) => ({ headings: [shout(verdict)] })),
    lines: [...groupBy(rows, ({ table }) => table)].map(([table, members]) => ({
      labels: [table],
      entries: verdicts.map((verdict) => ({ text: String(members.filter((row) => row.verdict === verdict).length) })),
    })),
  };
}

export function conclusion({ tested, missed, familyLevel, rows }: Reproduction): string {
  const untested = rows.filter(({ verdict }) => verdict === "inconclusive").length;
  if (tested + untested === 0) return "None of these figures can be reproduced exactly, so none is tested.";
  const outcome =
    `${missed > 0 ? `MISSED ${withCommas(missed)} of` : "No miss among"} ${counted(tested, "exact figure")}, ` +
    `tested at a family-wise level of ${100 * familyLevel}% (Bonferroni).`;
  return untested === 0 ? outcome : `${outcome} Testing ${withCommas(untested)} more needs a larger --reps.`;
}

function caveats(rows: readonly Comparison[]): string[] {
  const measured = rows.filter(({ status, gap }) => status === "calibrated" && gap !== null);
  const far = measured.filter(({ gap }) => Math.abs(gap ?? 0) > FAR).length;
  const short = rows.some(({ n, failed = 0, publishedReplications }) => n && n + failed < (publishedReplications ?? 0));
  return [
    measured.length > 0 &&
      `Of ${counted(measured.length, "calibrated figure")} with a gap, ${withCommas(far)} have one beyond ${FAR}.`,
    short && "This run has fewer replications than the paper, so that it tells apart only larger differences.",
  ].filter((caveat) => caveat !== false);
}

function reproductionDocument(reproduction: Reproduction, { citation, presets }: Paper, shown: Comparison[]): Document {
  const { rows, ours, runs } = reproduction;
  const failures = reproduction.failures.filter(({ method }) => shown.some((row) => row.method === method));
  return {
    title: `${citation}, reproduced`,
    warning: warningOf(reproduction),
    summary: [`${replicationsOf(rows.filter(({ n }) => n !== undefined))}, seed ${runs[0].seed}`],
    tables: [
      ...[...groupBy(shown, ({ table }) => table)].map(([table, members]) =>
        comparisonTable(`Table ${table}: ${presets[table].title}`, members, ours),
      ),
      tally(rows),
    ],
    legend: legend(shown, ours),
    footnotes: [
      ...verdictsAmong(rows).map((verdict) => `${shout(verdict)}: ${MEANINGS[verdict]}.`),
      "gap: mcgrid's figure less the published one, beyond its rounding, in standard errors that include the paper's own. " +
        "It is blank for constants, for unstable figures, in very short runs, and where the paper does not give its replications.",
      ...failureNotes({ failures }),
      ...failedCellNotes(reproduction),
      ...caveats(rows),
      conclusion(reproduction),
    ],
    hints: [],
  };
}

export function renderReproduction(
  reproduction: Reproduction,
  paper: Paper,
  format: Format,
  choice: View,
): Iterable<string> {
  if (format === "json") return jsonOf(reproduction);
  const shown = reproduction.rows.filter(isChosen(choice));
  if (format !== "csv") return renderDocument(reproductionDocument(reproduction, paper, shown), format, reproduction);
  const fields: Fields<Comparison> = {
    ...rowFields({ kind: "simulation", ours: reproduction.ours }),
    table: (row) => row.table,
    published: (row) => row.published,
    published_replications: (row) => row.publishedReplications,
    status: (row) => row.status,
    gap: (row) => row.gap,
    p_value: (row) => row.pValue,
    verdict: (row) => row.verdict,
    note: (row) => row.note,
  };
  return csvOf(shown, fields);
}
