// The figures of a report: those that `mcgrid plot` draws, for each measure in turn.
import type { Result, View } from "../../../shared/result.js";
import { counted } from "../../../shared/wording.js";
import { figureOf, measuresOf, sectionOf } from "../../figures/data/curves.js";
import { PENS } from "../../figures/drawing/pens.js";
import { svgOf } from "../../figures/drawing/svg.js";
import { type Figure, MAX_PANELS } from "../../figures/figure.js";
import { histogram } from "../../figures/kinds/histogram.js";
import { linePanels } from "../../figures/kinds/line.js";
import { element } from "./markup.js";

const MAX_MEASURES = 12;
const MAX_DISTRIBUTIONS = 36;
const PANEL_CM = 10;
const PANELS_ACROSS = 3;

/** `spare` counts the panels that were left out. */
function sectionMarkup(title: string, figure: Figure, spare: number): string {
  const more =
    spare > 0 ? [`Not drawn: ${counted(spare, "more panel")}. Choose with --quantities, or use mcgrid plot.`] : [];
  const across = Math.min(PANELS_ACROSS, figure.panels.length);
  return [
    `<section>${element("h2", title)}`,
    element("p", [...figure.notes, ...figure.hints, ...more].join(" "), 'class="remark"'),
    across > 0 ? svgOf({ ...figure, notes: [] }, PANEL_CM * across) : "",
    "</section>",
  ].join("\n");
}

/** `maxPanels` is for each figure. */
export function chartsOf(result: Result, choice: View, maxPanels?: number): string[] {
  if (result.distributions.length > 0) {
    const { panels, ...rest } = histogram(result, choice);
    const figure = { ...rest, panels: panels.slice(0, maxPanels ?? MAX_DISTRIBUTIONS) };
    return [sectionMarkup("Bootstrap distributions", figure, panels.length - figure.panels.length)];
  }
  const measures = result.kind === "estimate" ? [] : measuresOf(result, choice).slice(0, MAX_MEASURES);
  const sections = measures.map((measure) => sectionOf(measure, result, choice, { maxMethods: PENS.length }));
  const methods = [...new Set(sections.flatMap((section) => section.methods))];
  return sections.map(({ groups, ...section }) => {
    const figure = figureOf([{ ...section, groups: groups.slice(0, maxPanels ?? MAX_PANELS) }], linePanels, methods);
    return sectionMarkup(section.title, figure, groups.length - figure.panels.length);
  });
}
