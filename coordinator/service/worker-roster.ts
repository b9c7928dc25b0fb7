import { CLUSTER_POOLS, environmentPool, poolOf } from "../../shared/experiment/identity/pool.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { describeEnvironment, environmentIn } from "../../shared/languages/environment.js";
import type { Work } from "../../shared/messages.js";
import type { RequestOf } from "../../shared/transport/grpc/service.js";
import type { Log } from "../../shared/transport/log.js";
import { counted } from "../../shared/wording.js";

type Heartbeat = RequestOf<"Heartbeat">;

/** A worker holds a shard's place in the window even if it has fewer threads. Such places may add this share. */
const SPARE_PLACES = 0.25;

/** The workers that have been heard from lately. The totals are kept up as they come and go. */
export class WorkerRoster {
  readonly totals = { workers: 0, incompatible: 0, threads: 0, customThreads: 0, busyThreads: 0 };
  private readonly members = new Map<string, { heartbeat: Heartbeat; heardAt: number }>();
  /** For each pool, how many workers have each number of threads. */
  private readonly sizes = new Map<string, Map<number, number>>();

  constructor(private readonly log: Log) {}

  hear(heartbeat: Heartbeat): void {
    const { worker, engine, threads, leaving } = heartbeat;
    const known = this.remove(worker);
    if (leaving) return known ? this.log.info({ worker }, "worker left") : undefined;
    this.members.set(worker, { heartbeat, heardAt: performance.now() });
    this.count(heartbeat, 1);
    if (known) return;
    if (engine === ENGINE_VERSION) this.log.info({ worker, threads }, "worker joined");
    else this.log.error({ worker, engine }, `worker gets no shards: this coordinator has engine ${ENGINE_VERSION}`);
  }

  dropSilent(seconds: number): void {
    for (const [worker, { heardAt }] of this.members) {
      if (performance.now() - heardAt < 1000 * seconds) continue;
      this.remove(worker);
      this.log.warn({ worker }, "worker lost");
    }
  }

  has(worker: string): boolean {
    return this.members.has(worker);
  }

  /** A worker that has fewer than `atLeast` counts as having that many. */
  threadsIn(pool: string, atLeast: number = 0): number {
    let sum = 0;
    for (const [threads, workers] of this.sizes.get(pool) ?? []) sum += workers * Math.max(threads, atLeast);
    return sum;
  }

  /**
   * The threads to size shards for: those of the largest worker, unless many are smaller. A larger worker runs several
   * shards at once, and a smaller one runs only the start of each.
   */
  shardThreadsIn(pool: string): number {
    const most = (1 + SPARE_PLACES) * this.threadsIn(pool);
    const sizes = [...(this.sizes.get(pool)?.keys() ?? [])];
    return Math.max(1, ...sizes.filter((threads) => this.threadsIn(pool, threads) <= most));
  }

  /** What some work is waiting for, or why some workers take none of it, or nothing. */
  obstacleTo(work: Work): string {
    const [pool, environment] = [poolOf(work), environmentIn(work.environment)];
    const isWaiting = this.threadsIn(pool) === 0;
    if (!environment || this.totals.customThreads === 0) return isWaiting ? this.absenceIn(pool) : "";
    const wanted = describeEnvironment(environment);
    const lacks = this.lacksOf(work.environment).join(" ");
    if (!isWaiting) return lacks && `This experiment runs only on workers that have ${wanted}. ${lacks}`;
    const remedy = ` ${lacks} Give the workers the same software as the machine that submits the experiment.`;
    return `Waiting for a worker that has ${wanted}.${lacks && remedy}`;
  }

  private lacksOf(environment: string): string[] {
    const counts = new Map<string, number>();
    for (const { heartbeat } of this.members.values()) {
      const lack = heartbeat.environments.find((check) => check.environment === environment)?.lack;
      if (lack) counts.set(lack, (counts.get(lack) ?? 0) + 1);
    }
    return [...counts].map(([lack, count]) => `On ${counted(count, "worker")}: ${lack}`).sort();
  }

  private absenceIn(pool: string): string {
    const { incompatible } = this.totals;
    const wanted = pool === CLUSTER_POOLS.builtin ? "workers" : "a worker that was started with --allow-custom-studies";
    const others = ` The cluster has ${counted(incompatible, "worker")} of another engine than ${ENGINE_VERSION}: give them the coordinator's release.`;
    return `Waiting for ${wanted}.${incompatible > 0 ? others : ""}`;
  }

  private remove(worker: string): boolean {
    const member = this.members.get(worker);
    if (member) this.count(member.heartbeat, -1);
    return this.members.delete(worker);
  }

  private count({ engine, threads, busyThreads, allowsCustomStudies, environments }: Heartbeat, sign: 1 | -1): void {
    if (engine !== ENGINE_VERSION) {
      this.totals.incompatible += sign;
      return;
    }
    this.totals.workers += sign;
    this.totals.threads += sign * threads;
    this.totals.busyThreads += sign * busyThreads;
    if (allowsCustomStudies) this.totals.customThreads += sign * threads;
    const present = environments
      .filter(({ lack }) => lack === "")
      .map(({ environment }) => environmentPool(environment));
    for (const pool of [CLUSTER_POOLS.builtin, ...(allowsCustomStudies ? [CLUSTER_POOLS.custom] : []), ...present]) {
      const sizes = this.sizes.get(pool) ?? new Map<number, number>();
      sizes.set(threads, (sizes.get(threads) ?? 0) + sign);
      if (sizes.get(threads) === 0) sizes.delete(threads);
      if (sizes.size > 0) this.sizes.set(pool, sizes);
      else this.sizes.delete(pool);
    }
  }
}
