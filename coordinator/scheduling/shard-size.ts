import type { Range } from "../../shared/summary/moment-tree.js";
import type { Intake } from "./report-cost.js";

/** Replications in a shard whose cost is not yet known. */
const PROBE = 32;
/** Below this, a shard's overhead outweighs what an even finish gains. */
const SHORTEST_SECONDS = 0.02;
/** A cell that takes longer is too much to lose with its worker. */
const LONGEST_WHOLE_CELL_SECONDS = 60;
/** Summaries let a run be extended, which is worth this long a wait. */
const TOLERATED_INTAKE_SECONDS = 1;
/** Fewer draws than this fill too few bins twice to repay a worker for making histograms. */
const FEWEST_FOR_HISTOGRAMS = 16_384;
const MAX_CELLS_IN_BATCH = 32;

export interface Sizing {
  /** Set by the user; zero leaves it to the cost. */
  fixed: number;
  secondsPerReplication?: number;
  shardSeconds: number;
  /** Replications that no shard has been cut for yet, and the threads that will share them. */
  uncut: number;
  threads: number;
  /** What a cell is expected to take in all. Under a precision target, that is learned from those that have ended. */
  cellReplications: number;
  /** Left out where it is negligible. */
  intake?: Intake;
}

function wantedSize({ secondsPerReplication, shardSeconds, uncut, threads, intake }: Sizing): number {
  if (secondsPerReplication === undefined) return PROBE;
  const [work, report] = [uncut * secondsPerReplication, intake?.report ?? 0];
  // Shards shrink towards the end, so that the threads finish together, but not until their reports queue. Shards of
  // √(2 × work × report), begun together, end just one report apart.
  const shortest = Math.max(SHORTEST_SECONDS, Math.min(threads * report, Math.sqrt(2 * work * report)));
  const seconds = Math.min(shardSeconds, Math.max(shortest, work / (2 * Math.max(1, threads))));
  return Math.max(1, Math.floor(seconds / secondsPerReplication));
}

/** Where the next shard from `gap` ends: on a round binary number if it can, so that its summary is a few subtrees. */
export function shardEnd(gap: Range, sizing: Sizing): number {
  if (sizing.fixed > 0) return Math.min(gap.end, gap.start + sizing.fixed);
  const size = wantedSize(sizing);
  if (gap.start + 1.25 * size >= gap.end) return gap.end;
  const unit = Math.max(1, 2 ** (Math.floor(Math.log2(size)) - 1));
  return Math.floor((gap.start + size) / unit) * unit;
}

/** Histograms are smaller than draws at almost any size, which counts for more as more threads share a coordinator. */
export function repaysHistograms({ start, end }: Range, { threads, intake }: Sizing): boolean {
  return (end - start) * Math.max(1, threads * (intake?.report ?? 0)) > FEWEST_FOR_HISTOGRAMS;
}

/**
 * How many whole cells one thread should take, and report the results of. It is zero unless taking in the summaries
 * of the cells that are left would keep the threads waiting.
 */
export function cellsInBatch(sizing: Sizing, quantileSeries: number): number {
  const { fixed, secondsPerReplication, cellReplications: replications, uncut, threads, intake } = sizing;
  if (fixed > 0 || secondsPerReplication === undefined || !intake) return 0;
  const [cells, cellSeconds] = [uncut / replications, replications * secondsPerReplication];
  const computing = cellSeconds * Math.max(1, cells / Math.max(1, threads));
  const takingIn = cells * (intake.cell + replications * quantileSeries * intake.draw);
  if (cellSeconds > LONGEST_WHOLE_CELL_SECONDS || takingIn <= Math.max(computing, TOLERATED_INTAKE_SECONDS)) return 0;
  return Math.max(1, Math.min(MAX_CELLS_IN_BATCH, Math.round(wantedSize(sizing) / replications)));
}
