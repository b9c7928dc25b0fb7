import type { FailureTally } from "../messages.js";

export const MAX_REASONS = 12;
export const MAX_REASON_LENGTH = 300;

/** Keeps the alphabetically first reasons: whichever make the final list were on every shard's, so their counts are exact. */
export function addFailures(tally: FailureTally, more: FailureTally): void {
  tally.count += more.count;
  for (const { reason, count, firstReplication } of more.reasons) {
    const known = tally.reasons.find((entry) => entry.reason === reason);
    if (known) {
      known.count += count;
      known.firstReplication = Math.min(known.firstReplication, firstReplication);
    } else {
      tally.reasons.push({ reason, count, firstReplication });
      tally.reasons.sort((a, b) => (a.reason < b.reason ? -1 : 1)).splice(MAX_REASONS);
    }
  }
}

export function addFailure(tally: FailureTally, reason: string, replication: number): void {
  // protobufjs cannot read back half of a surrogate pair.
  const text = reason.slice(0, MAX_REASON_LENGTH).toWellFormed();
  addFailures(tally, { count: 1, reasons: [{ reason: text, count: 1, firstReplication: replication }] });
}
