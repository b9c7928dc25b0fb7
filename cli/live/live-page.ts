// Sends each viewer what has changed. It reads and draws nothing while nobody looks, and otherwise as often as it can afford.
import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { Progress } from "../../client/options.js";
import { messageOf } from "../../shared/errors.js";
import { descriptionOf } from "../../shared/experiment/plan/plan.js";
import { element } from "../report/html/markup.js";
import type { OutputFlags } from "../flags/output-flags.js";
import { RateMeter } from "../terminal/progress-bar.js";
import type { Estimates } from "./estimates-markup.js";
import { cellsMarkup, pageSizeOf, type Request, troublesMarkup } from "./grid-markup.js";
import { GridReader, type Source } from "./grid-reader.js";
import { CONTENT_POLICY, pageOf, progressMarkup, type Sections, type RunState } from "./page.js";

const TICK_MILLISECONDS = 1000;
/** The share of the time that drawing may take. It grows with the run's threads, but has a cap, since the scheduler waits meanwhile. */
const SHARE = { perThread: 0.015, max: 0.1 };
/** Drawing may exceed its share by this much, so that the first updates follow each other quickly. */
const ADVANCE_MILLISECONDS = 300;
/** How long a page, or the end of the command, waits for a ledger that does not answer. */
const LEDGER_WAIT_MILLISECONDS = 10_000;
const MAX_DRAWINGS = 8;

/** Where the run is stored. */
export interface Store {
  sourcesOf(id: string): Source[];
  /** As `mcgrid replay` takes it. */
  wordsOf(id: string): string[];
  remark?: string;
}

interface Viewer {
  request: Request;
  isHidden: boolean;
  sent: Sections;
}

/** The last drawing of a page and a measure. */
interface Drawing {
  sections: Sections;
  /** What the estimates were drawn from. */
  basis?: string;
  warnings: string[];
}

function requestOf(query: URLSearchParams): Request {
  return { page: Math.max(1, Math.floor(Number(query.get("page"))) || 1), measure: query.get("measure") ?? undefined };
}

function timeOfDay(): string {
  return new Date().toTimeString().slice(0, 8);
}

export class LivePage {
  private readonly state: RunState = {};
  private readonly meter = new RateMeter();
  private readonly viewers = new Map<ServerResponse, Viewer>();
  private readonly drawings = new LRUCache<string, Drawing>({ max: MAX_DRAWINGS });
  private readonly ticker = setInterval(() => this.tick(), TICK_MILLISECONDS).unref();
  private grid?: GridReader;
  private estimates?: Estimates;
  private work: Promise<void> = Promise.resolve();
  private waiting = 0;
  private dueAt = -Infinity;

  constructor(
    private readonly store: Store,
    private readonly flags: OutputFlags,
  ) {}

  update(progress: Progress): void {
    Object.assign(this.state, { progress, rate: this.meter.rateAt(progress) });
  }

  note(text: string): void {
    this.state.note = `At ${timeOfDay()}: ${text}`;
  }

  handle(path: string, query: URLSearchParams, response: ServerResponse): boolean {
    const request = requestOf(query);
    if (path === "") void this.sendPage(request, response);
    if (path === "events") {
      response.writeHead(200, { "Content-Type": "text/event-stream", Connection: "close" });
      this.viewers.set(response, { request, isHidden: query.has("hidden"), sent: {} });
      response.on("close", () => this.viewers.delete(response));
      this.tick();
    }
    return path === "" || path === "events";
  }

  /** Tells the viewers how the command ended, after a last look if it has a result. */
  async end(ending: NonNullable<RunState["ending"]>, hasResult: boolean): Promise<void> {
    clearInterval(this.ticker);
    if (hasResult) await this.refresh([...this.viewers.values()].map(({ request }) => request));
    this.state.ending = ending;
    this.broadcast();
    for (const response of this.viewers.keys()) response.end("event: end\ndata:\n\n");
    this.viewers.clear();
  }

  private get isDue(): boolean {
    return this.waiting === 0 && performance.now() >= this.dueAt;
  }

  private sectionsOf(request: Request): Sections {
    return { ...this.drawings.get(JSON.stringify(request))?.sections, progress: progressMarkup(this.state) };
  }

  private async sendPage(request: Request, response: ServerResponse): Promise<void> {
    if (this.isDue || !this.drawings.has(JSON.stringify(request))) await this.refresh([request]);
    response.writeHead(200, { "Content-Type": "text/html; charset=utf-8", "Content-Security-Policy": CONTENT_POLICY });
    response.end(pageOf(this.sectionsOf(request)));
  }

  private tick(): void {
    this.broadcast();
    const looking = [...this.viewers.values()].filter(({ isHidden }) => !isHidden).map(({ request }) => request);
    if (looking.length > 0 && this.isDue) void this.refresh(looking).then(() => this.broadcast());
  }

  private broadcast(): void {
    for (const [response, viewer] of this.viewers) {
      // A viewer that has stopped reading must not fill the memory.
      if (response.writableNeedDrain && !this.state.ending) continue;
      const sections = this.sectionsOf(viewer.request);
      const changed = Object.entries(sections).filter(([id, markup]) => viewer.sent[id as keyof Sections] !== markup);
      if (changed.length > 0) response.write(`data: ${JSON.stringify(Object.fromEntries(changed))}\n\n`);
      viewer.sent = sections;
    }
  }

  /** One at a time. It never rejects, since the page must not end a run. */
  private refresh(requests: Request[]): Promise<void> {
    for (const [key, request] of new Map(requests.map((request) => [JSON.stringify(request), request]))) {
      this.waiting++;
      this.work = this.work.then(() => this.redraw(key, request)).finally(() => this.waiting--);
    }
    return Promise.race([this.work, sleep(LEDGER_WAIT_MILLISECONDS, undefined, { ref: false })]);
  }

  private async redraw(key: string, request: Request): Promise<void> {
    const drawing = this.drawings.get(key) ?? { sections: {}, warnings: [] };
    this.drawings.set(key, drawing);
    let began = performance.now();
    try {
      // The plotting library is loaded for the first viewer.
      this.estimates ??= new (await import("./estimates-markup.js")).Estimates(this.flags);
      began = performance.now();
      await this.draw(drawing, request, this.estimates);
    } catch (error) {
      const text = `What is below could not be brought up to date: ${messageOf(error)}`;
      drawing.sections.notice = element("p", text, 'class="warning"');
    }
    const share = Math.min(SHARE.max, SHARE.perThread * Math.max(1, this.state.progress?.threads ?? 1));
    // By the clock, so that the page slows down with the run on a busy machine, and spares a slow link or disk.
    const now = performance.now();
    this.dueAt = Math.max(this.dueAt, now - ADVANCE_MILLISECONDS / share) + (now - began) / share;
  }

  private async draw(drawing: Drawing, asked: Request, estimates: Estimates): Promise<void> {
    const id = this.state.progress?.id;
    if (id === undefined) return;
    const grid = (this.grid ??= new GridReader(this.store.sourcesOf(id)));
    await grid.readJournals();
    const { experiment } = grid;
    if (!experiment) return;
    const [size, count] = [pageSizeOf(experiment), experiment.cells.length];
    const request = { ...asked, page: Math.min(asked.page, Math.max(1, Math.ceil(count / size))) };
    const start = (request.page - 1) * size;
    const page = Array.from({ length: Math.min(size, count - start) }, (_, i) => start + i);
    await grid.readCells(page);

    const { sections } = drawing;
    const { title } = descriptionOf(experiment);
    const { part } = experiment;
    sections.heading = element("h1", part ? `${title} (part ${part.number} of ${part.count})` : title);
    sections.cells = cellsMarkup(grid, experiment, page, request);
    const results = page.flatMap((cell) => grid.results.get(cell) ?? []);
    const basis = results.map(({ cell, replications }) => [cell, replications]).join();
    if (basis !== drawing.basis) {
      const { markup, warnings } = await estimates.draw(experiment, results, request);
      sections.estimates = markup;
      Object.assign(drawing, { basis, warnings });
    }
    const { wordsOf, remark } = this.store;
    sections.troubles = troublesMarkup(grid, experiment, { stored: wordsOf(id), warnings: drawing.warnings, remark });
    sections.notice = element("p", `What follows was read at ${timeOfDay()}.`, 'class="remark"');
  }
}
