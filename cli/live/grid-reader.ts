// Follows the ledgers of a running experiment. Each look reads only what is new, up to a limit, and one page of cells.
import { JOURNAL, type LedgerTail, summaryTopic } from "../../coordinator/ledger/ledger.js";
import { SummaryLog } from "../../coordinator/ledger/summary-log.js";
import { isDivided } from "../../shared/experiment/plan/shares.js";
import { type CellResult, type Experiment, type FailedCell, JournalRecord } from "../../shared/messages.js";
import { unfinishedCellResult } from "../../shared/summary/cell-result.js";
import type { Summary } from "../../shared/summary/summary.js";
import { Troubles } from "./troubles.js";

/** The most that one update reads of the journals, and again of the summaries. */
const MAX_BYTES = 2 ** 24;
/** The results of a page's cells mostly lie together in the journal. */
const NEARBY_BYTES = 2 ** 18;
/** Cells are opened in order, so the first few that a ledger has not ended are those that it is working on. */
const OPEN_CELLS = 8;

/** In rising order of importance: a block of cells shows the last of these that any of its cells has. */
export const CELL_STATES = ["waiting", "done", "begun", "done with failures", "failed"] as const;
const [WAITING, DONE, BEGUN, FLAWED, FAILED] = CELL_STATES.keys();

/** One ledger's experiment: the whole, or one of its parts on Slurm. */
export interface Source {
  id: string;
  /** Undefined until it exists. */
  open(): LedgerTail | undefined;
}

interface Tail extends Source {
  position: number;
  experiment?: Experiment;
  /** The index in the whole of each of its cells. */
  cells: number[];
  ended: Uint8Array;
}

/** Where a ledger keeps a cell, or its share of one. */
interface Piece {
  tail: Tail;
  cell: number;
}

export class GridReader {
  /** Undefined until it has been submitted. */
  experiment?: Experiment;
  /** Indices into CELL_STATES. */
  states = new Uint8Array();
  readonly failedCells = new Map<number, FailedCell>();
  readonly failures = new Troubles();
  readonly warnings = new Troubles();
  /** For the cells of the latest page and those at work, as far as they have any. */
  readonly results = new Map<number, CellResult>();
  /** The cells that are in their centring run, which gives no rows. */
  readonly centring = new Set<number>();
  /** The journals hold more than the last look could read. */
  behind = false;

  private readonly tails: Tail[];
  /** Where the result of each finished cell lies. */
  private readonly places = new Map<number, { tail: Tail; position: number }>();
  /** The finished shares of cells that are divided among parts, and their replications. */
  private readonly shares = new Map<number, { pieces: Piece[]; replications: number }>();
  /** Cells whose summaries have changed since they were read, the stalest first. */
  private readonly stale = new Set<number>();
  private readonly flawed = new Set<number>();
  private allowance = 0;

  /** The whole experiment comes first. */
  constructor(sources: Source[]) {
    this.tails = sources.map((source) => ({ ...source, position: 0, cells: [], ended: new Uint8Array() }));
  }

  async readJournals(): Promise<void> {
    this.allowance = MAX_BYTES;
    for (const tail of this.tails) {
      if (this.allowance <= 0 || (tail !== this.tails[0] && !this.experiment)) break;
      for await (const { record, end } of tail.open()?.readAfter(tail.id, JOURNAL, tail.position, this.allowance) ??
        []) {
        this.allowance -= record.length;
        this.apply(tail, JournalRecord.decode(record));
        tail.position = end;
      }
    }
    this.behind = this.allowance <= 0;
  }

  /** Brings `results` up to date for these cells, and for a few others at work, whose failures should not wait. */
  async readCells(page: readonly number[]): Promise<void> {
    const open = this.openPieces();
    const wanted = new Set([...page, ...[...open.keys()].slice(0, OPEN_CELLS)]);
    for (const cell of this.results.keys()) if (!wanted.has(cell)) this.results.delete(cell);
    for (const cell of this.stale) if (!wanted.has(cell)) this.stale.delete(cell);
    for (const cell of page) if (this.places.has(cell) && !this.results.has(cell)) await this.readResults(cell, wanted);
    for (const cell of wanted) if (open.has(cell) || !this.results.has(cell)) this.stale.add(cell);
    this.allowance = MAX_BYTES;
    for (const cell of this.stale) {
      if (this.allowance <= 0) break;
      const pieces = [...(this.shares.get(cell)?.pieces ?? []), ...(open.get(cell) ?? [])];
      if (!this.places.has(cell) && !this.failedCells.has(cell)) await this.readSummaries(cell, pieces);
      this.stale.delete(cell);
    }
  }

  private apply(tail: Tail, { submitted, cellDone, cellFailed }: JournalRecord): void {
    if (submitted) this.begin(tail, submitted);
    if (cellDone) this.finish(tail, cellDone);
    if (cellFailed) {
      const cell = tail.cells[cellFailed.cell];
      tail.ended[cellFailed.cell] = this.states[cell] = FAILED;
      this.failedCells.set(cell, cellFailed);
      this.results.delete(cell);
    }
  }

  /** Submitting again retries the cells that failed. */
  private begin(tail: Tail, experiment: Experiment): void {
    const isWhole = tail === this.tails[0];
    if (!tail.experiment) {
      tail.cells = experiment.cells.map(({ share }, cell) => (share && !isWhole ? share.cell : cell));
      tail.ended = new Uint8Array(tail.cells.length);
      if (isWhole) this.states = new Uint8Array(tail.cells.length);
    }
    tail.experiment = experiment;
    if (isWhole) this.experiment = experiment;
    for (const [own, cell] of tail.cells.entries()) {
      if (tail.ended[own] !== FAILED) continue;
      tail.ended[own] = this.states[cell] = WAITING;
      this.failedCells.delete(cell);
    }
  }

  private finish(tail: Tail, result: CellResult): void {
    const [experiment, cell] = [tail.experiment as Experiment, tail.cells[result.cell]];
    if (tail.ended[result.cell] === DONE) return;
    tail.ended[result.cell] = DONE;
    if (this.places.has(cell)) return;
    this.centring.delete(cell);
    if (tail === this.tails[0] || !isDivided(experiment, experiment.cells[result.cell])) {
      this.places.set(cell, { tail, position: tail.position });
      if (this.results.has(cell)) this.results.set(cell, Object.assign(result, { cell }));
      this.warnings.addWarnings(cell, result);
    } else {
      const share = this.shares.get(cell) ?? { pieces: [], replications: 0 };
      share.pieces.push({ tail, cell: result.cell });
      share.replications += result.replications;
      this.shares.set(cell, share);
      this.stale.add(cell);
    }
    this.note(cell, result);
  }

  /** Takes the state and the failures from some of a cell's replications. */
  private note(cell: number, result: CellResult): void {
    this.failures.addFailures(cell, result);
    const isDone = this.places.has(cell) || this.shares.get(cell)?.replications === this.experiment?.replications;
    if (result.methods.some(({ failed }) => failed > 0)) this.flawed.add(cell);
    if (this.failedCells.has(cell)) return;
    this.states[cell] = !isDone ? BEGUN : this.flawed.has(cell) ? FLAWED : DONE;
  }

  private openPieces(): Map<number, Piece[]> {
    const open = new Map<number, Piece[]>();
    // While parts are merged, the whole holds copies of their replications, which must not count twice.
    for (const tail of this.tails.length > 1 ? this.tails.slice(1) : this.tails) {
      let cell = tail.ended.indexOf(WAITING);
      for (let count = 0; count < OPEN_CELLS && cell >= 0; count++, cell = tail.ended.indexOf(WAITING, cell + 1))
        open.set(tail.cells[cell], [...(open.get(tail.cells[cell]) ?? []), { tail, cell }]);
    }
    return open;
  }

  private async readResults(first: number, wanted: Set<number>): Promise<void> {
    const { tail, position } = this.places.get(first) as { tail: Tail; position: number };
    for await (const { record } of tail.open()?.readAfter(tail.id, JOURNAL, position, NEARBY_BYTES) ?? []) {
      const { cellDone } = JournalRecord.decode(record);
      const cell = cellDone ? tail.cells[cellDone.cell] : -1;
      if (cellDone && wanted.has(cell) && this.places.get(cell)?.tail === tail)
        this.results.set(cell, Object.assign(cellDone, { cell }));
    }
  }

  private async readSummaries(cell: number, pieces: Piece[]): Promise<void> {
    const { cells, work, replications } = this.experiment as Experiment;
    const main = await this.merged(pieces, false);
    const summary = main ?? (cells[cell].twoPasses ? await this.merged(pieces, true) : undefined);
    if (!summary) return;
    if (summary.replications > work.exactQuantileLimit) summary.useHistograms();
    const result = unfinishedCellResult(cell, summary, replications);
    this.note(cell, result);
    if (main) this.results.set(cell, result);
    this.centring[main ? "delete" : "add"](cell);
  }

  private async merged(pieces: Piece[], centring: boolean): Promise<Summary | undefined> {
    let merged: Summary | undefined;
    for (const { tail, cell } of pieces) {
      const place = { experiment: tail.id, topic: summaryTopic(cell, centring) };
      const { summary } = await SummaryLog.read({ read: (id, topic) => this.records(tail, id, topic) }, place);
      if (summary) merged?.absorb(summary.toMessage());
      merged ??= summary;
      // Every part repeats the same centring run.
      if (merged && centring) break;
    }
    return merged;
  }

  private async *records(tail: Tail, id: string, topic: string): AsyncIterable<Uint8Array> {
    for await (const { record } of tail.open()?.readAfter(id, topic, 0, Infinity) ?? []) {
      this.allowance -= record.length;
      yield record;
    }
  }
}
