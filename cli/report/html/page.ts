// One file that needs no script, font or network.
import { describeEnvironment } from "../../../shared/languages/environment.js";
import { describeCell, type Provenance } from "../../../shared/result.js";
import type { Document } from "../tables/document.js";
import { element, escaped, list, tableMarkup } from "./markup.js";

export const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1e21; background: #fff; max-width: 1180px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem } h2 { font-size: 1.2rem; margin-top: 2.2rem } h3 { font-size: 1rem; margin: 1.4rem 0 .4rem }
p { margin: .3rem 0 }
.warning { background: #fff4d6; border-left: 4px solid #c98a00; padding: .6rem .8rem; font-weight: 600 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; border-block: 2px solid; font-variant-numeric: tabular-nums; font-size: 14px }
thead, .span:not(:empty) { border-bottom: 1px solid }
th, td { padding: .15rem .7rem; text-align: right; vertical-align: top; white-space: nowrap }
tbody th { font-weight: 400 } tbody tr:hover { background: #f3f5f8 } .block { border-top: 1px solid #d5d8dd }
.words { text-align: left } .span { text-align: center; border-inline: 10px solid #fff }
td small { display: block; color: #5b616b; margin-right: -.3em; font-size: 12px } sup { display: inline-block; width: 0; line-height: 0 }
.notes, .remark { color: #454a52; font-size: 13px } .notes { list-style: none; padding: 0 }
#charts { display: flex; flex-wrap: wrap; gap: .8rem } section { max-width: 100%; min-width: min(100%, 380px) } section > p { contain: inline-size }
svg { max-width: 100%; height: auto }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .2rem 1rem } dt { color: #5b616b } dd { margin: 0; font: 13px/1.6 ui-monospace, monospace }`;

function provenanceMarkup({ command, spec, files, defaults, environment, ...versions }: Provenance): string {
  const facts = [
    ["command", command],
    ...Object.entries(versions),
    ["environment", environment && describeEnvironment(environment)],
    ["defaults", defaults && describeCell(defaults)],
    ...files.map(({ path, sha256 }) => ["file", `${path} (SHA-256 ${sha256})`]),
    ["specification", JSON.stringify(spec, null, 1).replace(/\n */g, " ")],
  ].filter(([, value]) => value !== undefined);
  return `<dl>${facts.map(([name, value]) => element("dt", String(name)) + element("dd", String(value))).join("")}</dl>`;
}

/** `charts` is markup. */
export function* pageLines(
  document: Document,
  charts: readonly string[],
  runs: readonly Provenance[],
): Iterable<string> {
  const { title, warning, summary, tables, legend, footnotes } = document;
  yield '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">';
  yield '<meta name="viewport" content="width=device-width, initial-scale=1">';
  yield `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`;
  yield `<title>${escaped(title)}</title><style>${STYLE}\n</style></head><body>`;
  yield element("h1", title);
  if (warning) yield element("p", warning, 'class="warning"');
  for (const text of summary) yield element("p", text);
  if (charts.length > 0) yield '<nav><a href="#charts">Charts</a> · <a href="#provenance">To run this again</a></nav>';
  for (const table of tables) yield* tableMarkup(table);
  yield list([...legend, ...footnotes]);
  yield* ['<div id="charts">', ...charts, "</div>"];
  yield element("h2", "To run this again", 'id="provenance"');
  yield* runs.map(provenanceMarkup);
  yield "</body></html>";
}
