import { Metrics } from "../../shared/transport/metrics.js";

export class WorkerMetrics extends Metrics {
  readonly shardDuration = this.histogram(
    "shard_duration_seconds",
    "Time that a thread spent on a shard.",
    [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300],
  );
  readonly failed = this.counter("worker_shards_failed_total", "Shards that threw, hung or ran out of memory.");
  readonly redelivered = this.counter("worker_shards_redelivered_total", "Shards that had been handed out before.");
  readonly returned = this.counter("worker_shards_returned_total", "Shards given back to the queue without a report.");

  constructor(state: () => { threads: number; busyThreads: number; cachedBytes: number }) {
    super();
    this.gauge("worker_threads", "This worker's threads.", () => state().threads);
    this.gauge("worker_threads_busy", "Those that are running a shard.", () => state().busyThreads);
    this.gauge("worker_blob_cache_bytes", "Data and custom studies held in memory.", () => state().cachedBytes);
  }
}
