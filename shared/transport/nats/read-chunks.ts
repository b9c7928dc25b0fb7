import { pause } from "../waiting.js";
import { type JetStream, storedMessage, type StoredMessage } from "./stream.js";

const MAX_AT_ONCE = 64;
/** A batch should take about this long, which is well within the time that NATS allows a slow reader. */
const BATCH_MILLISECONDS = 1000;
const STALLED_MILLISECONDS = 60_000;
const RETRY_SECONDS = 0.25;

/** How many chunks to move at once, after a batch of `count` that began at `began`: more on a fast link, fewer on a slow one. */
export function nextBatchSize(count: number, began: number): number {
  const fitting = Math.floor((count * BATCH_MILLISECONDS) / (performance.now() - began));
  return Math.max(1, Math.min(fitting, 2 * count, MAX_AT_ONCE));
}

/** Any replica may answer, in plain bytes. One that is behind may lack the message. */
async function fromReplica(
  { connection, timeout }: JetStream,
  stream: string,
  query: object,
): Promise<StoredMessage | undefined> {
  const { headers, data } = await connection.request(`$JS.API.DIRECT.GET.${stream}`, JSON.stringify(query), {
    timeout,
  });
  if (!headers?.has("Nats-Sequence")) throw new Error(headers?.description);
  return { sequence: Number(headers.get("Nats-Sequence")), data };
}

/**
 * The first `count` messages of a subject, or as many as it has. It may take any time, and carries on from where it was
 * after a failure, as long as one arrives every minute. After the first failure it asks only the stream's leader.
 */
export async function readChunks(
  jetStream: JetStream,
  stream: string,
  subject: string,
  count: number,
): Promise<Uint8Array[]> {
  const chunks: Uint8Array[] = [];
  let [read, timeout] = [fromReplica, jetStream.timeout];
  for (let [next, atOnce, movedAt] = [1, 1, performance.now()]; chunks.length < count;) {
    const began = performance.now();
    // Each request gets the first message from its number on, so where the numbers have gaps some get the same one.
    const requests = Array.from({ length: Math.min(atOnce, count - chunks.length) }, (_, index) =>
      read({ ...jetStream, timeout }, stream, { seq: next + index, next_by_subj: subject }),
    );
    void Promise.allSettled(requests);
    try {
      for (const request of requests) {
        const message = await request;
        if (!message) return chunks;
        if (message.sequence < next) continue;
        chunks.push(message.data);
        [next, movedAt] = [message.sequence + 1, performance.now()];
      }
      atOnce = nextBatchSize(atOnce, began);
    } catch (error) {
      if (jetStream.connection.isClosed() || performance.now() - movedAt > STALLED_MILLISECONDS) throw error;
      // The link may be too slow for even one chunk in the time allowed.
      if (atOnce === 1 && performance.now() - began >= timeout) timeout = Math.min(2 * timeout, STALLED_MILLISECONDS);
      [read, atOnce] = [storedMessage, 1];
      await pause(RETRY_SECONDS);
    }
  }
  return chunks;
}
