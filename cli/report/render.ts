import { filtered } from "../../shared/experiment/results/rows.js";
import type { Provenance, StreamedResult, View } from "../../shared/result.js";
import { isChosen } from "./tables/choice.js";
import { csvOf, rowFields, wideCsvOf } from "./formats/csv.js";
import type { Document } from "./tables/document.js";
import { excerptOf } from "./tables/excerpt.js";
import { pageLines } from "./html/page.js";
import { jsonOf } from "./formats/json.js";
import { latexLines } from "./formats/latex.js";
import { markdownLines } from "./formats/markdown.js";
import { streamedPivot } from "./tables/pivot.js";
import { resultDocument } from "./tables/result-document.js";
import { withChoice } from "./tables/select.js";
import { terminalLines } from "./formats/terminal.js";
import { withLineEnds } from "./write.js";

export const FORMATS = ["table", "json", "csv", "markdown", "latex", "html"] as const;
export type Format = (typeof FORMATS)[number];

export function renderDocument(
  document: Document,
  format: Exclude<Format, "json" | "csv">,
  { runs, charts = [] }: { runs: Provenance[]; charts?: string[] },
): Iterable<string> {
  if (format === "html") return withLineEnds(pageLines(document, charts, runs));
  return withLineEnds({ table: terminalLines, markdown: markdownLines, latex: latexLines }[format](document));
}

function resultCsv(result: StreamedResult, choice: View): Iterable<string> {
  const rows = filtered(result.rows, isChosen(choice));
  if (!choice.rows && !choice.columns) return csvOf(rows, rowFields(result));
  return wideCsvOf(streamedPivot(rows, choice, result.ours), result.kind !== "estimate");
}

export interface Rendering {
  pieces: Iterable<string>;
  /** The note in a table that was cut. */
  cut?: string;
}

/** A result as text. `choice` is what the user asked to see. */
export async function renderResult(result: StreamedResult, format: Format, choice: View = {}): Promise<Rendering> {
  if (format === "json") return { pieces: jsonOf({ ...result, view: withChoice(result.view, choice) }) };
  if (format === "csv") return { pieces: resultCsv(result, choice) };
  const excerpt = excerptOf(result, choice);
  const { rows, cut } = excerpt;
  // The plotting library takes longer to load than most commands take to run.
  const charts = format === "html" ? (await import("./html/charts.js")).chartsOf({ ...result, rows }, choice) : [];
  const document = resultDocument(result, choice, excerpt);
  return { pieces: renderDocument(document, format, { runs: [result.provenance], charts }), cut };
}
