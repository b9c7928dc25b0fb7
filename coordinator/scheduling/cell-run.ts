import { checkpointFrom, resultIfStopped } from "../../shared/experiment/results/precision.js";
import type { CellResult, Experiment, Shard, ShardId, ShardReport } from "../../shared/messages.js";
import { momentsOf } from "../../shared/summary/moments.js";
import type { Summary } from "../../shared/summary/summary.js";
import type { Donors } from "./reusable-results.js";
import { type Ledger, passTopic } from "../ledger/ledger.js";
import { PassLog } from "../ledger/pass-log.js";
import { RangeSet } from "../ledger/range-set.js";
import { resultIn, summaryIn } from "../reports/read-report.js";
import { repaysHistograms, shardEnd, type Sizing } from "./shard-size.js";

/** A shard may run this many times longer than planned before it reports what it has. */
const OVERRUN = 2;

export interface RunContext {
  id: string;
  experiment: Experiment;
  ledger: Ledger;
  donors: Donors;
}

export interface Recording {
  replications: number;
  estimatorFailures: number;
  /** They are a whole cell, of which no summary is kept. */
  resultOnly?: boolean;
  /** Resolves when the ledger has them. */
  stored: Promise<void>;
}

export function meansOf(summary: Summary): number[] {
  const total = summary.tree.total();
  return Array.from({ length: summary.layout.momentSeries }, (_, series) => momentsOf(total, series).mean);
}

/** One unfinished cell: what is recorded, what is out with the workers, and what is still to be cut into shards. */
export class CellRun {
  secondsPerReplication?: number;
  quantileSeries?: number;
  /** It has been sent out whole before. */
  wasWhole = false;
  /** Replications that came from the ledger, in the units of `done`. */
  reused = 0;
  /** By their first replication. */
  readonly inFlight = new Map<number, ShardId>();
  readonly uncut = new RangeSet();
  private firstPass: boolean;
  private firstPassMeans: number[] = [];
  /** Undefined while `advance` is at work, when no report is wanted. */
  private log?: PassLog;
  private target = 0;
  private recorded = 0;

  constructor(
    private readonly context: RunContext,
    readonly index: number,
  ) {
    this.firstPass = this.twoPasses;
  }

  private get twoPasses(): boolean {
    return this.context.experiment.cells[this.index].twoPasses;
  }

  /** Each of two passes counts for half. */
  get done(): number {
    return this.twoPasses ? this.recorded / 2 : this.recorded;
  }

  /** Every replication up to the target is recorded, so it is time to `advance`. */
  get reachedTarget(): boolean {
    return this.log?.covered.size === this.target;
  }

  /** One shard could take it from nothing to its result. */
  get canGoWhole(): boolean {
    return !this.firstPass && this.uncut.size === this.target;
  }

  private get usesHistograms(): boolean {
    return this.target > this.context.experiment.work.exactQuantileLimit;
  }

  /** Moves on, through passes and checkpoints, until there is work for the workers or the cell has its result. */
  async advance(): Promise<CellResult | undefined> {
    const { experiment } = this.context;
    let log = this.log ?? (await this.openPass());
    this.log = undefined;
    this.inFlight.clear();
    while (log.covered.size === this.target) {
      const summary = log.summary as Summary;
      if (this.firstPass) {
        this.firstPassMeans = meansOf(summary);
        this.firstPass = false;
        log = await this.openPass();
        continue;
      }
      if (this.usesHistograms) summary.useHistograms();
      const result = resultIfStopped(this.index, summary, experiment);
      if (result) return result;
      await this.aimAt(log, this.target + 1);
    }
    this.log = log;
    this.uncut.ranges = log.covered.missingFrom({ start: 0, end: this.target });
    return undefined;
  }

  private async openPass(): Promise<PassLog> {
    const { id, ledger } = this.context;
    const log = await PassLog.read(ledger, { experiment: id, topic: passTopic(this.index, this.firstPass) });
    this.countReused(log.covered.size);
    await this.aimAt(log, log.covered.end);
    return log;
  }

  private async aimAt(log: PassLog, reached: number): Promise<void> {
    const { experiment, ledger, donors } = this.context;
    this.target = checkpointFrom(reached, experiment);
    const before = log.covered.size;
    for (const donor of donors.of(experiment.cells[this.index], this.firstPass)) {
      if (log.covered.size < this.target) await log.borrow(ledger, donor, this.target, this.usesHistograms);
    }
    this.countReused(log.covered.size - before);
  }

  private countReused(replications: number): void {
    this.recorded += replications;
    this.reused += this.twoPasses ? replications / 2 : replications;
  }

  cut(sizing: Sizing): Shard {
    const [gap] = this.uncut.ranges;
    const end = shardEnd(gap, {
      ...sizing,
      secondsPerReplication: this.secondsPerReplication ?? sizing.secondsPerReplication,
    });
    const id = {
      experiment: this.context.id,
      cell: this.index,
      firstPass: this.firstPass,
      start: gap.start,
      end,
      attempt: 0,
    };
    this.uncut.remove(id);
    return this.send(id, sizing);
  }

  cutWhole(sizing: Sizing): Shard {
    const { replications, precision } = this.context.experiment;
    const cellSeconds = sizing.cellReplications * (sizing.secondsPerReplication ?? 0);
    this.wasWhole = true;
    return {
      ...this.cut({ ...sizing, fixed: this.target }),
      wantsResult: true,
      stopping: precision.length > 0 ? { replications, precision } : null,
      timeLimit: OVERRUN * Math.max(sizing.shardSeconds, cellSeconds),
    };
  }

  send(id: ShardId, sizing: Sizing): Shard {
    const { work, cells } = this.context.experiment;
    this.inFlight.set(id.start, id);
    return {
      id,
      work,
      cell: cells[this.index],
      firstPassMeans: this.firstPassMeans,
      wantsLayout: this.log?.summary === undefined,
      wantsHistograms: this.usesHistograms && repaysHistograms(id, sizing),
      timeLimit: sizing.fixed > 0 ? 0 : OVERRUN * sizing.shardSeconds,
      wantsResult: false,
      followers: [],
      stopping: null,
    };
  }

  /** The shard in flight that `id` names, if any: a report may also be of one that an earlier coordinator cut. */
  sent({ firstPass, start, end }: ShardId): ShardId | undefined {
    const sent = this.inFlight.get(start);
    return sent?.end === end && sent.firstPass === firstPass ? sent : undefined;
  }

  /** Stops waiting for a shard. Whatever of it is not recorded will be cut again. */
  release(id: ShardId): void {
    if (!this.log || !this.sent(id)) return;
    this.inFlight.delete(id.start);
    for (const range of this.log.covered.missingFrom(id)) this.uncut.add(range);
  }

  /** Merges a report, unless any of it is already recorded or is not wanted. */
  accept(report: ShardReport): Recording | undefined {
    const { log } = this;
    const { id } = report;
    if (!log || id.firstPass !== this.firstPass || id.end > this.target) return undefined;
    // A shard that was cut before the ledger lost its records was not asked for the layout, through no fault of its own.
    const readable = log.summary !== undefined || report.layout.length > 0;
    const decoded = readable ? summaryIn(report, log.summary?.layout, this.usesHistograms) : undefined;
    if (!decoded || log.covered.overlaps(decoded.range)) {
      this.release(id);
      return undefined;
    }
    const { message, range } = decoded;
    const stored = log.record(this.context.ledger, message, report.summary, report.layout);
    if (this.usesHistograms) log.summary?.useHistograms();
    const replications = range.end - range.start;
    this.uncut.remove(range);
    this.release(id);
    this.recorded += replications;
    this.quantileSeries = message.samples.length;
    this.noteCost(report, replications);
    return { replications, estimatorFailures: message.failures.reduce((sum, { count }) => sum + count, 0), stored };
  }

  /** The result that a report brings, unless some of the cell is already recorded. */
  acceptResult(report: ShardReport): CellResult | undefined {
    if (this.firstPass || this.log?.covered.size !== 0) {
      this.release(report.id);
      return undefined;
    }
    const result = resultIn(report, this.context.experiment);
    this.noteCost(report, result.replications);
    return result;
  }

  private noteCost({ seconds }: ShardReport, replications: number): void {
    if (seconds > 0 && seconds < Infinity) this.secondsPerReplication = seconds / replications;
  }
}
