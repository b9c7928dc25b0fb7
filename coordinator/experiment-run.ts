import { JournalRecord, type Shard, type ShardId, type ShardReport, State, type Status } from "../shared/messages.js";
import { CellRun, type Recording, type RunContext } from "./cell-run.js";
import type { Journal } from "./journal.js";
import { JOURNAL } from "./ledger.js";
import { checkpointFrom } from "./precision.js";
import type { Sizing } from "./shard-size.js";

/** Cells kept ready ahead of need, so that reading the ledger holds no worker up. */
const CELLS_READY = 8;
export const MOST_ATTEMPTS = 3;
const LONGEST_REASON = 2000;
/** A guess that stands until the first shard is measured, so that a backlog is never mistaken for none. */
const UNMEASURED_SECONDS_PER_REPLICATION = 1e-4;

export type Pace = Pick<Sizing, "threads" | "shardSeconds">;

/** Runs work that nobody waits for, and then looks again at what can be published. */
export type Background = (work: Promise<unknown>) => void;

/** One running experiment. Only the cells being worked on are in memory. */
export class ExperimentRun {
  private readonly open = new Map<number, CellRun>();
  /** The open cells that have replications left to cut. */
  private readonly ready = new Set<CellRun>();
  private readonly retries: Shard[] = [];
  private advancing = 0;
  private nextCell = 0;
  private reused: number;
  private secondsPerReplication?: number;
  private abandoned = false;

  constructor(
    readonly journal: Journal,
    readonly context: RunContext,
    private readonly background: Background,
  ) {
    this.reused = journal.status(0).replicationsDone;
  }

  get running(): boolean {
    return !this.abandoned && this.journal.state === State.STATE_RUNNING;
  }

  /** Nothing of it is still reading or writing the ledger. */
  get idle(): boolean {
    return this.advancing === 0;
  }

  get inFlight(): number {
    return this.sumOverCells((cell) => cell.inFlight.size) - this.retries.length;
  }

  private sumOverCells(amount: (cell: CellRun) => number): number {
    let sum = 0;
    for (const cell of this.open.values()) sum += amount(cell);
    return sum;
  }

  status(threads: number): Status {
    const status = this.journal.status(this.sumOverCells((cell) => cell.done));
    const left = this.journal.cellsLeft * this.context.experiment.replications - this.sumOverCells((cell) => cell.done);
    return {
      ...status,
      replicationsReused: Math.floor(this.reused + this.sumOverCells((cell) => cell.reused)),
      backlogSeconds: this.running ? left * (this.secondsPerReplication ?? UNMEASURED_SECONDS_PER_REPLICATION) : 0,
      threads,
    };
  }

  /** The next shard to publish, if there is one now. */
  nextShard(pace: Pace): Shard | undefined {
    this.openCells();
    if (this.retries.length > 0) return this.retries.shift();
    const [cell] = this.ready;
    if (!cell) return undefined;
    const shard = cell.cut(this.sizing(cell, pace));
    this.updateReadiness(cell);
    return shard;
  }

  private sizing(cell: CellRun, pace: Pace): Sizing {
    const { experiment } = this.context;
    const untouchedCells = this.journal.cellsLeft - this.open.size + Math.max(0, this.ready.size - 1);
    const uncut = cell.uncut.size + untouchedCells * checkpointFrom(0, experiment);
    return { ...pace, fixed: experiment.shardSize, secondsPerReplication: this.secondsPerReplication, uncut };
  }

  private openCells(): void {
    const { length } = this.context.experiment.cells;
    for (; this.nextCell < length && this.ready.size + this.advancing < CELLS_READY; this.nextCell++) {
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
    const recording = cell.accept(report);
    this.secondsPerReplication = cell.secondsPerReplication ?? this.secondsPerReplication;
    this.updateReadiness(cell);
    if (recording && cell.reachedTarget) this.background(this.advance(cell));
    return recording;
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
    if (!errorIsFinal && sent.attempt + 1 < MOST_ATTEMPTS) {
      this.retries.push(cell.send({ ...sent, attempt: sent.attempt + 1 }, this.sizing(cell, pace)));
      return "retried";
    }
    const { label } = this.context.experiment.cells[cell.index];
    this.background(
      this.end(cell, { cellFailed: { cell: cell.index, label, reason: error.slice(0, LONGEST_REASON) } }),
    );
    return "cell-failed";
  }

  /** Treats every shard in flight as lost. */
  forgetPublished(): void {
    this.retries.length = 0;
    for (const cell of this.open.values()) {
      for (const id of [...cell.inFlight.values()]) cell.release(id);
      this.updateReadiness(cell);
    }
  }

  /** Stops without a word in the journal. */
  abandon(): void {
    this.abandoned = true;
  }
}
