// From a result to the tables and notes that a reader sees.
import { distinct } from "../../../shared/lists.js";
import type { Note, Row, StreamedResult, View } from "../../../shared/result.js";
import { counted, listed, withCommas } from "../../../shared/wording.js";
import { CHOICE_FLAGS } from "./choice.js";
import { type Constant, describeConstants, FIELD_NAMES, FIELDS, isParameter } from "./dimensions.js";
import type { Document, Table } from "./document.js";
import { type Excerpt, excerptOf } from "./excerpt.js";
import { entryMaker } from "./numbers.js";
import { failedCellNotes, failureNotes, legend, studyNotes, warningOf } from "./footnotes.js";
import { outlineOf } from "./outline.js";
import { type Pivot, pivot } from "./pivot.js";
import { families, isInPanel, robustCompanions, shownRows, withChoice, withDefaults } from "./select.js";

/** A view's own layout is kept in one table unless it would be emptier than this. */
const MIN_DENSITY = 0.6;
const MAX_NAMES_IN_HINT = 6;

/** The notes, less the warnings of heavy tails in methods that have no unstable figure on show. */
export function notesOnShown(result: StreamedResult, choice: View): Note[] {
  const flagged = distinct(
    shownRows({ ...result, rows: outlineOf(result.rows) }, choice).filter(({ unstable }) => unstable),
    ({ method }) => method,
  );
  return result.notes.filter(({ method }) => method === undefined || flagged.includes(method));
}

function pivotsOf(rows: readonly Row[], view: View, ours: readonly string[], choice: View = {}): Pivot[] {
  if (rows.length === 0) return [];
  const whole = view.rows || view.columns ? pivot(rows, view, ours) : undefined;
  if (whole && whole.density >= MIN_DENSITY) return [whole];
  return families(rows).map((family) => {
    const laidOut = pivot(family, view, ours);
    if (laidOut.columns.length > 1 || laidOut.stub.length < 2 || choice.rows || choice.columns) return laidOut;
    // What the view puts across does not vary in this family, which would be one long list.
    const automatic = pivot(family, { ...view, rows: undefined, columns: undefined }, ours);
    return automatic.density >= MIN_DENSITY ? automatic : laidOut;
  });
}

function tableOf({ constants, stub, columns, lines }: Pivot, inHeading: Set<string>, title?: string): Table {
  const entryOf = entryMaker(lines.flatMap(({ rows }) => rows.filter((row) => row !== undefined)));
  // A lone column is headed by its measure.
  const lone = columns[0].length === 0 ? constants.find(({ name }) => name === "measure") : undefined;
  const caption = describeConstants(constants.filter((constant) => constant !== lone && !inHeading.has(constant.name)));
  return {
    caption: [title, caption].filter(Boolean).join(": "),
    stub,
    columns: columns.map((headings) => ({ headings: headings.length > 0 ? headings : [`${lone?.level ?? "value"}`] })),
    lines: lines.map(({ levels, rows }) => ({
      labels: levels.map(String),
      entries: rows.map((row) => row && entryOf(row)),
    })),
  };
}

export function replicationsOf(rows: readonly Pick<Row, "n" | "failed">[]): string {
  const counts = distinct(rows, ({ n = 0, failed = 0 }) => n + failed).sort((a, b) => a - b);
  const most = counted(counts.at(-1) ?? 0, "replication");
  return counts.length > 1 ? `${withCommas(counts[0])} to ${most}` : most;
}

function runSummary({ kind, provenance }: StreamedResult, rows: readonly Row[]): string[] {
  if (kind === "estimate") return [];
  const cells = distinct(rows, ({ cell }) => cell).length;
  const each = cells > 1 ? ` in each of ${counted(cells, "cell")}` : "";
  return [`${replicationsOf(rows)}${each}, seed ${provenance.seed}`];
}

function hintsOf(all: readonly Row[], shown: readonly Row[]): string[] {
  const hidden = FIELD_NAMES.flatMap((field) => {
    const present = new Set(distinct(shown, (row) => row[field]));
    const names = distinct(all, (row) => row[field]).filter((name) => !present.has(name));
    if (names.length === 0) return [];
    const count = `${withCommas(names.length)} ${names.length > 1 ? FIELDS[field] : field}`;
    const what = names.length > MAX_NAMES_IN_HINT ? count : `${count} (${listed(names)})`;
    return [{ what, how: `${CHOICE_FLAGS[FIELDS[field]]} all` }];
  });
  if (hidden.length === 0) return [];
  const [what, how] = [hidden.map(({ what }) => what), hidden.map(({ how }) => how)];
  return [`Not shown: ${what.join(", ")}.`, `To see them, add: ${how.join(" ")}`];
}

/** The view's panels that have rows, or else one without a title. */
function partsOf(rows: readonly Row[], { panels = [] }: View): { title?: string; rows: readonly Row[] }[] {
  const parts = panels
    .map((panel) => ({ title: panel.title, rows: rows.filter(isInPanel(panel)) }))
    .filter((part) => part.rows.length > 0);
  return parts.length > 0 ? parts : [{ rows }];
}

export function resultDocument(
  result: StreamedResult,
  choice: View = {},
  { rows, cut }: Excerpt = excerptOf(result, choice),
): Document {
  const { ours, provenance } = result;
  const outline = outlineOf(result.rows);
  const view = withChoice(result.view, choice);
  const parts = partsOf(shownRows({ ...result, rows }, choice), view);
  const main = parts.length > 1 ? parts.flatMap((part) => part.rows) : parts[0].rows;
  const companions = robustCompanions(rows, main);
  const shown = companions.length > 0 ? main.concat(companions) : main;
  const titled = parts.flatMap(({ title, rows }) =>
    pivotsOf(title ? rows : withDefaults(rows, provenance.defaults), view, ours, choice).map((laidOut) => ({
      title,
      laidOut,
    })),
  );
  const pivots = titled.map(({ laidOut }) => laidOut);

  const isInAll = ({ name, level }: Constant): boolean =>
    pivots.every(({ constants }) => constants.some((other) => other.name === name && other.level === level));
  const shared = (pivots[0]?.constants ?? []).filter(isParameter).filter(isInAll);
  const inHeading = new Set(shared.map(({ name }) => name));
  return {
    title: result.title,
    warning: [warningOf(result), cut].filter(Boolean).join(" ") || undefined,
    summary: [describeConstants(shared), ...runSummary(result, outline)].filter(Boolean),
    tables: [
      ...titled.map(({ title, laidOut }) =>
        tableOf(laidOut, title ? new Set([...inHeading, "quantity", "measure"]) : inHeading, title),
      ),
      ...pivotsOf(withDefaults(companions, provenance.defaults), {}, ours).map((laidOut) =>
        tableOf(laidOut, inHeading, "Medians and ranges, where moments are unstable"),
      ),
    ],
    legend: legend(shown, ours),
    footnotes: [
      ...(rows.length === 0 ? ["There are no figures to show."] : []),
      ...failureNotes(result),
      ...failedCellNotes(result),
      ...studyNotes(result),
    ],
    hints: hintsOf(outline, shown),
  };
}
