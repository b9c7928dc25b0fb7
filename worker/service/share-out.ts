// How a worker's threads share one message, and how their reports become one.
import { setImmediate as nextTurn } from "node:timers/promises";
import { Layout, Shard, type ShardReport, SummaryMessage } from "../../shared/messages.js";
import { Summary } from "../../shared/summary/summary.js";

export type Report = Partial<ShardReport>;

/** A report may have 64 MiB. No cell of a batch is begun past `results`, and whatever would pass `report` is left out. */
const MAX_BYTES = { results: 16 * 2 ** 20, report: 40 * 2 ** 20 };

export interface Threads {
  count: number;
  /** Runs `work` once a thread is free, in the order of the calls. */
  take<Value>(work: () => Promise<Value>): Promise<Value>;
  /** Call only within `take`. */
  compute(shard: Shard): Promise<Report>;
  /** Aborted when nothing more may start. */
  draining: AbortSignal;
}

/** How many of a worker's threads a message uses. */
export function threadsUsed({ threads }: Shard, count: number): number {
  return Math.max(1, Math.min(threads, count));
}

/** The size of a report's contents, with those of the other cells in its batch. */
export function bytesIn({ summary, layout, result, followers = [] }: Report): number {
  const own = (summary?.length ?? 0) + (layout?.length ?? 0) + (result?.length ?? 0);
  return followers.reduce((sum, other) => sum + bytesIn(other), own);
}

/**
 * Runs a message, or as much of it as it can: the coordinator sends out again whatever the report lacks. It rejects if
 * there is nothing to report.
 */
export function shareOut(shard: Shard, threads: Threads, merge: typeof merged = merged): Promise<Report> {
  if (shard.wantsResult) return runBatch(shard, threads);
  return shard.threads > 1 ? runPieces(shard, threads, merge) : threads.take(() => threads.compute(shard));
}

/** Waits for them all, so that none is left running, and rejects only if the first does. */
async function onEachThread(shard: Shard, threads: Threads, work: (index: number) => Promise<void>): Promise<void> {
  const length = threadsUsed(shard, threads.count);
  const [first] = await Promise.allSettled(Array.from({ length }, (_, index) => threads.take(() => work(index))));
  if (first.status === "rejected") throw first.reason;
}

/** Each thread takes the batch's next cell, for as long as its cells give results and it has time. */
async function runBatch(first: Shard, threads: Threads): Promise<Report> {
  const cells = [first, ...first.followers.map((other) => Object.assign(other, { work: first.work }))];
  const reports: Report[] = [];
  let [next, bytes] = [0, 0];
  await onEachThread(first, threads, async () => {
    for (let seconds = 0; next < cells.length && seconds <= first.timeLimit && bytes <= MAX_BYTES.results;) {
      if (next > 0 && threads.draining.aborted) return;
      const report = await threads.compute(cells[next++]);
      bytes += bytesIn(report);
      seconds += report.seconds ?? 0;
      if (report.id?.cell === first.id.cell) reports.unshift(report);
      else if (bytes <= MAX_BYTES.report) reports.push(report);
      if (!report.result?.length) return;
    }
  });
  return Object.assign(reports[0], { followers: reports.slice(1) });
}

function pieceOf(shard: Shard, index: number): Shard {
  const piece = Shard.decode(Shard.encode(shard));
  const { start, end } = shard.id;
  const edge = (pieces: number): number => start + Math.ceil(((end - start) * pieces) / shard.threads);
  Object.assign(piece.id, { start: edge(index), end: edge(index + 1) });
  return Object.assign(piece, { wantsLayout: true });
}

/**
 * Each thread runs an equal piece of the range. If some pieces fail, the others are still reported: the gap then goes
 * out as a smaller shard, which takes the blame if it fails again.
 */
async function runPieces(shard: Shard, threads: Threads, merge: typeof merged): Promise<Report> {
  const reports: Report[] = [];
  let failed = false;
  await onEachThread(shard, threads, async (index) => {
    if (index > 0 && (failed || threads.draining.aborted)) return;
    reports[index] = await threads.compute(pieceOf(shard, index));
    if (reports[index].error) failed = true;
  });
  const summaries = reports.filter(({ error }) => !error);
  const failure = reports.find((report) => report?.errorIsFinal) ?? (summaries.length === 0 && reports[0]);
  if (failure) return { id: shard.id, error: failure.error, errorIsFinal: failure.errorIsFinal };
  return { id: shard.id, threads: shard.threads, ...(await merge(summaries, shard)) };
}

/** Merges in order, so that the same pieces always give the same bytes. */
export async function merged(pieces: Report[], { wantsLayout }: Shard): Promise<Report> {
  const layout = pieces[0].layout as Uint8Array;
  const summary = new Summary(Layout.decode(layout));
  let seconds = 0;
  for (const piece of pieces) {
    if (piece !== pieces[0] && summary.bytes + bytesIn(piece) > MAX_BYTES.report) break;
    summary.absorb(SummaryMessage.decode(piece.summary as Uint8Array));
    seconds += piece.seconds ?? 0;
    // Meanwhile, threads need their next shards and the coordinator its heartbeats.
    await nextTurn();
  }
  return { summary: SummaryMessage.encode(summary.toMessage()), layout: wantsLayout ? layout : undefined, seconds };
}
