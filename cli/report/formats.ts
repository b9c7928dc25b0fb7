import type { Result, View } from "../../shared/result.js";
import { isChosen } from "./choice.js";
import { csvOf, rowFields, wideCsvOf } from "./csv.js";
import { jsonOf } from "./json.js";
import { pivot } from "./pivot.js";
import { resultDocument, withChoice } from "./result-document.js";
import { terminalLines } from "./terminal.js";
import { withLineEnds } from "./write.js";

export const FORMATS = ["table", "json", "csv"] as const;
export type Format = (typeof FORMATS)[number];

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
  return withLineEnds(terminalLines(resultDocument(result, choice)));
}
