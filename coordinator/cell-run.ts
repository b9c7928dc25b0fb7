import { messageOf } from "../shared/errors.js";
import {
  type CellResult,
  type Experiment,
  Layout,
  type Shard,
  type ShardId,
  type ShardReport,
  SummaryMessage,
} from "../shared/messages.js";
import { cellResult } from "../shared/summary/cell-result.js";
import type { Range } from "../shared/summary/moment-tree.js";
import { momentsOf } from "../shared/summary/moments.js";
import type { Summary } from "../shared/summary/summary.js";
import { validateLayout, validateSummary } from "../shared/summary/validate.js";
import type { Donors } from "./donors.js";
import { type Ledger, passTopic } from "./ledger.js";
import { PassLog } from "./pass-log.js";
import { checkpointFrom, missedTargets } from "./precision.js";
import { RangeSet } from "./range-set.js";
import { shardEnd, type Sizing } from "./shard-size.js";

/** A shard may run this many times longer than planned before it reports what it has. */
const OVERRUN = 2;
/** Fewer draws than this fill too few bins twice to repay a worker for making histograms. */
const FEWEST_FOR_HISTOGRAMS = 16_384;

export class MalformedReport extends Error {
  override name = "MalformedReport";
}

export interface RunContext {
  id: string;
  experiment: Experiment;
  ledger: Ledger;
  donors: Donors;
}

export interface Recording {
  replications: number;
  estimatorFailures: number;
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
      const result = cellResult(this.index, summary);
      const missed = missedTargets(result, experiment.precision);
      if (missed.length === 0 || this.target === experiment.replications)
        return { ...result, notes: [...result.notes, ...missed] };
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

  send(id: ShardId, { fixed, shardSeconds }: Sizing): Shard {
    const { work, cells } = this.context.experiment;
    this.inFlight.set(id.start, id);
    return {
      id,
      work,
      cell: cells[this.index],
      firstPassMeans: this.firstPassMeans,
      wantsLayout: this.log?.summary === undefined,
      wantsHistograms: this.usesHistograms && id.end - id.start > FEWEST_FOR_HISTOGRAMS,
      timeLimit: fixed > 0 ? 0 : OVERRUN * shardSeconds,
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
    const layoutKnown = log?.summary !== undefined || report.layout.length > 0 || this.sent(id);
    if (!log || id.firstPass !== this.firstPass || id.end > this.target || !layoutKnown) return undefined;
    const { message, range } = this.decode(report, log);
    if (log.covered.overlaps(range)) {
      this.release(id);
      return undefined;
    }
    const stored = log.record(this.context.ledger, message, report.summary, report.layout);
    if (this.usesHistograms) log.summary?.useHistograms();
    const replications = range.end - range.start;
    this.uncut.remove(range);
    this.release(id);
    this.recorded += replications;
    if (report.seconds > 0 && report.seconds < Infinity) this.secondsPerReplication = report.seconds / replications;
    return { replications, estimatorFailures: message.failures.reduce((sum, { count }) => sum + count, 0), stored };
  }

  private decode(
    { id, summary, layout: encodedLayout }: ShardReport,
    log: PassLog,
  ): { message: SummaryMessage; range: Range } {
    try {
      const layout = log.summary?.layout ?? Layout.decode(encodedLayout);
      if (!log.summary) validateLayout(layout);
      const message = SummaryMessage.decode(summary);
      const range = validateSummary(message, layout);
      if (range.start !== id.start || range.end > id.end)
        throw new Error("it covers other replications than its shard");
      if (!this.usesHistograms && message.samples.some(({ bins }) => bins.length > 0))
        throw new Error("it has histograms in place of draws");
      return { message, range };
    } catch (error) {
      throw new MalformedReport(`the report is malformed: ${messageOf(error)}`);
    }
  }
}
