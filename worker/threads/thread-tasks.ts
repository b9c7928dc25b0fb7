// What a worker thread can be asked to do. Messages cross the thread boundary encoded, as they cross the network.
import { withStrayRejection } from "../../shared/study/loading/stray-errors.js";
import type { Blobs } from "../../shared/experiment/plan/blobs.js";
import { Shard, ShardReport } from "../../shared/messages.js";
import { type Listing, listShard } from "../compute/list-shard.js";
import { runShard } from "../compute/run-shard.js";

export interface ThreadTask {
  shard: Uint8Array;
  blobs: Blobs;
}

export async function runTask({ shard: encoded, blobs }: ThreadTask): Promise<Uint8Array> {
  const shard = Shard.decode(encoded);
  if (shard.work.bundle === "") return ShardReport.encode(await runShard(shard, blobs));
  const [report, error] = await withStrayRejection(() => runShard(shard, blobs));
  return ShardReport.encode(error === undefined || report.error ? report : { id: shard.id, error });
}

export function listTask({ shard, blobs }: ThreadTask): Promise<Listing> {
  return listShard(Shard.decode(shard), blobs);
}

/** Shows that the thread has started. */
export function idleTask(): void {}
