import type { Address } from "../../shared/transport/address.js";
import type { ServerSettings } from "../../shared/transport/grpc/server.js";
import type { NatsSettings } from "../../shared/transport/nats/connection.js";

/** Times are in seconds. */
export interface CoordinatorSettings {
  nats: NatsSettings;
  server: ServerSettings;
  metrics?: Address;
  replicas: number;
  /** In bytes; zero leaves them to the NATS server. */
  ledgerLimit: number;
  blobLimit: number;
  /** How long a coordinator may be silent before a standby takes over. */
  lease: number;
  /** How long a worker may be silent before its shards go to others. */
  workerTimeout: number;
}

/** Heartbeats and the coordinator's own checks come this many times in a lease or a worker timeout. */
export const CHECKS_PER_TIMEOUT = 5;
