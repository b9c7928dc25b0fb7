// How many replications go into a shard. No choice made here changes a row.
import type { Range } from "../../shared/summary/moments/moment-tree.js";
import { CLUSTER_REPORT_COST, costPerThread, type ReportCost } from "./report-cost.js";

export const LOCAL_SHARD_SECONDS = 0.5;
/** A large report takes about 50 ms of CPU on its way, which on a small cluster comes out of the workers' cores. */
const CLUSTER_SECONDS = { shortest: 2, longestUnlessBusy: 32, longest: 60 };
/** Shares of the time that the coordinator's one thread is busy. */
const LOAD = { low: 0.4, high: 0.7 };
const PACE_STEP = 1.5;
/** A shard may run this many times longer than planned before it reports what it has. */
export const OVERRUN = 2;
/** Replications in a shard whose cost is not yet known. */
const PROBE = 32;
/** Below this, a shard's overhead outweighs what an even finish gains. */
const SHORTEST_SECONDS = 0.02;
/** With fewer draws than this, most bins hold one draw, so a histogram is not worth making. */
const FEWEST_FOR_HISTOGRAMS = 16_384;
/** What the quantile series of a merged summary should come to at most, and what each is expected to take. */
const BYTES = { merged: 24 * 2 ** 20, draw: 8, binnedDraw: 3, fullHistogram: 2 ** 17 };

export interface Sizing {
  /** The user's --shard-size, or zero to size shards by their measured cost. */
  fixed: number;
  secondsPerReplication?: number;
  shardSeconds: number;
  /** Replications that no shard has been cut for yet, and the threads that will share them. */
  uncut: number;
  threads: number;
  /** The most threads that one shard may be for: those of a usual worker. */
  shardThreads: number;
  /** The replications that a cell is expected to need. Under a precision target, finished cells give the estimate. */
  cellReplications: number;
  /** Of the cell that reported last, or zero. */
  quantileSeries: number;
  /** Left out on a local run, where it is negligible. */
  reportCost?: ReportCost;
}

/** The replications for each thread of a shard. */
export function wantedSize(sizing: Sizing): number {
  const { secondsPerReplication, shardSeconds, uncut, threads, shardThreads, reportCost } = sizing;
  if (secondsPerReplication === undefined) return PROBE;
  const [work, report] = [uncut * secondsPerReplication, costPerThread(reportCost, shardThreads)];
  // Shards shrink towards the end, so that the threads finish together, but not until their reports queue. Shards of
  // √(2 × work × report), begun together, end just one report apart.
  const shortest = Math.max(SHORTEST_SECONDS, Math.min(threads * report, Math.sqrt(2 * work * report)));
  const seconds = Math.min(shardSeconds, Math.max(shortest, work / Math.max(1, 2 * threads - 1)));
  return Math.max(1, Math.floor(seconds / secondsPerReplication));
}

/** Where the next shard from `gap` ends: on a round binary number if it can, so that its summary is a few subtrees. */
export function shardEnd(gap: Range, sizing: Sizing): number {
  if (sizing.fixed > 0) return Math.min(gap.end, gap.start + sizing.fixed);
  const size = wantedSize(sizing);
  if (gap.start + (sizing.shardThreads + 0.25) * size >= gap.end) return gap.end;
  const unit = Math.max(1, 2 ** (Math.floor(Math.log2(size)) - 1));
  return Math.floor((gap.start + sizing.shardThreads * size) / unit) * unit;
}

export function threadsFor({ start, end }: Range, sizing: Sizing): number {
  return sizing.fixed > 0 ? 1 : Math.min(sizing.shardThreads, Math.ceil((end - start) / wantedSize(sizing)));
}

/**
 * The places that a shard takes in its pool's window. A worker's threads move on to its next shard one by one, so it mostly
 * holds two, and a shard for many threads must take fewer places than it has threads.
 */
export function placesOf({ threads }: { threads: number }): number {
  return Math.max(1, Math.ceil(0.6 * threads));
}

/** The most threads whose merged summary fits well in a report. Only a cell with very many draws has fewer than usual. */
export function threadsThatMerge(sizing: Sizing, histograms: boolean): number {
  const { quantileSeries } = sizing;
  if (histograms && quantileSeries * BYTES.fullHistogram <= BYTES.merged) return sizing.shardThreads;
  const eachThread = quantileSeries * wantedSize(sizing) * (histograms ? BYTES.binnedDraw : BYTES.draw);
  return Math.max(1, Math.min(sizing.shardThreads, Math.floor(BYTES.merged / eachThread)));
}

/** Histograms are smaller than draws at almost any size, which counts for more as more threads share a coordinator. */
export function repaysHistograms({ start, end }: Range, { threads, reportCost }: Sizing): boolean {
  return (end - start) * Math.max(1, threads * (reportCost?.report ?? 0)) > FEWEST_FOR_HISTOGRAMS;
}

/**
 * How long a shard should last on a cluster. Shards lengthen while their reports keep the coordinator busy. A large
 * cluster gets long shards from the start, since the reports of one round of short ones would take minutes to merge.
 */
export class ShardPace {
  private forLoad = CLUSTER_SECONDS.shortest;
  private before = performance.eventLoopUtilization();

  constructor(private readonly workers: () => Pick<Sizing, "threads" | "shardThreads">) {}

  get shardSeconds(): number {
    const { threads, shardThreads } = this.workers();
    const round = threads * costPerThread(CLUSTER_REPORT_COST, shardThreads);
    return Math.max(this.forLoad, Math.min(CLUSTER_SECONDS.longestUnlessBusy, round));
  }

  /** Call every few seconds. */
  adjust(load: number = this.loadSinceLastCall()): void {
    if (load > LOAD.high) this.forLoad = Math.min(CLUSTER_SECONDS.longest, this.shardSeconds * PACE_STEP);
    if (load < LOAD.low) this.forLoad = Math.max(CLUSTER_SECONDS.shortest, this.forLoad / PACE_STEP);
  }

  private loadSinceLastCall(): number {
    const { utilization } = performance.eventLoopUtilization(this.before);
    this.before = performance.eventLoopUtilization();
    return utilization;
  }
}
