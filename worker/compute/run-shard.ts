import { explainError } from "../../shared/study/loading/guard-study.js";
import { InputError, messageOf } from "../../shared/errors.js";
import type { Blobs } from "../../shared/experiment/plan/blobs.js";
import { studyOf } from "../../shared/experiment/plan/find-study.js";
import { workHash } from "../../shared/experiment/identity/hashing.js";
import { prepareCell, type PreparedCell } from "../../shared/experiment/plan/prepare-cell.js";
import { Layout, type Shard, type ShardReport, SummaryMessage } from "../../shared/messages.js";
import { arenaMark, releaseTo, withScratch } from "../../shared/numerics/arena.js";
import type { Study } from "../../shared/study/study.js";
import { replicate } from "./replicate.js";
import { finishWholeCell, fitsWhole } from "./whole-cells.js";

/** Draws that one report may carry, as 8-byte values or as histogram entries of 2 to 3 bytes, many of which coincide. */
const MAX_DRAWS = { values: 500_000, histograms: 16_000_000 };

/** Keeps the value that was last asked for, whose matrices sit in the arena above `mark`. */
class LastUsed<Value> {
  private kept: { key: string; mark: number; value?: Value } | undefined;

  /** `above` keeps a value that lies higher in the arena, so it is released whenever this one is. */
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

/** The study and the cell are valid until the next call. */
export async function preparedFor(shard: Shard, blobs: Blobs): Promise<{ study: Study; cell: PreparedCell }> {
  const { id, work, firstPassMeans } = shard;
  const study = await lastStudy.get((work.bundle || work.study) + work.environment, () => studyOf(work, blobs));
  const key = JSON.stringify([workHash(work), shard.cell.settings, id.firstPass, firstPassMeans]);
  return { study, cell: await lastCell.get(key, () => prepareFor(study, shard, blobs)) };
}

/** The most replications that one report of the shard may cover. */
export function roomFor(shard: Shard, quantileSeries: number): number {
  if (fitsWhole(shard, quantileSeries)) return shard.id.end;
  return Math.ceil(MAX_DRAWS[shard.wantsHistograms ? "histograms" : "values"] / quantileSeries);
}

function summarise(cell: PreparedCell, shard: Shard): Partial<ShardReport> {
  const { id, wantsHistograms, wantsLayout, wantsResult, timeLimit } = shard;
  const range = { start: id.start, end: Math.min(id.end, id.start + roomFor(shard, cell.layout.quantileSeries)) };
  const began = performance.now();
  const stopAt = timeLimit > 0 ? began + 1000 * timeLimit : Infinity;
  const summary = replicate(cell, range, { histograms: wantsHistograms, stopAt });
  const seconds = (): number => (performance.now() - began) / 1000;
  const reportSummary = (): Partial<ShardReport> => ({
    id,
    summary: SummaryMessage.encode(summary.toMessage()),
    layout: wantsLayout ? Layout.encode(cell.layout) : undefined,
    seconds: seconds(),
  });
  return wantsResult ? finishWholeCell(cell, shard, { summary, stopAt, seconds, reportSummary }) : reportSummary();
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
