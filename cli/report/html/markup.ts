// Documents as HTML. Every text passes through `escaped`.
import { beginsBlock, type Entry, freshLabels, headOf, type Table } from "../tables/document.js";
import { visible } from "../plain-text.js";

export function escaped(text: string): string {
  return visible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function element(name: string, text: string, attributes: string = ""): string {
  return `<${name}${attributes && ` ${attributes}`}>${escaped(text)}</${name}>`;
}

export function list(texts: readonly string[]): string {
  return texts.length > 0 ? `<ul class="notes">${texts.map((text) => element("li", text)).join("")}</ul>` : "";
}

const WORDS = 'class="words"';

function cell(entry: Entry | undefined, words: boolean = false): string {
  if (!entry || words) return element("td", entry?.text ?? "", words ? WORDS : "");
  const { text, marks, error } = entry;
  const below = error ? element("small", error) : "";
  return `<td>${escaped(text.replace(/^-/, "−"))}${marks ? element("sup", marks) : ""}${below}</td>`;
}

export function* tableMarkup(table: Table): Iterable<string> {
  const { caption, stub, columns, lines } = table;
  if (caption) yield element("h3", caption);
  yield '<div class="scroll"><table><thead>';
  const head = headOf(columns);
  for (const spans of head) {
    const innermost = spans === head.at(-1);
    const corner = stub.map((name) => element("th", innermost ? name : "", WORDS));
    const headings = spans.map(({ text, start, count }) =>
      element("th", text, innermost ? (columns[start].words ? WORDS : "") : `colspan="${count}" class="span"`),
    );
    yield `<tr>${corner.join("")}${headings.join("")}</tr>`;
  }
  yield "</thead><tbody>";
  for (const [index, { entries }] of lines.entries()) {
    const labels = freshLabels(table, index).map((label) => element("th", label, WORDS));
    const cells = entries.map((entry, i) => cell(entry, columns[i].words));
    yield `<tr${beginsBlock(table, index) ? ' class="block"' : ""}>${labels.join("")}${cells.join("")}</tr>`;
  }
  yield "</tbody></table></div>";
}
