// How a method is drawn. Each has a dash and a marker of its own, so that colour is never needed to tell them apart.
import { InputError } from "../../../shared/errors.js";
import { listed } from "../../../shared/wording.js";
import * as Plot from "@observablehq/plot";

export interface Pen {
  colour: string;
  dash?: string;
  width?: number;
  symbol?: Plot.SymbolName;
  hollow?: boolean;
}

/** An entry of the legend. */
export interface Key extends Pen {
  label: string;
}

/** Most of the colours are Okabe and Ito's, which colour-blind readers can tell apart. All are dark enough to print. */
export const PENS: readonly Pen[] = [
  { colour: "#0072b2", symbol: "circle" },
  { colour: "#d55e00", symbol: "square", dash: "6 2.5", hollow: true },
  { colour: "#00805d", symbol: "triangle", dash: "1.5 2" },
  { colour: "#000000", symbol: "diamond", dash: "7 2 1.5 2", hollow: true },
  { colour: "#b8548c", symbol: "square", dash: "3 2.5" },
  { colour: "#a87400", symbol: "circle", dash: "11 3", hollow: true },
  { colour: "#7b3294", symbol: "diamond", dash: "6 2 1.5 2 1.5 2" },
  { colour: "#2f8fc4", symbol: "triangle", dash: "1.5 4", hollow: true },
  { colour: "#6b4f1d", symbol: "star", dash: "9 2 4 2" },
  { colour: "#555555", symbol: "cross", dash: "4 5", hollow: true },
];

/** For the truth, a nominal level, or a distribution to compare with. */
export const REFERENCE: Pen = { colour: "#8c8c8c", width: 0.7 };
export const REFERENCE_BAND: Pen = { colour: "#dedede", width: 7 };

const MAX_MARKERS = 12;
const MARKERS_ON_A_CURVE = 6;

/** Each method keeps its pen from figure to figure, as far as the pens go round. */
export function keysOf(methods: readonly string[], everywhere: readonly string[] = methods): Key[] {
  if (methods.length > PENS.length)
    throw new InputError(`A figure holds ${PENS.length} methods. Choose with --show-methods from ${listed(methods)}.`);
  const own = methods.map((method) => PENS.at(everywhere.indexOf(method)));
  const spare = PENS.filter((pen) => !own.includes(pen));
  return own.map((pen, i) => ({ ...(pen ?? spare.pop() ?? PENS[0]), label: methods[i] }));
}

export function stroke({ colour, dash, width = 1.3 }: Pen): Plot.MarkOptions {
  return { stroke: colour, strokeDasharray: dash, strokeWidth: width, strokeLinecap: "butt" };
}

export interface Point {
  x: number;
  y: number;
  /** A Monte Carlo interval for y. */
  lower?: number;
  upper?: number;
  /** Shown by a browser when the pointer rests on the marker. */
  tip?: string;
}

export function markers(points: readonly Point[], { colour, symbol, hollow }: Pen): Plot.Markish {
  const title = points.some(({ tip }) => tip) ? "tip" : undefined;
  const fill = hollow ? "#ffffff" : colour;
  return symbol && Plot.dot(points, { x: "x", y: "y", r: 2.4, symbol, title, fill, stroke: colour, strokeWidth: 0.9 });
}

export function band(points: readonly Point[], fill: string, fillOpacity: number = 0.14): Plot.Markish {
  return Plot.areaY(points, { x: "x", y1: "lower", y2: "upper", fill, fillOpacity });
}

/** All of a few points, or some of many. Each pen marks different points, so that curves that coincide both show. */
export function markedPoints(points: readonly Point[], { colour }: Pen): readonly Point[] {
  if (points.length <= MAX_MARKERS) return points;
  const phase = (0.5 + 0.382 * PENS.findIndex((pen) => pen.colour === colour)) % 1;
  const [first, last] = [points[0].x, points[points.length - 1].x];
  const places = Array.from({ length: MARKERS_ON_A_CURVE }, (_, i) => (i + phase) / MARKERS_ON_A_CURVE);
  return [...new Set(places.flatMap((share) => points.find(({ x }) => x >= first + share * (last - first)) ?? []))];
}

export interface Curve {
  pen: Pen;
  /** From left to right. A y of NaN leaves a gap. */
  points: readonly Point[];
  /** Those that get a marker, if they are not to be chosen from `points`. */
  marked?: readonly Point[];
}

/** Bands at the back, then `references`, then lines and markers. */
export function curveMarks(curves: readonly Curve[], ...references: Plot.Markish[]): Plot.Markish[] {
  const banded = curves.filter(({ points }) => points.some(({ lower }) => lower !== undefined));
  return [
    banded.map(({ points, pen }) => band(points, pen.colour)),
    references,
    curves.map(({ points, pen }) => Plot.line(points, { x: "x", y: "y", ...stroke(pen) })),
    curves.map(({ points, pen, marked }) => markers(marked ?? markedPoints(points, pen), pen)),
  ];
}
