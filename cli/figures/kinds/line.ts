// A measure against a parameter, with a line for each method. The line of a rejection rate is a power curve.
import * as Plot from "@observablehq/plot";
import type { Result } from "../../../shared/result.js";
import { visible } from "../../report/plain-text.js";
import { plainNumber } from "../../report/tables/numbers.js";
import { type Estimate, figureOf, type Group, type Section, sectionsFor, valueAxis } from "../data/curves.js";
import { type Axis, extentOf, namedAxis } from "../drawing/axes.js";
import { curveMarks, type Key, markers, type Point, REFERENCE, stroke } from "../drawing/pens.js";
import type { Figure, Panel, Request } from "../figure.js";

function tipOf({ method, value, lower, upper }: Estimate): string {
  return `${visible(method)}: ${plainNumber(value)}, from ${plainNumber(lower)} to ${plainNumber(upper)}`;
}

/** Sample sizes such as 60, 120, 240, 960 are evenly spread only on a logarithmic axis. */
function parameterAxis(label: string, values: number[]): Axis {
  const domain = extentOf(values);
  const [first, second] = values.toSorted((a, b) => a - b);
  const isEven = Math.abs((second - first) * (values.length - 1) - (domain[1] - domain[0])) < 1e-9 * domain[1];
  const log = domain[0] > 0 && domain[1] >= 8 * domain[0] && !isEven;
  return { label: log ? `${label} (log scale)` : label, domain, values, log };
}

/** With no parameter to go along, the methods are set one above the other. */
function methodsPanel({ title, estimates, references }: Group, axis: Axis, keys: Key[]): Panel {
  const present = keys.filter(({ label }) => estimates.some(({ method }) => method === label));
  const marks = present.map((key, y) => {
    const own = estimates.filter(({ method }) => method === key.label);
    return [
      Plot.ruleY(own, { y, x1: "lower", x2: "upper", ...stroke({ colour: key.colour }) }),
      markers(
        own.map((it) => ({ x: it.value, y, tip: tipOf(it) })),
        key,
      ),
    ];
  });
  const names = present.map(({ label }) => label);
  const reference = Plot.ruleX(references, stroke(REFERENCE));
  return { title, x: axis, y: namedAxis("", names), height: 8 + 26 * present.length, marks: [reference, marks] };
}

export function linePanels(section: Section, keys: Key[]): Panel[] {
  return section.groups.map((group) => {
    const { title, estimates, references } = group;
    const y = valueAxis(section, group);
    if (!section.along) return methodsPanel(group, y, keys);
    const { name, levels } = section.along;
    const numbers = levels.filter((level) => typeof level === "number");
    const isNumeric = numbers.length === levels.length;
    const curves = keys.map((pen, k) => {
      const own = new Map(estimates.filter(({ method }) => method === pen.label).map((it) => [it.place, it]));
      const beside = (k - (keys.length - 1) / 2) * Math.min(0.15, 0.7 / keys.length);
      const points = levels.map((_, place): Point => {
        const [x, it] = [isNumeric ? numbers[place] : place + beside, own.get(place)];
        return it ? { x, y: it.value, lower: it.lower, upper: it.upper, tip: tipOf(it) } : { x, y: NaN };
      });
      return { pen, points: points.sort((a, b) => a.x - b.x) };
    });
    const reference = Plot.ruleY(references, stroke(REFERENCE));
    // A band needs two neighbours, and there is nothing between two words.
    const bars = curves.map(({ pen, points }) => {
      const alone = points.filter((_, i) => !isNumeric || [i - 1, i + 1].every((j) => !Number.isFinite(points[j]?.y)));
      return [Plot.ruleX(alone, { x: "x", y1: "lower", y2: "upper", stroke: pen.colour }), markers(alone, pen)];
    });
    return isNumeric
      ? { title, y, x: parameterAxis(name, numbers), marks: [curveMarks(curves, reference), bars] }
      : { title, y, x: namedAxis(name, levels.map(String)), marks: [reference, bars] };
  });
}

export function line(result: Result, request: Request): Figure {
  return figureOf(sectionsFor(result, request), linePanels);
}
