// What a worker thread can be asked to do. Messages cross the thread boundary encoded, as they cross the network.
import type { Blobs } from "../shared/experiment/blobs.js";
import { Shard, ShardReport } from "../shared/messages.js";
import { type Listing, listShard } from "./list-shard.js";
import { runShard } from "./run-shard.js";

export interface ThreadTask {
  shard: Uint8Array;
  blobs: Blobs;
}

export async function runTask({ shard, blobs }: ThreadTask): Promise<Uint8Array> {
  return ShardReport.encode(await runShard(Shard.decode(shard), blobs));
}

export function listTask({ shard, blobs }: ThreadTask): Promise<Listing> {
  return listShard(Shard.decode(shard), blobs);
}

/** Shows that the thread has started. */
export function idleTask(): void {}
