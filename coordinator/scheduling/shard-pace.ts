import { CLUSTER_INTAKE } from "./report-cost.js";

/** A large report takes about 50 ms of CPU on its way, which on a small cluster comes out of the workers' cores. */
const SECONDS = { shortest: 2, longestUnlessBusy: 32, longest: 60 };
/** Shares of the time that the coordinator's one thread is busy. */
const LOAD = { low: 0.4, high: 0.7 };
const STEP = 1.5;

/**
 * How long a shard should last. Shards lengthen while merging their reports keeps the coordinator busy. Many threads
 * get long ones from the start, since a window of short ones would take it minutes to work off.
 */
export class ShardPace {
  private forLoad = SECONDS.shortest;
  private before = performance.eventLoopUtilization();

  constructor(private readonly threads: () => number) {}

  get shardSeconds(): number {
    return Math.max(this.forLoad, Math.min(SECONDS.longestUnlessBusy, this.threads() * CLUSTER_INTAKE.report));
  }

  /** Call every few seconds. */
  adjust(load: number = this.loadSinceLastCall()): void {
    if (load > LOAD.high) this.forLoad = Math.min(SECONDS.longest, this.shardSeconds * STEP);
    if (load < LOAD.low) this.forLoad = Math.max(SECONDS.shortest, this.forLoad / STEP);
  }

  private loadSinceLastCall(): number {
    const { utilization } = performance.eventLoopUtilization(this.before);
    this.before = performance.eventLoopUtilization();
    return utilization;
  }
}
