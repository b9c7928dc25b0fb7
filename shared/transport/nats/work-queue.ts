// One work-queue stream for each pool, with one consumer that all the pool's workers pull from.
import { AckPolicy, type ConsumerInfo, createInbox, nanos, RetentionPolicy } from "nats";
import { messageOf } from "../../errors.js";
import type { Connection } from "./connection.js";
import { deliveryOf, ensureStream, explained, isApiError, type JetStream, type Storage } from "./stream.js";

const CONSUMER = "workers";
/** The server's defaults, 1000 unacknowledged messages and 512 waiting pulls, would cap the cluster's threads. */
const MAX_THREADS = 1_000_000;
const PULL_EXPIRED = 408;
const PULL_SLACK_MILLISECONDS = 2000;

const streamOf = (pool: string): string => `MCGRID_SHARDS_${pool}`;
const subjectOf = (pool: string): string => `mcgrid.shards.${pool}`;

export interface QueueState {
  /** Differs after the queue has been deleted and made again. */
  created: string;
  firstSequence: number;
  lastSequence: number;
}

/** The coordinator's end of a pool's queue. */
export class WorkQueue {
  /** How many messages workers may hold at once. NATS may allow fewer than were asked for. */
  maxHeld = MAX_THREADS;

  constructor(
    private readonly jetStream: JetStream,
    private readonly pool: string,
  ) {}

  /** Leaves the queue in place and empty. A message whose holder is silent for `timeoutSeconds` goes to another. */
  async reset(storage: Storage, timeoutSeconds: number): Promise<void> {
    const { streams, consumers } = this.jetStream.manager;
    const name = streamOf(this.pool);
    const config = { name, subjects: [subjectOf(this.pool)], retention: RetentionPolicy.Workqueue };
    await ensureStream(this.jetStream, config, storage);
    await streams.purge(name);
    // A new consumer, since one that has outlived a crash of the server may be ahead of its stream.
    await consumers.delete(name, CONSUMER).catch((error: unknown) => {
      if (!isApiError(error, "noConsumer")) throw error;
    });
    const add = (maxHeld: number): Promise<ConsumerInfo> =>
      consumers.add(name, {
        durable_name: CONSUMER,
        ack_policy: AckPolicy.Explicit,
        ack_wait: nanos(Math.round(1000 * timeoutSeconds)),
        max_deliver: -1,
        max_ack_pending: maxHeld,
        max_waiting: MAX_THREADS,
      });
    const consumer = await add(MAX_THREADS).catch((error: unknown) => {
      // Only the refusal tells of a cap that is the server's and not the account's.
      const cap = isApiError(error, "tooManyPending") && /\d+$/.exec(messageOf(error));
      if (!cap) throw error;
      return add(Number(cap[0]));
    });
    this.maxHeld = consumer.config.max_ack_pending ?? MAX_THREADS;
  }

  async delete(): Promise<void> {
    await this.jetStream.manager.streams.delete(streamOf(this.pool));
  }

  /** Resolves to the message's sequence number. */
  async publish(data: Uint8Array): Promise<number> {
    try {
      return (await this.jetStream.client.publish(subjectOf(this.pool), data)).seq;
    } catch (error) {
      throw explained(error);
    }
  }

  /** Undefined if the stream or its consumer has gone. */
  async state(): Promise<QueueState | undefined> {
    try {
      const { created, state } = await this.jetStream.manager.streams.info(streamOf(this.pool));
      return state.consumer_count > 0
        ? { created, firstSequence: state.first_seq, lastSequence: state.last_seq }
        : undefined;
    } catch (error) {
      if (isApiError(error, "noStream")) return undefined;
      throw error;
    }
  }
}

export interface Delivery {
  data: Uint8Array;
  /** How many times the message has been handed out, this one included. */
  count: number;
  /** Keeps it from going to another worker. */
  working(): void;
  done(): void;
  giveBack(): void;
}

/**
 * Asks for one message, and gives undefined if none comes within `seconds`. The library's next() stops listening only
 * 5% after the server stops sending, so a busy process would drop messages.
 */
export async function pullOne(connection: Connection, pool: string, seconds: number): Promise<Delivery | undefined> {
  const milliseconds = Math.round(1000 * seconds);
  const reply = await connection.request(
    `$JS.API.CONSUMER.MSG.NEXT.${streamOf(pool)}.${CONSUMER}`,
    JSON.stringify({ batch: 1, expires: nanos(milliseconds) }),
    { noMux: true, reply: createInbox(), timeout: milliseconds + PULL_SLACK_MILLISECONDS },
  );
  if (reply.headers?.code === PULL_EXPIRED) return undefined;
  if (reply.headers?.hasError) throw new Error(reply.headers.description);
  const answer = (word: string) => (): void => void (connection.isClosed() || reply.respond(word));
  const { count } = deliveryOf(reply.reply ?? "", CONSUMER);
  return { data: reply.data, count, working: answer("+WPI"), done: answer("+ACK"), giveBack: answer("-NAK") };
}
