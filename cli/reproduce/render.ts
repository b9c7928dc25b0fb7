// A reproduction in each output format.
import { groupBy } from "../../shared/lists.js";
import type { View } from "../../shared/result.js";
import { counted, withCommas } from "../../shared/wording.js";
import { isChosen } from "../report/tables/choice.js";
import { csvOf, type Fields, rowFields } from "../report/formats/csv.js";
import { describeConstants, dimensionsOf } from "../report/tables/dimensions.js";
import type { Column, Document, Entry, Table } from "../report/tables/document.js";
import { figureOf, marksOf } from "../report/tables/numbers.js";
import { failedCellNotes, failureNotes, legend, studyNotes, warningOf } from "../report/tables/footnotes.js";
import { type Format, renderDocument } from "../report/render.js";
import { jsonOf } from "../report/formats/json.js";
import { levelLabel, sortedAlong } from "../report/tables/pivot.js";
import { replicationsOf } from "../report/tables/result-document.js";
import { NEAR } from "./agreement.js";
import { type Annotation, arrangeNotes } from "./notes.js";
import type { Comparison, Reproduction, Verdict } from "./compare.js";

const MEANINGS: Record<Verdict, string> = {
  agrees: "the figure should reproduce, and does within Monte Carlo error",
  missed: "the figure should reproduce, and does not, or mcgrid has no figure for it",
  inconclusive: "the figure should reproduce, but testing it needs more replications",
  near: `the figure rests on data or draws that the paper does not give, and mcgrid's is within ${100 * NEAR.share}% or ${NEAR.errors} standard errors of it (a rule of mcgrid's own)`,
  far: "the figure rests on data or draws that the paper does not give, and mcgrid's is not near it",
  unstable: "not tested: a moment that it needs does not exist",
  misprint: "not tested: the printed figure is evidently wrong",
  unreproduced: "not tested: mcgrid does not reproduce it, with the method as the paper describes it",
  "no-data": "the files given do not have what the figure needs",
};

const labelOf = (verdict: Verdict): string => (verdict === "missed" ? "MISSED" : verdict);

/** How a paper's tables are headed. */
export interface Presentation {
  citation: string;
  captionOf(row: Comparison): string;
  onData: boolean;
}

function verdictsAmong(rows: readonly Comparison[]): Verdict[] {
  return (Object.keys(MEANINGS) as Verdict[]).filter((verdict) => rows.some((row) => row.verdict === verdict));
}

function countOf(rows: readonly Comparison[], verdict: Verdict): string {
  return withCommas(rows.filter((row) => row.verdict === verdict).length);
}

/** Such as "60 figures: 55 near, 5 far". */
function counts(rows: readonly Comparison[]): string {
  const each = verdictsAmong(rows).map((verdict) => `${countOf(rows, verdict)} ${labelOf(verdict)}`);
  return `${counted(rows.length, "figure")}: ${each.join(", ")}`;
}

function percent(share: number): string {
  const rounded = Math.round(100 * share);
  return `${rounded > 0 ? "+" : ""}${rounded}%`;
}

function comparisonTable(
  caption: string,
  comparisons: Comparison[],
  ours: readonly string[],
  annotationOf: (note: string) => Annotation,
): Table {
  const dimensions = dimensionsOf(comparisons, {});
  const varying = dimensions.filter(({ levels }) => levels.length > 1);
  const constants = dimensions
    .filter(({ name, levels }) => levels.length === 1 && name !== "case")
    .map((dimension) => ({ ...dimension, level: levelLabel(dimension, comparisons[0], ours) }));
  const rows = sortedAlong(comparisons, varying);
  const annotations = rows.map(({ note }) => annotationOf(note));
  const plain = (text: string | false | undefined): Entry | undefined => (text ? { text } : undefined);
  const figures = rows.map((row) => ({ ...figureOf(row, row.published.split(".")[1]?.length), marks: marksOf(row) }));
  const columns: [Column, (row: Comparison, i: number) => Entry | undefined][] = [
    [{ headings: ["published"] }, (row) => plain(row.published)],
    [{ headings: [rows.some(({ mcse }) => mcse) ? "ours (MCSE)" : "ours"] }, (_, i) => figures[i]],
    [
      { headings: ["verdict"], words: true },
      ({ verdict }, i) => plain([labelOf(verdict), ...annotations[i].marks.map((mark) => `[${mark}]`)].join(" ")),
    ],
    [{ headings: ["gap"] }, ({ gap }, i) => plain(figures[i].error && gap?.toFixed(1).replace("-0.0", "0.0"))],
    [
      { headings: ["relative"] },
      ({ status, relativeGap }) => plain(status === "calibrated" && relativeGap !== null && percent(relativeGap)),
    ],
  ];
  for (const heading of new Set(annotations.flatMap(({ figures }) => [...figures.keys()])))
    columns.push([{ headings: [heading], words: true }, (_, i) => plain(annotations[i].figures.get(heading))]);
  const filled = columns.filter(([, entryOf]) => rows.some(entryOf));
  return {
    caption: `${[caption, describeConstants(constants)].filter(Boolean).join("; ")}. ${counts(rows)}.`,
    stub: varying.map(({ name }) => name),
    columns: filled.map(([column]) => column),
    lines: rows.map((row, i) => ({
      labels: varying.map((dimension) => String(levelLabel(dimension, row, ours))),
      entries: filled.map(([, entryOf]) => entryOf(row, i)),
    })),
    sideBySide: true,
  };
}

function tally(rows: readonly Comparison[]): Table {
  const verdicts = verdictsAmong(rows);
  return {
    caption: "Figures by verdict",
    stub: ["table"],
    columns: verdicts.map((verdict) => ({ headings: [labelOf(verdict)] })),
    lines: [...groupBy(rows, ({ table }) => table)].map(([table, members]) => ({
      labels: [table],
      entries: verdicts.map((verdict) => ({ text: countOf(members, verdict) })),
    })),
  };
}

export function conclusion({ tested, missed, familyLevel, rows }: Reproduction): string {
  const untested = rows.filter(({ verdict }) => verdict === "inconclusive").length;
  const outcome =
    `${missed > 0 ? `MISSED ${withCommas(missed)} of` : "No miss among"} ${counted(tested, "exact figure")}, ` +
    `tested at a family-wise level of ${100 * familyLevel}% (Bonferroni).`;
  return [
    `In all, ${counts(rows)}.`,
    tested + untested === 0 ? "None can be reproduced exactly, so none is tested." : outcome,
    untested > 0 && `Testing ${withCommas(untested)} more needs a larger --reps.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function reproductionDocument(
  reproduction: Reproduction,
  { citation, captionOf, onData }: Presentation,
  chosen: Comparison[],
): Document {
  const { rows, ours, runs } = reproduction;
  const shown = chosen.filter(({ verdict }) => verdict !== "no-data");
  const failures = reproduction.failures.filter(({ method }) => shown.some((row) => row.method === method));
  const { remarks, annotationOf } = arrangeNotes(shown.map(({ note }) => note));
  const simulated = rows.filter(({ n }) => n !== undefined);
  const isShort = rows.some(
    ({ n, failed = 0, publishedReplications }) => n && n + failed < (publishedReplications ?? 0),
  );
  const headingOf = (row: Comparison): string =>
    `${/^\d/.test(row.table) ? "Table " : ""}${row.table}: ${captionOf(row)}`;
  return {
    title: `${citation}, reproduced${onData ? " on your data" : ""}`,
    warning: warningOf(reproduction),
    summary: simulated.length > 0 ? [`${replicationsOf(simulated)}, seed ${runs[0].seed}`] : [],
    tables: [
      ...[...groupBy(shown, headingOf)].map(([heading, members]) =>
        comparisonTable(heading, members, ours, annotationOf),
      ),
      tally(rows),
    ],
    legend: legend(shown, ours),
    footnotes: [
      ...remarks.map((remark, i) => `[${i + 1}] ${remark}`),
      ...verdictsAmong(rows).map((verdict) => `${labelOf(verdict)}: ${MEANINGS[verdict]}.`),
      shown.some(({ gap }) => gap !== null) &&
        "gap: mcgrid's figure less the published one, beyond its rounding, in standard errors that include the paper's own. " +
          "It is blank for constants, for unstable figures, in very short runs, and where the paper does not give its replications.",
      shown.some(({ status }) => status === "calibrated") &&
        "relative: mcgrid's figure less the published one, as a share of the published one.",
      ...failureNotes({ failures }),
      ...failedCellNotes(reproduction),
      ...(onData ? studyNotes(reproduction) : []),
      isShort && "This run has fewer replications than the paper, so that it tells apart only larger differences.",
      conclusion(reproduction),
    ].filter((note) => note !== false),
    hints: [],
  };
}

export function renderReproduction(
  reproduction: Reproduction,
  presentation: Presentation,
  format: Format,
  choice: View,
): Iterable<string> {
  if (format === "json") return jsonOf(reproduction);
  const shown = reproduction.rows.filter(isChosen(choice));
  if (format !== "csv")
    return renderDocument(reproductionDocument(reproduction, presentation, shown), format, reproduction);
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
    relative_gap: (row) => row.relativeGap,
  };
  return csvOf(shown, fields);
}
