/** Workers that must vanish while running a shard, and no other, before the shard is blamed. */
export const MAX_WORKERS_LOST = 4;

/**
 * Tells a shard that kills its workers from one that is unlucky. A count of deliveries cannot, since outages, shutdowns
 * and crashes caused by other shards all raise it. So a worker claims a much-delivered shard, and then runs it alone.
 */
export class SuspectShards {
  private readonly claimants = new Map<string, Set<string>>();

  constructor(private readonly isPresent: (worker: string) => boolean) {}

  /** False if the shard has cost too many workers to be run again. */
  claim(shard: string, worker: string): boolean {
    const claimants = this.claimants.get(shard) ?? new Set<string>();
    const lost = [...claimants].filter((earlier) => earlier !== worker && !this.isPresent(earlier));
    this.claimants.set(shard, claimants.add(worker));
    return lost.length < MAX_WORKERS_LOST;
  }

  /** The worker is leaving in good order, so no shard killed it. */
  excuse(worker: string): void {
    for (const claimants of this.claimants.values()) claimants.delete(worker);
  }

  keepOnly(isAwaited: (shard: string) => boolean): void {
    for (const shard of this.claimants.keys()) if (!isAwaited(shard)) this.claimants.delete(shard);
  }
}
