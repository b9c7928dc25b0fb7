import { explainError } from "../../shared/study/loading/guard-study.js";
import { InputError, messageOf } from "../../shared/errors.js";
import type { Blobs } from "../../shared/experiment/plan/blobs.js";
import { studyOf } from "../../shared/experiment/plan/find-study.js";
import { workHash } from "../../shared/experiment/identity/hashing.js";
import { checkpointFrom, resultIfStopped } from "../../shared/experiment/results/precision.js";
import { prepareCell, type PreparedCell } from "../../shared/experiment/plan/prepare-cell.js";
import { CellResult, Layout, type Shard, type ShardReport, SummaryMessage } from "../../shared/messages.js";
import { arenaMark, releaseTo, withScratch } from "../../shared/numerics/arena.js";
import type { Study } from "../../shared/study/study.js";
import type { Summary } from "../../shared/summary/summary.js";
import { replicate } from "./replicate.js";

/**
 * Draws that one report may carry, as 8-byte values or as histogram entries of 2 to 3 bytes, many of which coincide.
 * Those behind a result are sent only if the time runs out.
 */
const MAX_DRAWS = { values: 500_000, histograms: 16_000_000, result: 4_000_000 };

/** Keeps the value that was last asked for, whose matrices sit in the arena above `mark`. */
class LastUsed<Value> {
  private kept: { key: string; mark: number; value?: Value } | undefined;

  /** `above` holds what was made later, and goes when this does. */
  constructor(private readonly above?: LastUsed<unknown>) {}

  private release(): void {
    this.above?.release();
    if (this.kept) releaseTo(this.kept.mark);
    this.kept = undefined;
  }

  async get(key: string, make: () => Value | Promise<Value>): Promise<Value> {
    if (this.kept?.key === key && this.kept.value) return this.kept.value;
    this.release();
    this.kept = { key, mark: arenaMark() };
    return (this.kept.value = await make());
  }
}

const lastCell = new LastUsed<PreparedCell>();
// A custom study may make matrices at its top level.
const lastStudy = new LastUsed<Study>(lastCell);

function prepareFor(study: Study, { id, work, cell, firstPassMeans }: Shard, blobs: Blobs): PreparedCell {
  return prepareCell(study, work, cell, blobs, { centring: id.firstPass, centringMeans: firstPassMeans });
}

/** Valid until the next call. */
export async function preparedFor(shard: Shard, blobs: Blobs): Promise<{ study: Study; cell: PreparedCell }> {
  const { id, work, firstPassMeans } = shard;
  const study = await lastStudy.get(work.bundle || work.study, () => studyOf(work, blobs));
  const key = JSON.stringify([workHash(work), shard.cell.settings, id.firstPass, firstPassMeans]);
  return { study, cell: await lastCell.get(key, () => prepareFor(study, shard, blobs)) };
}

/** The most replications that one report of the shard may cover. */
export function roomFor({ id, wantsHistograms, wantsResult }: Shard, quantileSeries: number): number {
  if (wantsResult && id.end * quantileSeries <= MAX_DRAWS.result) return id.end;
  return Math.ceil(MAX_DRAWS[wantsHistograms ? "histograms" : "values"] / quantileSeries);
}

/** Runs on from one checkpoint to the next until the cell stops. It gives nothing if time or room runs out first. */
function finishCell(cell: PreparedCell, shard: Shard, summary: Summary, stopAt: number): CellResult | undefined {
  const { id, work } = shard;
  const rule = shard.stopping ?? { replications: id.end, precision: [] };
  for (let reached = id.end; summary.replications === reached;) {
    if (reached > work.exactQuantileLimit) summary.useHistograms();
    const result = resultIfStopped(id.cell, summary, rule);
    if (result) return result;
    reached = checkpointFrom(reached + 1, rule);
    const histograms = reached > work.exactQuantileLimit;
    if (!histograms && reached * cell.layout.quantileSeries > MAX_DRAWS.result) break;
    replicate(cell, { start: summary.replications, end: reached }, { histograms, stopAt, summary });
  }
  return undefined;
}

function summarise(cell: PreparedCell, shard: Shard): Partial<ShardReport> {
  const { id, wantsHistograms, wantsLayout, wantsResult, stopping, timeLimit } = shard;
  const range = { start: id.start, end: Math.min(id.end, id.start + roomFor(shard, cell.layout.quantileSeries)) };
  const began = performance.now();
  const stopAt = timeLimit > 0 ? began + 1000 * timeLimit : Infinity;
  const summary = replicate(cell, range, { histograms: wantsHistograms, stopAt });
  const seconds = (): number => (performance.now() - began) / 1000;
  const reportOfSummary = (): Partial<ShardReport> => ({
    id,
    summary: SummaryMessage.encode(summary.toMessage()),
    layout: wantsLayout ? Layout.encode(cell.layout) : undefined,
    seconds: seconds(),
  });
  // The coordinator takes no summary past the shard's end, so one that may grow is encoded first.
  const firstCheckpoint = stopping ? reportOfSummary() : undefined;
  const result = wantsResult ? finishCell(cell, shard, summary, stopAt) : undefined;
  if (result) return { id, result: CellResult.encode(result), seconds: seconds() };
  return firstCheckpoint ?? reportOfSummary();
}

function failureOf({ id }: Shard, error: unknown, study?: Study): Partial<ShardReport> {
  const message = study ? explainError(study, error) : messageOf(error);
  return {
    id,
    error: message.toWellFormed() || "an error without a message",
    errorIsFinal: error instanceof InputError,
  };
}

/** Runs a shard, or as much of its start as its limits allow. Whatever goes wrong is in the report. */
export async function runShard(shard: Shard, blobs: Blobs): Promise<Partial<ShardReport>> {
  let prepared: { study: Study; cell: PreparedCell } | undefined;
  try {
    prepared = await preparedFor(shard, blobs);
    return summarise(prepared.cell, shard);
  } catch (error) {
    return failureOf(shard, error, prepared?.study);
  }
}

/** The same on a thread that has other uses for its arena, so that nothing is kept for the next shard. */
export function runShardOnce(study: Study, shard: Shard, blobs: Blobs): Partial<ShardReport> {
  try {
    return withScratch(() => summarise(prepareFor(study, shard, blobs), shard));
  } catch (error) {
    return failureOf(shard, error, study);
  }
}
