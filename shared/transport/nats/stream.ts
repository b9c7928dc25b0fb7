import {
  DiscardPolicy,
  ErrorCode,
  type JetStreamClient,
  type JetStreamManager,
  NatsError,
  type StreamConfig,
} from "nats";
import { codeOf, InputError, messageOf, RunError } from "../../errors.js";
import type { Connection } from "./connection.js";

const API_ERRORS = {
  accountFull: 10002,
  noConsumer: 10014,
  serverFull: 10023,
  tooManyConsumers: 10026,
  tooManyStreams: 10027,
  noMessage: 10037,
  notForAccount: 10039,
  noSequence: 10043,
  cannotReserve: 10047,
  notDeleted: 10057,
  noStream: 10059,
  wrongSequence: 10071,
  notClustered: 10074,
  storeFailed: 10077,
  tooManyPending: 10121,
  streamTooLarge: 10122,
};

export function isApiError(error: unknown, ...kinds: (keyof typeof API_ERRORS)[]): boolean {
  return error instanceof NatsError && kinds.some((kind) => error.api_error?.err_code === API_ERRORS[kind]);
}

export class StoreFull extends RunError {
  constructor() {
    super(
      "The cluster's store is full. What was recorded is safe, and work goes on once there is room: " +
        "delete an experiment, raise the coordinator's --ledger-limit or --blob-limit, or give NATS more storage.",
    );
  }
}

/** Puts the server's refusal of a write into our words. */
export function explained(error: unknown): unknown {
  const said = error instanceof NatsError ? (error.api_error?.description ?? "") : "";
  if (isApiError(error, "accountFull", "serverFull")) return new StoreFull();
  if (isApiError(error, "storeFailed") && /maximum bytes|too large|no space/.test(said)) return new StoreFull();
  if (isApiError(error, "wrongSequence")) return new Error("another coordinator has written to the ledger");
  if (said === "" && codeOf(error) === ErrorCode.NoResponders)
    return new Error("JetStream does not answer: it is starting, has no quorum or is not enabled (nats-server -js)");
  if (said === "" && codeOf(error) === ErrorCode.Timeout)
    return new Error("NATS did not answer in time: it is cut off or overloaded, or JetStream has no quorum");
  if (isApiError(error, "tooManyStreams", "tooManyConsumers", "notForAccount"))
    return new Error(
      `NATS says "${said}": give the account JetStream, with room for at least 4 streams and their consumers`,
    );
  return said === "" ? error : new Error(said);
}

export interface Storage {
  replicas: number;
  /** Zero leaves the limit to the server. */
  maxBytes: number;
}

export interface JetStream {
  connection: Connection;
  client: JetStreamClient;
  manager: JetStreamManager;
  /** For each request, in milliseconds. */
  timeout: number;
}

export async function jetStreamOf(connection: Connection, timeoutSeconds: number): Promise<JetStream> {
  const timeout = 1000 * timeoutSeconds;
  const manager = await connection.jetstreamManager({ timeout, checkAPI: false });
  return { connection, client: connection.jetstream({ timeout }), manager, timeout };
}

/**
 * Creates a stream, or brings the replicas and the limit of the existing one into line. A limit that the stream has
 * passed is left to its writer, since nats-server 2.9 would meet it by dropping the oldest messages.
 */
export async function ensureStream(
  { manager }: JetStream,
  config: Partial<StreamConfig> & { name: string },
  { replicas, maxBytes }: Storage,
): Promise<void> {
  const wanted = { num_replicas: replicas, max_bytes: maxBytes > 0 ? maxBytes : -1 };
  try {
    const found = await manager.streams.info(config.name).catch((error: unknown) => {
      if (!isApiError(error, "noStream")) throw error;
      return manager.streams.add({ ...config, ...wanted, discard: DiscardPolicy.New });
    });
    if (maxBytes > 0 && found.state.bytes > maxBytes) wanted.max_bytes = found.config.max_bytes;
    if (found.config.num_replicas !== replicas || found.config.max_bytes !== wanted.max_bytes)
      await manager.streams.update(config.name, wanted);
  } catch (error) {
    if (isApiError(error, "notClustered"))
      throw new InputError(
        `--replicas ${replicas} needs a NATS cluster, and this is a single server. Use --replicas 1.`,
      );
    if (isApiError(error, "cannotReserve", "streamTooLarge") && maxBytes > 0)
      throw new InputError(
        `NATS has no room for ${config.name} (${messageOf(error)}). Lower --ledger-limit or --blob-limit.`,
      );
    throw isApiError(error, "cannotReserve") ? new StoreFull() : explained(error);
  }
}

export interface StoredMessage {
  sequence: number;
  data: Uint8Array;
}

/** Asks the stream's leader, which has every message. */
export async function storedMessage(
  { connection, timeout }: JetStream,
  stream: string,
  query: object,
): Promise<StoredMessage | undefined> {
  const reply = await connection.request(`$JS.API.STREAM.MSG.GET.${stream}`, JSON.stringify(query), { timeout });
  const { message, error } = reply.json<{
    message: { seq: number; data?: string };
    error?: { err_code: number; description: string };
  }>();
  if (error?.err_code === API_ERRORS.noMessage) return undefined;
  if (error) throw new Error(error.description);
  return { sequence: message.seq, data: Buffer.from(message.data ?? "", "base64") };
}

/** Reads the reply subject of a consumer's message: $JS.ACK.[domain.account.]stream.consumer, and then these numbers. */
export function deliveryOf(
  reply: string,
  consumer: string,
): { count: number; streamSequence: number; consumerSequence: number } {
  const tokens = reply.split(".");
  const [count, streamSequence, consumerSequence] = tokens.slice(tokens.lastIndexOf(consumer) + 1).map(Number);
  return { count, streamSequence, consumerSequence };
}
