// The frame of the live page, and its progress. The server draws everything, and the script only puts it in place.
import { createHash } from "node:crypto";
import type { Progress } from "../../client/options.js";
import { counted, withCommas } from "../../shared/wording.js";
import { element } from "../report/html/markup.js";
import { STYLE as REPORT_STYLE } from "../report/html/page.js";
import { duration, waitOf } from "../terminal/progress-bar.js";

/** The markup of each part of the page, by its id. */
export type Sections = Partial<Record<(typeof SECTIONS)[number], string>>;
const SECTIONS = ["heading", "progress", "notice", "troubles", "cells", "estimates"] as const;

const STYLE = `${REPORT_STYLE}
body { margin-top: 1.2rem } h1 { margin: 0 } h2 { margin: 1.6rem 0 .4rem } section h2 { font-size: 1rem; margin-top: .6rem } a { color: #0b5cad }
#progress { position: sticky; top: 0; z-index: 1; background: #fff; padding: .6rem 0; font-variant-numeric: tabular-nums }
#progress b { font-size: 1.15rem; margin-right: .6rem } #progress span { margin-right: 1.2rem; white-space: nowrap }
progress { appearance: none; display: block; width: 100%; height: 10px; border: 0; background: #e6e9ee; color: #2b7bd0 }
::-webkit-progress-bar { background: #e6e9ee } ::-webkit-progress-value { background: currentColor } ::-moz-progress-bar { background: currentColor }
progress.ended { color: #3c9a66 } progress.stopped { color: #8a919c }
.warning, .failure { font-weight: 400; font-size: 14px; margin: .4rem 0; padding: .5rem .8rem } .failure { background: #fdecea; border-left: 4px solid #c0392b }
code { display: block; width: fit-content; margin-top: .3rem; padding: .1rem .4rem; background: #fff; font: 13px/1.5 ui-monospace, monospace; user-select: all }
.tiles, .blocks, nav { display: flex; flex-wrap: wrap; gap: 4px; margin: .5rem 0 } .blocks { gap: 2px }
.tiles > * { font-size: 12px; padding: .15rem .5rem; border-radius: 4px; background: #eef0f3 } .tiles progress { height: 3px; margin: 1px 0 }
.blocks a { width: 20px; height: 14px; border-radius: 2px; background: #e0e3e8 } .blocks [aria-current] { outline: 2px solid #1c1e21; z-index: 0 }
:is(.tiles, .blocks) .done { background: #bfe5cd } :is(.tiles, .blocks) .begun { background: #b9d8fb }
:is(.tiles, .blocks) .done-with-failures { background: #fbd98c } :is(.tiles, .blocks) .failed { background: #c0392b; color: #fff }
.key { align-items: center; margin-top: 1.2rem } .key h2 { font-size: 1.2rem; background: none; margin: 0 .6rem 0 0; padding: 0 } .key span { font-size: 13px; border-radius: 1rem; padding: .1rem .7rem }
#charts { margin-bottom: 1.4rem } section { display: flex; flex-direction: column } section > p { order: 1 } nav span { margin-right: .5rem }
nav a { padding: .15rem .7rem; border-radius: 4px; font-size: 14px; text-decoration: none; background: #f3f5f8 } nav [aria-current] { background: #1c1e21; color: #fff }
`;

/** A hidden tab asks only for the progress and the end. A section waits while the reader has text selected in it. */
const SCRIPT = `
let events, ended;
const pending = new Map();
function show() {
  for (const [id, markup] of pending) {
    const section = document.getElementById(id), selection = getSelection();
    if (!selection.isCollapsed && section.contains(selection.anchorNode)) continue;
    const scrolls = [...section.querySelectorAll(".scroll")].map((table) => table.scrollLeft);
    section.innerHTML = markup;
    section.querySelectorAll(".scroll").forEach((table, i) => (table.scrollLeft = scrolls[i] ?? 0));
    pending.delete(id);
  }
  document.title = [...document.querySelectorAll("#progress b, h1")].map((it) => it.textContent).join(" · ");
}
function listen() {
  events?.close();
  if (ended) return;
  events = new EventSource("events" + (location.search || "?") + (document.hidden ? "&hidden" : ""));
  events.onmessage = ({ data }) => (Object.entries(JSON.parse(data)).forEach((it) => pending.set(...it)), show());
  events.addEventListener("end", () => ((ended = true), events.close()));
  events.onopen = events.onerror = ({ type }) => (document.getElementById("lost").hidden = type === "open");
}
document.onvisibilitychange = listen;
document.onselectionchange = show;
listen();
`;

function hashOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

export const CONTENT_POLICY =
  `default-src 'none'; script-src ${hashOf(SCRIPT)}; style-src ${hashOf(STYLE)}; connect-src 'self'; ` +
  "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

export function pageOf(sections: Sections): string {
  return [
    '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>mcgrid</title><link rel="icon" href="data:,"><style>${STYLE}</style></head><body>`,
    '<p id="lost" class="warning" hidden>mcgrid no longer answers, so this page is out of date. See its terminal.</p>',
    ...SECTIONS.map((id) => `<div id="${id}">${sections[id] ?? ""}</div>`),
    `<script>${SCRIPT}</script></body></html>`,
  ].join("\n");
}

export interface RunState {
  progress?: Progress;
  /** Replications a second. */
  rate?: number;
  /** What the terminal was last told. */
  note?: string;
  ending?: { word: string; text: string; isWhole: boolean };
}

function paceOf(progress: Progress, rate?: number): string[] {
  const { replications, threads } = progress;
  const wait = waitOf(progress);
  if (wait) return [wait];
  const left = rate ? [`about ${duration((replications.planned - replications.done) / rate)} left`] : [];
  return [`${rate ? `${withCommas(rate)} a second on ` : ""}${counted(threads, "thread")}`, ...left];
}

export function progressMarkup({ progress, rate, note, ending }: RunState): string {
  const { done = 0, planned = 1 } = progress?.replications ?? {};
  const [counts, unit] = progress?.parts ? [progress.parts, "part"] : [progress?.cells, "cell"];
  const facts = progress &&
    counts && [
      `${withCommas(done)} of ${counted(planned, "replication")}`,
      `${withCommas(counts.done)} of ${counted(counts.planned, unit)} done`,
      ...(ending ? [] : paceOf(progress, rate)),
    ];
  const word = ending?.word ?? (progress ? `${Math.floor((100 * done) / Math.max(1, planned))}%` : "Starting");
  const remark = ending?.text ?? note;
  return (
    `<p>${element("b", word)} ${(facts ?? []).map((fact) => element("span", fact)).join(" ")}</p>` +
    `<progress class="${!ending ? "running" : ending.isWhole ? "ended" : "stopped"}" value="${done}" max="${planned}"></progress>` +
    (remark ? element("p", remark, 'class="remark"') : "")
  );
}
