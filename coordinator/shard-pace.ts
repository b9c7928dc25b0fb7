const SECONDS = { shortest: 0.5, longest: 16 };
/** Shares of the time that the coordinator's one thread is busy. */
const LOAD = { low: 0.4, high: 0.7 };
const STEP = 1.5;

/** How long a shard should last. Shards lengthen while merging their reports keeps the coordinator busy. */
export class ShardPace {
  shardSeconds = SECONDS.shortest;
  private before = performance.eventLoopUtilization();

  /** Call every few seconds. */
  adjust(load: number = this.loadSinceLastCall()): void {
    if (load > LOAD.high) this.shardSeconds = Math.min(SECONDS.longest, this.shardSeconds * STEP);
    if (load < LOAD.low) this.shardSeconds = Math.max(SECONDS.shortest, this.shardSeconds / STEP);
  }

  private loadSinceLastCall(): number {
    const { utilization } = performance.eventLoopUtilization(this.before);
    this.before = performance.eventLoopUtilization();
    return utilization;
  }
}
