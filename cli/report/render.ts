import type { Provenance, Result, View } from "../../shared/result.js";
import { isChosen } from "./tables/choice.js";
import { csvOf, rowFields, wideCsvOf } from "./formats/csv.js";
import type { Document } from "./tables/document.js";
import { pageLines } from "./html/page.js";
import { jsonOf } from "./formats/json.js";
import { latexLines } from "./formats/latex.js";
import { markdownLines } from "./formats/markdown.js";
import { pivot } from "./tables/pivot.js";
import { resultDocument, withChoice } from "./tables/result-document.js";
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

function resultCsv(result: Result, choice: View): Iterable<string> {
  const rows = result.rows.filter(isChosen(choice));
  return choice.rows || choice.columns
    ? wideCsvOf(pivot(rows, choice, result.ours), result.kind !== "estimate")
    : csvOf(rows, rowFields(result));
}

/** A result as text, in pieces. `choice` is what the user asked to see. */
export async function renderResult(result: Result, format: Format, choice: View = {}): Promise<Iterable<string>> {
  if (format === "json") return jsonOf({ ...result, view: withChoice(result.view, choice) });
  if (format === "csv") return resultCsv(result, choice);
  // The plotting library takes longer to load than most commands take to run.
  const charts = format === "html" ? (await import("./html/charts.js")).chartsOf(result, choice) : [];
  return renderDocument(resultDocument(result, choice), format, { runs: [result.provenance], charts });
}
