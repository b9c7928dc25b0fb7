import type { Shard, ShardReport } from "../../shared/messages.js";

type Report = Partial<ShardReport>;

/** With one summary more, this still fits in a message. */
const MAX_RESULT_BYTES = 4 * 2 ** 20;

/**
 * Runs a shard and then its followers, for as long as each gives a result and there is time. The coordinator sends
 * the rest out again.
 */
export async function runBatch(
  leader: Shard,
  compute: (shard: Shard) => Promise<Report>,
  draining: AbortSignal,
): Promise<Report> {
  const reports = [await compute(leader)];
  let [seconds, bytes] = [0, 0];
  for (const follower of leader.followers) {
    const last = reports[reports.length - 1];
    seconds += last.seconds ?? 0;
    bytes += last.result?.length ?? 0;
    if (!last.result?.length || seconds > leader.timeLimit || bytes > MAX_RESULT_BYTES || draining.aborted) break;
    reports.push(await compute(Object.assign(follower, { work: leader.work })));
  }
  const [first, ...followers] = reports;
  return Object.assign(first, { followers });
}
