import { isDivided, shareOf } from "../../shared/experiment/plan/shares.js";
import { checkpointFrom, resultIfStopped } from "../../shared/experiment/results/precision.js";
import {
  type Cell,
  type CellResult,
  type Experiment,
  type Shard,
  SHARD_DEFAULTS,
  type ShardId,
  type ShardReport,
} from "../../shared/messages.js";
import type { Range } from "../../shared/summary/moments/moment-tree.js";
import { momentsOf } from "../../shared/summary/moments/moments.js";
import type { Summary } from "../../shared/summary/summary.js";
import type { ReusableResults } from "./reusable-results.js";
import { type Ledger, summaryTopic } from "../ledger/ledger.js";
import { progressWeight } from "../ledger/stored-progress.js";
import { SummaryLog } from "../ledger/summary-log.js";
import { RangeSet } from "../ledger/range-set.js";
import { summaryIn } from "../reports/read-report.js";
import { OVERRUN, repaysHistograms, shardEnd, type Sizing, threadsFor, threadsThatMerge } from "./shard-size.js";

export interface RunContext {
  id: string;
  experiment: Experiment;
  ledger: Ledger;
  reusable: ReusableResults;
}

/** What an accepted report added. */
export interface Recording {
  replications: number;
  estimatorFailures: number;
  /** The report brought a whole cell's result, so no summary is kept. */
  resultOnly?: boolean;
  /** Resolves when the ledger has the report. */
  stored: Promise<void>;
}

/** The seconds that a replication took, if the report says. */
export function costIn({ seconds }: ShardReport, replications: number): number | undefined {
  return seconds > 0 && seconds < Infinity ? seconds / replications : undefined;
}

export function meansOf(summary: Summary): number[] {
  const total = summary.tree.total();
  return Array.from({ length: summary.layout.momentSeries }, (_, series) => momentsOf(total, series).mean);
}

/** One unfinished cell: what is recorded, what is out with the workers, and what is still to be cut into shards. */
export class CellRun {
  secondsPerReplication?: number;
  quantileSeries?: number;
  /** Replications that came from the ledger, in the units of `done`. */
  reused = 0;
  /** It has gone out whole before, so it now goes alone, and no other cell is blamed if it kills workers. */
  sentWhole = false;
  /** The shards that are out with the workers, by their first replication. */
  readonly inFlight = new Map<number, ShardId>();
  readonly uncut = new RangeSet();
  /** The centring run is under way. When it is complete, the same replications are run again for the rows. */
  private centring: boolean;
  private centringMeans: number[] = [];
  /** Undefined while `advance` is at work, when no report is wanted. */
  private log?: SummaryLog;
  /** The checkpoint that the cell is to reach. A part computes only its share of it: see `wanted`. */
  private target = 0;
  private recorded = 0;

  constructor(
    readonly context: RunContext,
    readonly index: number,
  ) {
    this.centring = this.cell.twoPasses;
  }

  /** An untouched cell that went out whole in another's batch, and gave no result. */
  static afterBatch(context: RunContext, index: number): CellRun {
    const cell = new CellRun(context, index);
    cell.log = new SummaryLog({ experiment: context.id, topic: summaryTopic(index, false) });
    cell.target = checkpointFrom(0, context.experiment);
    cell.sentWhole = true;
    cell.inFlight.set(0, { experiment: context.id, cell: index, firstPass: false, ...cell.wanted, attempt: 0 });
    return cell;
  }

  private get cell(): Cell {
    return this.context.experiment.cells[this.index];
  }

  private get wanted(): Range {
    const { start, end } = shareOf(this.context.experiment, this.cell);
    return this.centring ? { start: 0, end: this.target } : { start, end: Math.min(end, this.target) };
  }

  get done(): number {
    return this.recorded * progressWeight(this.context.experiment, this.cell);
  }

  /** Every replication up to the target is recorded, so it is time to `advance`. */
  get reachedTarget(): boolean {
    return this.log?.has(this.wanted) === true;
  }

  /** Nothing of the main run is recorded, in flight or left to another part. */
  get isUncut(): boolean {
    return !this.centring && this.uncut.size === this.target;
  }

  /** Nothing of the main run is recorded or left to another part. */
  get isUnrecorded(): boolean {
    return !this.centring && this.log?.covered.size === 0 && !isDivided(this.context.experiment, this.cell);
  }

  private get usesHistograms(): boolean {
    return this.target > this.context.experiment.work.exactQuantileLimit;
  }

  /** Moves on, past the centring run and checkpoints, until there is work for the workers or the cell has its result. */
  async advance(): Promise<CellResult | undefined> {
    const { experiment } = this.context;
    let log = this.log ?? (await this.openLog());
    this.log = undefined;
    this.inFlight.clear();
    while (log.has(this.wanted)) {
      const summary = log.summary as Summary;
      if (this.centring) {
        this.centringMeans = meansOf(summary);
        this.centring = false;
        log = await this.openLog();
        continue;
      }
      if (this.usesHistograms) summary.useHistograms();
      const result = resultIfStopped(this.index, summary, experiment);
      if (result) return result;
      await this.aimAt(log, this.target + 1);
    }
    this.log = log;
    this.uncut.ranges = log.covered.missingFrom(this.wanted);
    return undefined;
  }

  private async openLog(): Promise<SummaryLog> {
    const { id, ledger } = this.context;
    const log = await SummaryLog.read(ledger, { experiment: id, topic: summaryTopic(this.index, this.centring) });
    this.countReused(log.covered.size);
    await this.aimAt(log, log.covered.end);
    return log;
  }

  /** Sets the target to the first checkpoint from `reached` on, and copies what earlier experiments have towards it. */
  private async aimAt(log: SummaryLog, reached: number): Promise<void> {
    const { experiment, ledger, reusable } = this.context;
    this.target = checkpointFrom(reached, experiment);
    const before = log.covered.size;
    for (const source of reusable.summariesOf(this.cell, this.centring)) {
      if (!log.has(this.wanted)) await log.copyFrom(ledger, source, this.wanted, this.usesHistograms);
    }
    this.countReused(log.covered.size - before);
  }

  private countReused(replications: number): void {
    this.recorded += replications;
    this.reused += replications * progressWeight(this.context.experiment, this.cell);
  }

  /** The experiment's sizing, with what is known of this cell. */
  private own(sizing: Sizing): Sizing {
    if (sizing.fixed > 0) return sizing;
    const { secondsPerReplication = sizing.secondsPerReplication, quantileSeries = sizing.quantileSeries } = this;
    const own = { ...sizing, secondsPerReplication, quantileSeries };
    own.shardThreads = threadsThatMerge(own, this.usesHistograms);
    return own;
  }

  cut(sizing: Sizing): Shard {
    const [gap] = this.uncut.ranges;
    const end = shardEnd(gap, this.own(sizing));
    const id = {
      experiment: this.context.id,
      cell: this.index,
      firstPass: this.centring,
      start: gap.start,
      end,
      attempt: 0,
    };
    this.uncut.remove(id);
    return this.send(id, sizing);
  }

  send(id: ShardId, sizing: Sizing): Shard {
    const { work } = this.context.experiment;
    this.inFlight.set(id.start, id);
    return {
      ...SHARD_DEFAULTS,
      id,
      work,
      cell: this.cell,
      firstPassMeans: this.centringMeans,
      wantsLayout: this.log?.summary === undefined,
      wantsHistograms: this.usesHistograms && repaysHistograms(id, sizing),
      timeLimit: sizing.fixed > 0 ? 0 : OVERRUN * sizing.shardSeconds,
      threads: threadsFor(id, this.own(sizing)),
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
    const { start, end } = this.wanted;
    if (!log || id.firstPass !== this.centring || id.start < start || id.end > end) return undefined;
    // A shard that was cut before the ledger lost its records was not asked for the layout. It is dropped, not failed.
    const readable = log.summary !== undefined || report.layout.length > 0;
    const decoded = readable ? summaryIn(report, log.summary?.layout, this.usesHistograms) : undefined;
    if (!decoded || decoded.ranges.some((range) => log.covered.overlaps(range))) {
      this.release(id);
      return undefined;
    }
    const { message, ranges } = decoded;
    const stored = log.record(this.context.ledger, message, report.summary, report.layout);
    if (this.usesHistograms) log.summary?.useHistograms();
    const replications = ranges.reduce((sum, { start, end }) => sum + end - start, 0);
    for (const range of ranges) this.uncut.remove(range);
    this.release(id);
    this.recorded += replications;
    this.quantileSeries = message.samples.length;
    this.secondsPerReplication = costIn(report, replications) ?? this.secondsPerReplication;
    return { replications, estimatorFailures: message.failures.reduce((sum, { count }) => sum + count, 0), stored };
  }
}
