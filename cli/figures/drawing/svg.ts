// A figure as one SVG, with its legend and notes. Observable Plot draws the panels, and this lays them out.
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { Figure, Panel } from "../figure.js";
import { type Tick, ticksOf } from "./axes.js";
import { type Key, markers, stroke } from "./pens.js";
import { FONT_SIZE, LEADING, linesOf, NOTE_SIZE, textMarkup, textWidth } from "./text.js";

const PIXELS_PER_CM = 96 / 2.54;

const LINE = FONT_SIZE * LEADING;
const GAP = 6;
const TICK = { tickSize: 3, tickPadding: 2, strokeWidth: 0.7, label: null };
const SWATCH = 28;
const MAX_NAME_WIDTH = 110;

const { document } = parseHTML("<!doctype html><html><body></body></html>");

interface Block {
  markup: string;
  height: number;
}

function moved(markup: string, x: number, y: number): string {
  return `<g transform="translate(${x.toFixed(1)},${y.toFixed(1)})">${markup}</g>`;
}

function stacked(blocks: Block[]): Block {
  let height = 0;
  const parts = blocks.map((block) => moved(block.markup, 0, (height += block.height) - block.height));
  return { markup: parts.join("\n"), height };
}

/** The marks of a plot, without its style sheet, which editors and converters ignore, and to a hundredth of a pixel. */
function plotted(options: Plot.PlotOptions): string {
  const svg = Plot.plot({ document, margin: 0, ...options });
  svg.querySelector("style")?.remove();
  for (const node of svg.querySelectorAll("*")) {
    for (const { name, value } of [...node.attributes]) {
      const rounded = value.replace(/-?\d+\.\d{3,}(e-\d+)?/g, (digits: string) =>
        String(Number(Number(digits).toFixed(2))),
      );
      node.setAttribute(name, rounded === "currentColor" ? "#000000" : rounded);
    }
  }
  return `<g text-anchor="middle">${svg.innerHTML}</g>`;
}

function widest(texts: string[]): number {
  return Math.max(0, ...texts.map((text) => textWidth(text)));
}

function centred(lines: string[], x: number, top: number): string {
  return `<g text-anchor="middle">${textMarkup(lines, x, top)}</g>`;
}

function frameHeight({ height }: Panel, width: number, shape: Figure["shape"]): number {
  return height ?? Math.round(shape === "narrow" ? Math.min(170, 0.85 * width) : Math.min(200, 45 + 0.33 * width));
}

function leftOf(
  panel: Panel,
  width: number,
  shape: Figure["shape"],
): { ticks: Tick[]; label: string[]; margin: number } {
  const height = frameHeight(panel, width, shape);
  const ticks = ticksOf(panel.y, height, () => FONT_SIZE).map(({ at, text }) => ({
    at,
    text: linesOf(text, Math.min(MAX_NAME_WIDTH, width / 2.5)).join("\n"),
  }));
  const label = linesOf(panel.y.label, height + 20);
  return { ticks, label, margin: LINE * label.length + widest(ticks.flatMap(({ text }) => text.split("\n"))) + 9 };
}

interface Room {
  width: number;
  left: number;
  titleLines: number;
  shape: Figure["shape"];
}

const RIGHT = 10;

function titleOf({ title }: Panel, width: number): string[] {
  return linesOf(title, width - 2 * GAP);
}

function panelBlock(panel: Panel, { width, left, titleLines, shape }: Room): Block {
  const { x, y, marks, footer } = panel;
  const [across, height, top] = [width - left - RIGHT, frameHeight(panel, width, shape), LINE * titleLines + GAP];
  const inset = footer ? 0 : 5;
  const side = leftOf(panel, width, shape);
  const ticks = footer ? [] : ticksOf(x, across - 2 * inset, textWidth);
  const longest = widest(ticks.map(({ text }) => text));
  const isUpright = x.names !== undefined && longest + 4 > across / ticks.length;
  const wrapped = ticks.map(({ at, text }) => ({ at, text: linesOf(text, MAX_NAME_WIDTH).join("\n") }));
  const below = footer?.height ?? 6 + (isUpright ? Math.min(MAX_NAME_WIDTH, longest) + 3 : LINE);

  const horizontal = {
    width,
    marginLeft: left,
    marginRight: RIGHT,
    x: { type: x.log ? "log" : "linear", domain: x.domain, inset, axis: null },
  } as const;
  const turned = { rotate: -90, textAnchor: "end", lineAnchor: "middle" } as const;
  const body = plotted({
    ...horizontal,
    height,
    y: { type: "linear", domain: y.domain, inset: 4, reverse: y.names !== undefined, axis: null },
    marks: [
      marks,
      Plot.frame({ strokeWidth: 0.7 }),
      Plot.axisX(wrapped, { ...TICK, x: "at", text: "text", ...(isUpright && turned) }),
      Plot.axisY(side.ticks, { ...TICK, y: "at", text: "text" }),
    ],
  });
  const foot =
    footer &&
    plotted({ ...horizontal, height: below, y: { type: "identity", axis: null }, marks: footer.marks(across) });
  // Text is centred on the frame, as far as the panel's edge allows.
  const middle = (lines: string[]): number => Math.min(left + across / 2, width - 2 - widest(lines) / 2);
  const [title, label] = [titleOf(panel, width), linesOf(x.label, width - 2 * GAP)];
  const parts = [
    centred(title, middle(title), LINE * (titleLines - title.length) + 2),
    moved(body, 0, top),
    foot ? moved(foot, 0, top + height) : "",
    centred(label, middle(label), top + height + below),
    `<g transform="rotate(-90)">${centred(side.label, -top - height / 2, 1)}</g>`,
  ];
  return { markup: parts.join(""), height: top + height + below + LINE * label.length + GAP };
}

/** As many as keep a panel legible, and then as few as need no more rows. */
function columnsFor({ panels: { length }, shape }: Figure, width: number): number {
  if (shape === "wide") return 1;
  const least = shape === "narrow" ? 150 : length <= 3 ? 210 : Math.max(155, Math.min(300, width / 3.1));
  const most = Math.max(1, Math.floor(width / least));
  return Math.ceil(length / Math.ceil(length / most));
}

function panelRows(figure: Figure, whole: number): Block[] {
  const { panels, shape } = figure;
  const columns = columnsFor(figure, whole);
  const width = whole / columns;
  const left = Math.max(...panels.map((panel) => leftOf(panel, width, shape).margin));
  return Array.from({ length: Math.ceil(panels.length / columns) }, (_, row) => {
    const members = panels.slice(row * columns, (row + 1) * columns);
    const titleLines = Math.max(...members.map((panel) => titleOf(panel, width).length));
    const blocks = members.map((panel) => panelBlock(panel, { width, left, titleLines, shape }));
    return {
      markup: blocks.map(({ markup }, i) => `<g class="panel">${moved(markup, i * width, 0)}</g>`).join("\n"),
      height: Math.max(...blocks.map(({ height }) => height)),
    };
  });
}

function swatch(key: Key): string {
  const [y, pixels] = [LINE / 2 - 1, { type: "identity", axis: null } as const];
  const marks = [Plot.ruleY([y], { x1: 0, x2: SWATCH, ...stroke(key) }), markers([{ x: SWATCH / 2, y }], key)];
  return plotted({ width: SWATCH, height: LINE, x: pixels, y: pixels, marks });
}

function legendBlock(keys: Key[], width: number): Block {
  let [x, y, rowHeight] = [GAP, 0, 0];
  const entries = keys.map((key) => {
    const lines = linesOf(key.label, width - SWATCH - 3 * GAP);
    const length = SWATCH + 4 + widest(lines);
    if (x > GAP && x + length > width) [x, y, rowHeight] = [GAP, y + rowHeight, 0];
    const entry = moved(swatch(key) + textMarkup(lines, SWATCH + 4, 0), x, y);
    [x, rowHeight] = [x + length + 2 * GAP, Math.max(rowHeight, LINE * lines.length)];
    return entry;
  });
  return { markup: `<g class="legend">${entries.join("\n")}</g>`, height: y + rowHeight + 3 };
}

function notesBlock(notes: string[], width: number): Block {
  // Over a whole line, a wide font such as DejaVu Sans needs more room than the estimate allows.
  const lines = linesOf(notes.join(" "), 0.93 * (width - 2 * GAP), NOTE_SIZE);
  return {
    markup: `<g class="notes" font-size="${NOTE_SIZE}">${textMarkup(lines, GAP, 0, NOTE_SIZE)}</g>`,
    height: NOTE_SIZE * LEADING * lines.length + 1,
  };
}

/** The same figure and width, in centimetres, always give the same text. It has no ids, so a page can hold many. */
export function svgOf(figure: Figure, centimetres: number): string {
  const width = centimetres * PIXELS_PER_CM;
  const { markup, height } = stacked([
    ...panelRows(figure, width),
    legendBlock(figure.legend, width),
    notesBlock(figure.notes, width),
  ]);
  const size = `width="${centimetres}cm" height="${(height / PIXELS_PER_CM).toFixed(3)}cm"`;
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width.toFixed(2)} ${height.toFixed(2)}" ` +
    `font-family="Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}">\n` +
    `<rect width="100%" height="100%" fill="#ffffff"/>\n${markup}\n</svg>\n`
  );
}
