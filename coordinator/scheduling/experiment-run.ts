import { checkpointFrom } from "../../shared/experiment/results/precision.js";
import {
  JournalRecord,
  type Shard,
  type ShardId,
  type ShardReport,
  State,
  type Status,
} from "../../shared/messages.js";
import { CellRun, type Recording, type RunContext } from "./cell-run.js";
import type { Journal } from "../ledger/journal.js";
import { JOURNAL } from "../ledger/ledger.js";
import { shardKey } from "./shard-key.js";
import { placesOf, type Sizing } from "./shard-size.js";
import { restOfBatch, wholeCellResult, WholeCells } from "./whole-cells.js";
import type { StoredProgress } from "../ledger/stored-progress.js";

/** Cells kept ready ahead of need, so that reading the ledger holds no worker up. */
const CELLS_READY = 8;
/** Writes that may be on their way while results are copied, each of which may wait for a disk. */
const COPIES_AT_ONCE = 64;
const MAX_ATTEMPTS = 3;
const MAX_REASON_LENGTH = 2000;
/** A guess that stands until the first shard is measured, so that a backlog is never mistaken for none. */
const UNMEASURED_SECONDS_PER_REPLICATION = 1e-4;
/** A batch spans cells of different costs, so it is sized by an average over about this many. */
const CELLS_AVERAGED = 16;

export type Pace = Pick<Sizing, "threads" | "shardThreads" | "shardSeconds" | "reportCost">;

/** Runs work that nobody waits for, and then looks again at what can be published. */
export type Background = (work: Promise<unknown>) => void;

/** One running experiment. Only the cells being worked on are in memory. */
export class ExperimentRun {
  private readonly open = new Map<number, CellRun>();
  /** The open cells that have replications left to cut. */
  private readonly ready = new Set<CellRun>();
  private readonly retries: Shard[] = [];
  /** The messages that are published and not yet reported, by their shard's key, each with the rest of its batch. */
  private readonly published = new Map<string, { rest: ShardId[]; places: number }>();
  private placesTaken = 0;
  private readonly wholeCells = new WholeCells();
  private copying: "due" | "under way" | "done" = "due";
  private quantileSeries = 0;
  /** How many cells, or copies of results, are busy with the ledger. */
  private advancing = 0;
  private nextCell = 0;
  private reused: number;
  private cellReplications: number;
  private secondsPerReplication?: number;
  private abandoned = false;

  constructor(
    readonly journal: Journal,
    private readonly stored: StoredProgress,
    readonly context: RunContext,
    private readonly background: Background,
  ) {
    this.reused = journal.status(0).replicationsDone;
    this.cellReplications = Math.min(journal.replicationsPerCell, checkpointFrom(0, context.experiment));
  }

  get running(): boolean {
    return !this.abandoned && this.journal.state === State.STATE_RUNNING;
  }

  /** None of its cells is reading or writing the ledger. */
  get idle(): boolean {
    return this.advancing === 0;
  }

  /** The places that its messages take in the window. */
  get inFlight(): number {
    return this.placesTaken;
  }

  private sumOverUnfinished(amount: (cell: CellRun) => number): number {
    let sum = this.stored.total;
    for (const cell of this.open.values()) if (!this.stored.has(cell.index)) sum += amount(cell);
    return sum;
  }

  status(threads: number): Status {
    const done = this.sumOverUnfinished((cell) => cell.done);
    const status = this.journal.status(done);
    const left = this.journal.cellsLeft * this.journal.replicationsPerCell - done;
    return {
      ...status,
      replicationsReused: Math.floor(this.reused + this.sumOverUnfinished((cell) => cell.reused)),
      backlogSeconds: this.running ? left * (this.secondsPerReplication ?? UNMEASURED_SECONDS_PER_REPLICATION) : 0,
      threads,
    };
  }

  /** The next shard to publish, if there is one now. */
  nextShard(pace: Pace): Shard | undefined {
    if (this.copying === "due") this.background(this.copyResults());
    if (this.copying !== "done") return undefined;
    this.openCells();
    const shard = this.retries.shift() ?? this.cut(pace);
    if (!shard) return undefined;
    const key = shardKey(shard.id);
    const { rest = [], places = 0 } = this.published.get(key) ?? {};
    this.published.set(key, { rest: [...rest, ...restOfBatch(shard)], places: placesOf(shard) });
    this.placesTaken += placesOf(shard) - places;
    return shard;
  }

  private cut(pace: Pace): Shard | undefined {
    const [cell] = this.ready;
    if (!cell) return undefined;
    const { wholeCells, ready } = this;
    const sizing = this.sizing(cell, pace);
    wholeCells.plan(cell, sizing);
    // A larger batch needs more cells open.
    this.openCells();
    const shard = wholeCells.batchSize > 0 ? wholeCells.cut(ready, sizing, this.advancing > 0) : cell.cut(sizing);
    for (const candidate of ready) this.updateReadiness(candidate);
    return shard;
  }

  private sizing(cell: CellRun, pace: Pace): Sizing {
    const { cellReplications, secondsPerReplication, quantileSeries } = this;
    const untouchedCells = this.journal.cellsLeft - this.open.size + Math.max(0, this.ready.size - 1);
    const uncut = cell.uncut.size + untouchedCells * cellReplications;
    const fixed = this.context.experiment.shardSize;
    return { ...pace, fixed, secondsPerReplication, cellReplications, quantileSeries, uncut };
  }

  /** Copies the results of cells that other experiments have finished, and kept no summaries of. */
  private async copyResults(): Promise<void> {
    const { reusable, ledger } = this.context;
    this.copying = "under way";
    this.advancing++;
    try {
      let count = 0;
      for await (const cellDone of reusable.results(ledger, (cell) => !this.journal.hasEnded(cell))) {
        if (!this.running) return;
        this.stored.forget(cellDone.cell);
        this.reused += cellDone.replications;
        const written = this.write({ cellDone });
        if (++count % COPIES_AT_ONCE === 0) await written;
        else this.background(written);
      }
      this.copying = "done";
    } finally {
      this.advancing--;
    }
  }

  private openCells(): void {
    const { length } = this.context.experiment.cells;
    const wanted = CELLS_READY + 2 * this.wholeCells.batchSize;
    for (; this.nextCell < length && this.ready.size + this.advancing < wanted; this.nextCell++) {
      if (this.journal.hasEnded(this.nextCell)) continue;
      const cell = new CellRun(this.context, this.nextCell);
      this.open.set(cell.index, cell);
      this.background(this.advance(cell));
    }
  }

  private async advance(cell: CellRun): Promise<void> {
    this.advancing++;
    try {
      const result = await cell.advance();
      this.stored.forget(cell.index);
      if (!this.running) return;
      if (result) await this.end(cell, { cellDone: result });
      else this.updateReadiness(cell);
    } finally {
      this.advancing--;
    }
  }

  private updateReadiness(cell: CellRun): void {
    if (cell.uncut.ranges.length > 0) this.ready.add(cell);
    else this.ready.delete(cell);
  }

  private end(cell: CellRun, record: Partial<JournalRecord>): Promise<void> {
    this.open.delete(cell.index);
    this.ready.delete(cell);
    this.reused += cell.reused;
    const result = record.cellDone ?? record.cellPacked;
    if (result) this.cellReplications += (result.replications - this.cellReplications) / CELLS_AVERAGED;
    return this.write(record);
  }

  write(event: Partial<JournalRecord>): Promise<void> {
    const record = { ...event, time: Date.now() };
    this.journal.apply(record);
    return this.context.ledger.append(this.journal.id, JOURNAL, JournalRecord.encode(record));
  }

  /** Merges a report of success, unless it is a duplicate or no longer wanted. */
  accept(report: ShardReport): Recording | undefined {
    const cell = this.open.get(report.id.cell);
    if (!cell) return undefined;
    if (report.result.length > 0) return this.acceptResult(cell, report);
    const recording = cell.accept(report);
    this.quantileSeries = cell.quantileSeries ?? this.quantileSeries;
    this.secondsPerReplication = cell.secondsPerReplication ?? this.secondsPerReplication;
    this.updateReadiness(cell);
    if (recording && cell.reachedTarget) this.background(this.advance(cell));
    return recording;
  }

  private acceptResult(cell: CellRun, report: ShardReport): Recording | undefined {
    const cellPacked = wholeCellResult(cell, report);
    this.updateReadiness(cell);
    if (!cellPacked) return undefined;
    const [latest, average = latest] = [cell.secondsPerReplication, this.secondsPerReplication];
    if (latest && average) this.secondsPerReplication = average + (latest - average) / CELLS_AVERAGED;
    const stored = this.end(cell, { cellPacked });
    this.background(stored);
    return { replications: cellPacked.replications, estimatorFailures: cellPacked.failures, resultOnly: true, stored };
  }

  /** Call once a message's reports are dealt with. The cells of its batch that had no report are cut again. */
  settle(id: ShardId): void {
    const { rest = [], places = 0 } = this.published.get(shardKey(id)) ?? {};
    this.placesTaken -= places;
    for (const other of rest) {
      const cell = this.open.get(other.cell);
      if (!cell || !this.awaits(other)) continue;
      cell.release(other);
      this.updateReadiness(cell);
    }
    this.published.delete(shardKey(id));
  }

  awaits(id: ShardId): boolean {
    return this.open.get(id.cell)?.sent(id)?.attempt === id.attempt;
  }

  /** Sends a failed shard out again, or fails its cell. A failure that has been counted before is ignored. */
  fail(
    { id, error, errorIsFinal }: Pick<ShardReport, "id" | "error" | "errorIsFinal">,
    pace: Pace,
  ): "retried" | "cell-failed" | "unwanted" {
    const cell = this.open.get(id.cell);
    const sent = cell?.sent(id);
    if (!cell || sent?.attempt !== id.attempt) return "unwanted";
    if (!errorIsFinal && sent.attempt + 1 < MAX_ATTEMPTS) {
      this.retries.push(cell.send({ ...sent, attempt: sent.attempt + 1 }, this.sizing(cell, pace)));
      return "retried";
    }
    const { label } = this.context.experiment.cells[cell.index];
    this.background(
      this.end(cell, { cellFailed: { cell: cell.index, label, reason: error.slice(0, MAX_REASON_LENGTH) } }),
    );
    return "cell-failed";
  }

  /** Treats every shard in flight as lost. */
  forgetPublished(): void {
    this.retries.length = 0;
    this.published.clear();
    this.placesTaken = 0;
    for (const cell of this.open.values()) {
      for (const id of [...cell.inFlight.values()]) cell.release(id);
      this.updateReadiness(cell);
    }
  }

  /** Stops without writing to the journal, so that the next scheduler carries on. */
  abandon(): void {
    this.abandoned = true;
  }
}
