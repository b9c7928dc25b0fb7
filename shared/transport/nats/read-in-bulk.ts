import { AckPolicy, DeliverPolicy, nanos, RequestStrategy } from "nats";
import { within } from "../waiting.js";
import { deliveryOf, type JetStream, type StoredMessage } from "./stream.js";

/** Room for the largest message. Dozens of readers at once must stay below the 64 MiB that NATS holds for a client. */
const BATCH_BYTES = 600 * 2 ** 10;
/** The server removes a consumer that is left for so long. */
const IDLE_MILLISECONDS = 300_000;
/** A NATS cluster may place a consumer on a server that is down, and then never answer. */
const CREATION_SECONDS = 1;

/**
 * A subject's messages from `sequence` on, many to a request. It leaves none out, but may stop at any of them: its
 * consumer may be refused, be lost, or sit on a server that is behind. The caller must ask the leader for the rest.
 */
export async function* readInBulk(
  { connection, manager, timeout }: JetStream,
  stream: string,
  subject: string,
  sequence: number,
): AsyncIterable<StoredMessage> {
  let consumer: string | undefined;
  try {
    const made = manager.consumers.add(stream, {
      filter_subject: subject,
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: sequence,
      ack_policy: AckPolicy.None,
      inactive_threshold: nanos(IDLE_MILLISECONDS),
      mem_storage: true,
      num_replicas: 1,
    });
    consumer = (await within(CREATION_SECONDS, "making a consumer", made)).name;
    for (let [delivered, before] = [0, -1]; delivered > before;) {
      before = delivered;
      const batch = await connection.requestMany(
        `$JS.API.CONSUMER.MSG.NEXT.${stream}.${consumer}`,
        JSON.stringify({ batch: BATCH_BYTES, max_bytes: BATCH_BYTES, no_wait: true }),
        { noMux: true, strategy: RequestStrategy.SentinelMsg, maxWait: timeout },
      );
      for await (const { reply, data } of batch) {
        // The status that ends a batch.
        if (!reply) break;
        const { streamSequence, consumerSequence } = deliveryOf(reply, consumer);
        if (consumerSequence !== ++delivered) return;
        yield { sequence: streamSequence, data };
      }
    }
  } catch {
    // A failure that lasts will show when the leader is asked.
  } finally {
    if (consumer) manager.consumers.delete(stream, consumer).catch(() => {});
  }
}
