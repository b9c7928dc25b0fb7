import { checkpointFrom } from "../../shared/experiment/results/precision.js";
import {
  JournalRecord,
  type Shard,
  type ShardId,
  type ShardReport,
  State,
  type Status,
} from "../../shared/messages.js";
import { CellRun, costIn, type Recording, type RunContext } from "./cell-run.js";
import type { Journal } from "../ledger/journal.js";
import { JOURNAL } from "../ledger/ledger.js";
import { resultIn } from "../reports/read-report.js";
import { shardKey } from "./shard-key.js";
import { placesOf, type Sizing } from "./shard-size.js";
import { Batches, cellsEachThread } from "./whole-cells.js";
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
  /** The open cells that were cut before any shard had been measured, and have had no summary since. */
  private readonly probed = new Set<CellRun>();
  private readonly retries: Shard[] = [];
  /** The places of the messages that are published and not yet reported, by their shard's key. */
  private readonly published = new Map<string, number>();
  private placesTaken = 0;
  private readonly batches = new Batches();
  private lastWrite?: Promise<void>;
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
    this.placesTaken += placesOf(shard) - (this.published.get(key) ?? 0);
    this.published.set(key, placesOf(shard));
    return shard;
  }

  private cut(pace: Pace): Shard | undefined {
    const [cell] = this.ready;
    if (!cell) return undefined;
    const sizing = this.sizing(cell, pace);
    const shard = this.batches.cut(cell, sizing, () => this.nextUntouched()) ?? cell.cut(sizing);
    if (this.secondsPerReplication === undefined) this.probed.add(cell);
    else this.probed.delete(cell);
    this.updateReadiness(cell);
    return shard;
  }

  private sizing(cell: CellRun, pace: Pace): Sizing {
    const { cellReplications, secondsPerReplication, quantileSeries } = this;
    const unopened = this.journal.cellsLeft - this.open.size - this.batches.size;
    const barelyBegun = this.probed.size + Math.max(0, this.ready.size - 1);
    const uncut = cell.uncut.size + (unopened + barelyBegun) * cellReplications;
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

  /** Moves `nextCell` on to one that is yet to be begun, if there is any. */
  private findNextCell(): boolean {
    for (; this.nextCell < this.context.experiment.cells.length; this.nextCell++) {
      const cell = this.nextCell;
      if (!this.journal.hasEnded(cell) && !this.open.has(cell) && !this.batches.has(cell)) return true;
    }
    return false;
  }

  private nextUntouched(): number | undefined {
    return this.findNextCell() && this.isUntouched(this.nextCell) ? this.nextCell++ : undefined;
  }

  private isUntouched(cell: number): boolean {
    const planned = this.context.experiment.cells.at(cell);
    return planned !== undefined && !this.journal.hasEnded(cell) && this.context.reusable.isUntouched(planned);
  }

  /** An open cell. One from the rest of a batch is opened now. */
  private cellAt(index: number): CellRun | undefined {
    if (this.batches.takeOut(index)) this.open.set(index, CellRun.afterBatch(this.context, index));
    return this.open.get(index);
  }

  private openCells(): void {
    while (this.ready.size + this.advancing < CELLS_READY && this.findNextCell()) {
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
      if (result) await this.end(cell.index, { cellDone: result });
      else this.updateReadiness(cell);
    } finally {
      this.advancing--;
    }
  }

  private updateReadiness(cell: CellRun): void {
    if (cell.uncut.ranges.length > 0) this.ready.add(cell);
    else this.ready.delete(cell);
  }

  private end(index: number, record: Partial<JournalRecord>): Promise<void> {
    const cell = this.open.get(index);
    if (cell) for (const cells of [this.ready, this.probed]) cells.delete(cell);
    this.open.delete(index);
    this.batches.takeOut(index);
    this.reused += cell?.reused ?? 0;
    const result = record.cellDone ?? record.cellPacked;
    if (result) this.cellReplications += (result.replications - this.cellReplications) / CELLS_AVERAGED;
    return this.write(record);
  }

  write(event: Partial<JournalRecord>): Promise<void> {
    const record = { time: Date.now(), ...event };
    this.journal.apply(record);
    return this.context.ledger.append(this.journal.id, JOURNAL, JournalRecord.encode(record));
  }

  /** Merges a report's summary, unless it is a duplicate, no longer wanted, or of a cell that had better run whole. */
  acceptSummary(report: ShardReport, pace: Pace): Recording | undefined {
    const cell = this.cellAt(report.id.cell);
    if (!cell) return undefined;
    // A large cluster begins hundreds of cells before it knows their cost. Merging the rest of them could take minutes.
    if (this.probed.has(cell) && cell.isUnrecorded && cellsEachThread(this.sizing(cell, pace)) > 0) {
      cell.release(report.id);
      if (cell.inFlight.size === 0) this.updateReadiness(cell);
      return undefined;
    }
    this.probed.delete(cell);
    const recording = cell.accept(report);
    this.quantileSeries = cell.quantileSeries ?? this.quantileSeries;
    this.secondsPerReplication = cell.secondsPerReplication ?? this.secondsPerReplication;
    this.updateReadiness(cell);
    if (recording && cell.reachedTarget) this.background(this.advance(cell));
    return recording;
  }

  /** A result is dropped if some of its cell is already recorded. */
  acceptResult(report: ShardReport): Recording | undefined {
    const { id } = report;
    const cell = this.open.get(id.cell);
    if (!(cell ? cell.isUnrecorded : this.isUntouched(id.cell))) {
      cell?.release(id);
      if (cell) this.updateReadiness(cell);
      return undefined;
    }
    const cellPacked = resultIn(report, this.context.experiment);
    const { replications, failures } = cellPacked;
    const [latest, average = latest] = [costIn(report, replications), this.secondsPerReplication];
    if (latest && average) this.secondsPerReplication = average + (latest - average) / CELLS_AVERAGED;
    const stored = this.end(id.cell, { cellPacked });
    // The results of a batch share a few writes.
    if (stored !== this.lastWrite) this.background((this.lastWrite = stored));
    return { replications, estimatorFailures: failures, resultOnly: true, stored };
  }

  /** Call once a message's reports are dealt with. The cells of its batch that had no report are cut again. */
  settle(id: ShardId): void {
    this.placesTaken -= this.published.get(shardKey(id)) ?? 0;
    // They all have the same range.
    for (const other of this.batches.settle(id)) {
      const cell = this.cellAt(other);
      const whole = cell?.sent(id);
      if (!cell || whole?.attempt !== 0) continue;
      cell.release(whole);
      this.updateReadiness(cell);
    }
    this.published.delete(shardKey(id));
  }

  awaits(id: ShardId): boolean {
    return this.cellAt(id.cell)?.sent(id)?.attempt === id.attempt;
  }

  /** Sends a failed shard out again, or fails its cell. A failure that has been counted before is ignored. */
  fail(
    { id, error, errorIsFinal }: Pick<ShardReport, "id" | "error" | "errorIsFinal">,
    pace: Pace,
  ): "retried" | "cell-failed" | "unwanted" {
    const cell = this.cellAt(id.cell);
    const sent = cell?.sent(id);
    if (!cell || sent?.attempt !== id.attempt) return "unwanted";
    if (!errorIsFinal && sent.attempt + 1 < MAX_ATTEMPTS) {
      this.retries.push(cell.send({ ...sent, attempt: sent.attempt + 1 }, this.sizing(cell, pace)));
      return "retried";
    }
    const { label } = this.context.experiment.cells[cell.index];
    this.background(
      this.end(cell.index, { cellFailed: { cell: cell.index, label, reason: error.slice(0, MAX_REASON_LENGTH) } }),
    );
    return "cell-failed";
  }

  /** Treats every shard in flight as lost. */
  forgetPublished(): void {
    this.retries.length = 0;
    this.published.clear();
    this.batches.clear();
    this.nextCell = 0;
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
