import type { Address } from "../../shared/transport/address.js";
import type { ClientSettings } from "../../shared/transport/grpc/client.js";
import type { NatsSettings } from "../../shared/transport/nats/connection.js";

/** Times are in seconds. */
export interface WorkerSettings {
  nats: NatsSettings;
  coordinator: ClientSettings;
  metrics?: Address;
  threads: number;
  allowCustomStudies: boolean;
  /** A shard that runs longer is stopped, and counts as failed. */
  shardDeadline: number;
  /** How long shards may go on once the worker is told to stop. */
  drainTimeout: number;
  threadHeapMiB?: number;
  blobCacheBytes: number;
}
