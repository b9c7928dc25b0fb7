import type { Result, View } from "../../../shared/result.js";
import { counted } from "../../../shared/wording.js";
import { groupBy } from "../tables/dimensions.js";
import { plainNumber } from "../tables/numbers.js";
import { methodLabel } from "../tables/pivot.js";
import { seriesOf } from "../tables/select.js";
import { type Section, sectionsOf } from "./chart-data.js";
import { coloursOf, drawDistribution, drawPanel } from "./draw.js";
import { element, escaped } from "./markup.js";

const MAX_DISTRIBUTIONS = 36;

const remark = (text: string): string => element("p", text, 'class="remark"');

function gallery(charts: [caption: string, svg: string][]): string {
  const figures = charts.map(([caption, svg]) => `<figure>${element("figcaption", caption)}${svg}</figure>`);
  return `<div class="charts">${figures.join("\n")}</div>`;
}

function sectionMarkup(section: Section, colours: string[]): string {
  const { title, along, methods, panels, remarks } = section;
  const keys = methods.map(
    (name, i) => `<span class="key"><i style="background:${colours[i]}"></i>${escaped(name)}</span>`,
  );
  const references = [...new Set(panels.flatMap((panel) => panel.references))];
  const guide =
    `${along ? "Bands" : "Bars"} are 95% Monte Carlo intervals.` +
    (references.some(Boolean)
      ? ` Dashed: the nominal level, ${references.map((level) => Number(level.toPrecision(3))).join(" or ")}.`
      : "");
  return [
    `<section>${element("h2", title)}`,
    remark([guide, ...remarks].join(" ")),
    along ? `<p>${keys.join("")}</p>` : "",
    gallery(panels.map((panel) => [panel.title, drawPanel(section, panel, colours)])),
    "</section>",
  ].join("\n");
}

function distributionsMarkup({ distributions, rows, ours }: Result, { methods, quantities }: View): string {
  const chosen = distributions.filter(
    ({ method, quantity }) => (methods?.includes(method) ?? true) && (quantities?.includes(quantity) ?? true),
  );
  const bySeries = groupBy(rows, seriesOf);
  const charts = chosen.slice(0, MAX_DISTRIBUTIONS).map((distribution): [string, string] => {
    const own = bySeries.get(seriesOf(distribution)) ?? [];
    const criticalValues = own.flatMap(({ measure, value }) =>
      /^q\d/.test(measure) && value !== null ? [{ name: measure, value }] : [],
    );
    const p = own.find(({ measure }) => measure === "bootstrap-p-value")?.value;
    return [
      `${methodLabel(distribution.method, ours)}, ${distribution.quantity}${p ? `: p = ${plainNumber(p)}` : ""}`,
      drawDistribution(distribution, criticalValues),
    ];
  });
  const spare = chosen.length - charts.length;
  const guide =
    "The draws between their 0.1% and 99.9% points, in absolute value for a two-sided test. Dashed: critical values." +
    (spare > 0 ? ` Not drawn: ${counted(spare, "more statistic")}; choose with --show-methods and --quantities.` : "");
  return `<section>${element("h2", "Bootstrap distributions")}\n${remark(guide)}\n${gallery(charts)}</section>`;
}

export function chartsOf(result: Result, choice: View): string[] {
  if (result.distributions.length > 0) return [distributionsMarkup(result, choice)];
  const sections = result.kind === "estimate" ? [] : sectionsOf(result, choice);
  const methods = [...new Set(sections.flatMap((section) => section.methods))];
  return sections.map((section) => sectionMarkup(section, coloursOf(section.methods, methods)));
}
