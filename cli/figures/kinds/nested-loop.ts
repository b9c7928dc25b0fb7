// The nested loop plot of Rücker and Schwarzer (2014): all the cells in a row, with the parameters as steps beneath.
import * as Plot from "@observablehq/plot";
import { InputError } from "../../../shared/errors.js";
import { groupBy } from "../../../shared/lists.js";
import type { Result, Row } from "../../../shared/result.js";
import { shellQuoted, withCommas } from "../../../shared/wording.js";
import type { Dimension } from "../../report/tables/dimensions.js";
import { type Estimate, figureOf, type Section, sectionsFor, valueAxis } from "../data/curves.js";
import { curveMarks, type Key, markedPoints, type Point, REFERENCE, stroke } from "../drawing/pens.js";
import { linesOf, NOTE_SIZE } from "../drawing/text.js";
import type { Figure, Panel, Request } from "../figure.js";

const MAX_CELLS = 2000;
const LOOP_HEIGHT = 28;
const STEPS_HEIGHT = 10;

/** The estimates of each cell. The first parameter changes slowest. */
export function inLoopOrder(estimates: Estimate[], loops: Dimension[]): Estimate[][] {
  const cells = [...groupBy(estimates, ({ row }) => loops.map(({ rankOf }) => rankOf(row)).join()).values()];
  return cells.sort(([a], [b]) => loops.map(({ rankOf }) => rankOf(a.row) - rankOf(b.row)).find(Boolean) ?? 0);
}

/** Cell i reaches from i to i + 1. */
function steps(points: Point[]): Point[] {
  return points.flatMap((point, i) => [i, i + 1].map((x) => ({ ...point, x })));
}

function loopMarks({ name, levels, rankOf }: Dimension, cells: Row[], top: number, width: number): Plot.Markish {
  const bottom = top + LOOP_HEIGHT - 1;
  const heights = cells.map((row, x) => ({ x, y: bottom - (STEPS_HEIGHT * rankOf(row)) / (levels.length - 1) }));
  const [whole, brief] = [levels, [levels[0], "…", levels[levels.length - 1]]].map((shown) =>
    linesOf(`${name}: ${shown.join(", ")}`, width, NOTE_SIZE),
  );
  return [
    Plot.line(steps(heights), { x: "x", y: "y", ...stroke({ colour: "#444444", width: 0.7 }) }),
    Plot.text([(whole.length === 1 ? whole : brief)[0]], {
      x: 0,
      y: top + 9,
      textAnchor: "start",
      fontSize: NOTE_SIZE,
    }),
  ];
}

function loopPanels(section: Section, keys: Key[]): Panel[] {
  const { parameters } = section;
  if (parameters.length === 0)
    throw new InputError("A nested loop plot needs more than one cell. Try --kind line or --kind density.");
  return section.groups.map((group) => {
    const cells = inLoopOrder(group.estimates, parameters);
    if (cells.length > MAX_CELLS) {
      throw new InputError(
        `${withCommas(cells.length)} cells are more than the ${withCommas(MAX_CELLS)} that a figure can show. ` +
          `Fix a parameter, as in --cell ${parameters[0].name}=${shellQuoted(String(parameters[0].levels[0]))}.`,
      );
    }
    const curves = keys.map((pen) => {
      const middles = cells.map((cell, i): Point => {
        const { value = NaN, lower, upper } = cell.find(({ method }) => method === pen.label) ?? {};
        return { x: i + 0.5, y: value, lower, upper };
      });
      return { pen, points: steps(middles), marked: markedPoints(middles, pen) };
    });
    const rows = cells.map(([{ row }]) => row);
    const borders = rows.flatMap((row, i) =>
      i > 0 && parameters[0].rankOf(row) !== parameters[0].rankOf(rows[i - 1]) ? i : [],
    );
    return {
      title: group.title,
      x: { label: `${withCommas(cells.length)} cells, in nested order`, domain: [0, cells.length] },
      y: valueAxis(section, group),
      marks: [
        Plot.ruleX(borders, stroke({ colour: "#dedede", width: 0.6 })),
        curveMarks(curves, Plot.ruleY(group.references, stroke(REFERENCE))),
      ],
      footer: {
        height: LOOP_HEIGHT * parameters.length + 5,
        marks: (width) => parameters.map((loop, i) => loopMarks(loop, rows, LOOP_HEIGHT * i, width)),
      },
    };
  });
}

export function nestedLoop(result: Result, request: Request): Figure {
  return { ...figureOf(sectionsFor(result, request, { nested: true }), loopPanels), shape: "wide" };
}
