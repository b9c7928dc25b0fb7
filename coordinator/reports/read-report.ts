import { crc32 } from "node:zlib";
import { messageOf } from "../../shared/errors.js";
import { packResult } from "../../shared/experiment/results/packed-result.js";
import { checkpointFrom } from "../../shared/experiment/results/precision.js";
import {
  CellResult,
  type Experiment,
  Layout,
  PackedResult,
  type ShardReport,
  SummaryMessage,
} from "../../shared/messages.js";
import type { Range } from "../../shared/summary/moments/moment-tree.js";
import { validateLayout, validateSummary } from "../../shared/summary/validate.js";

export class MalformedReport extends Error {
  override name = "MalformedReport";
}

function blamingReport<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new MalformedReport(`the report is malformed: ${messageOf(error)}`);
  }
}

/** Decodes and checks a report's summary. The report's own layout is used if the cell has none yet. */
export function summaryIn(
  { id, summary, layout: encodedLayout }: ShardReport,
  knownLayout: Layout | undefined,
  histogramsAllowed: boolean,
): { message: SummaryMessage; ranges: Range[] } {
  return blamingReport(() => {
    const layout = knownLayout ?? Layout.decode(encodedLayout);
    if (!knownLayout) validateLayout(layout);
    const message = SummaryMessage.decode(summary);
    const ranges = validateSummary(message, layout);
    if (ranges.some(({ start, end }) => start < id.start || end > id.end))
      throw new Error("it covers other replications than its shard");
    if (!histogramsAllowed && message.samples.some(({ bins }) => bins.length > 0))
      throw new Error("it has histograms in place of draws");
    return { message, ranges };
  });
}

/** A worker of an earlier version sends its rows unpacked. */
export function packedIn({ result }: ShardReport): PackedResult {
  const packed = PackedResult.decode(result);
  if (packed.gzipped.length > 0) return packed;
  const plain = CellResult.decode(result);
  if (plain.methods.length === 0) throw new Error("its result has no methods");
  return packResult(plain);
}

/** Checks the result that a report brings. Reading its rows would cost more than all else that is done for a cell. */
export function resultIn(report: ShardReport, experiment: Experiment): PackedResult {
  return blamingReport(() => {
    const result = packedIn(report);
    if (result.cell !== report.id.cell || result.replications !== checkpointFrom(result.replications, experiment))
      throw new Error("its result is not that of its cell");
    if (result.checksum !== crc32(result.gzipped) || !(Number.isInteger(result.failures) && result.failures >= 0))
      throw new Error("its result is damaged");
    return result;
  });
}
