import type { JetStreamAccountStats } from "nats";
import type { JetStream } from "./stream.js";

/** In bytes; zero leaves a stream's size to the server. */
export interface StreamLimits {
  ledger: number;
  blobs: number;
  /** For each pool's queue. */
  queue: number;
}

/** These leave room for six queues: two are always there, and each environment in use has one. */
const SHARES: StreamLimits = { ledger: 0.55, blobs: 0.3, queue: 0.025 };
/** What is shared out when the account sets no limit on its storage. */
const DEFAULT_BYTES = 2 ** 31;

/** The limits that were asked for. If the account requires one for every stream, the others get shares of its storage. */
export async function streamLimits(
  { manager }: JetStream,
  replicas: number,
  asked: StreamLimits,
): Promise<StreamLimits> {
  const account = await manager.getAccountInfo();
  const tier = (account.tiers as Record<string, JetStreamAccountStats> | undefined)?.[`R${replicas}`];
  const {
    max_bytes_required: required,
    max_storage: storage,
    storage_max_stream_bytes: each,
  } = (tier ?? account).limits;
  if (!required) return asked;
  // Every replica counts against the account.
  const total = storage > 0 ? storage / replicas : DEFAULT_BYTES;
  const limit = (stream: keyof StreamLimits): number =>
    asked[stream] || Math.floor(Math.min(SHARES[stream] * total, each > 0 ? each : Infinity));
  return { ledger: limit("ledger"), blobs: limit("blobs"), queue: limit("queue") };
}
