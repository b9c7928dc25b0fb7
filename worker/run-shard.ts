import { InputError, messageOf } from "../shared/errors.js";
import type { Blobs } from "../shared/experiment/blobs.js";
import { studyOf } from "../shared/experiment/find-study.js";
import { workHash } from "../shared/experiment/hashing.js";
import { prepareCell, type PreparedCell } from "../shared/experiment/prepare-cell.js";
import { Layout, type Shard, type ShardReport, SummaryMessage } from "../shared/messages.js";
import { arenaMark, releaseTo } from "../shared/numerics/arena.js";
import type { Study } from "../shared/studies/define-study.js";
import { replicate } from "./replicate.js";

/** Draws that one report may carry, as 8-byte values or as histogram entries of 2 to 3 bytes, many of which coincide. */
const MOST_DRAWS = { values: 500_000, histograms: 16_000_000 };

/** The cell that this thread last worked on, whose design sits in the arena above `mark`. */
let current: { key: string; mark: number; cell?: PreparedCell } | undefined;

function preparedFor(study: Study, { id, work, cell, firstPassMeans }: Shard, blobs: Blobs): PreparedCell {
  const key = JSON.stringify([workHash(work), cell.settings, id.firstPass, firstPassMeans]);
  if (current?.key === key && current.cell) return current.cell;
  if (current) releaseTo(current.mark);
  current = { key, mark: arenaMark() };
  return (current.cell = prepareCell(study, work, cell, blobs, { firstPass: id.firstPass, firstPassMeans }));
}

/** Runs a shard, or as much of its start as its limits allow. Whatever goes wrong is in the report. */
export async function runShard(shard: Shard, blobs: Blobs): Promise<Partial<ShardReport>> {
  const { id, wantsHistograms, wantsLayout, timeLimit } = shard;
  try {
    const cell = preparedFor(await studyOf(shard.work, blobs), shard, blobs);
    const room = Math.ceil(MOST_DRAWS[wantsHistograms ? "histograms" : "values"] / cell.layout.quantileSeries);
    const began = performance.now();
    const stopAt = timeLimit > 0 ? began + 1000 * timeLimit : Infinity;
    const summary = replicate(
      cell,
      { start: id.start, end: Math.min(id.end, id.start + room) },
      { histograms: wantsHistograms, stopAt },
    );
    return {
      id,
      summary: SummaryMessage.encode(summary.toMessage()),
      layout: wantsLayout ? Layout.encode(cell.layout) : undefined,
      seconds: (performance.now() - began) / 1000,
    };
  } catch (error) {
    return { id, error: messageOf(error) || "an error without a message", errorIsFinal: error instanceof InputError };
  }
}
