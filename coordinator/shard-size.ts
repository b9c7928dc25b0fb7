import type { Range } from "../shared/summary/moment-tree.js";

/** Replications in a shard whose cost is not yet known. */
const PROBE = 32;
/** Below this, a shard's overhead outweighs what an even finish gains. */
const SHORTEST_SECONDS = 0.02;

export interface Sizing {
  /** Set by the user; zero leaves it to the cost. */
  fixed: number;
  secondsPerReplication?: number;
  shardSeconds: number;
  /** Replications that no shard has been cut for yet, and the threads that will share them. */
  uncut: number;
  threads: number;
}

function wantedSize({ secondsPerReplication, shardSeconds, uncut, threads }: Sizing): number {
  if (secondsPerReplication === undefined) return PROBE;
  // Shards shrink towards the end, so that the threads finish together.
  const seconds = Math.min(
    shardSeconds,
    Math.max(SHORTEST_SECONDS, (uncut * secondsPerReplication) / (2 * Math.max(1, threads))),
  );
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
