import { messageOf } from "../../shared/errors.js";
import { checkpointFrom } from "../../shared/experiment/results/precision.js";
import { CellResult, type Experiment, Layout, type ShardReport, SummaryMessage } from "../../shared/messages.js";
import type { Range } from "../../shared/summary/moment-tree.js";
import { validateLayout, validateResult, validateSummary } from "../../shared/summary/validate.js";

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

/** Decodes and checks the result that a report brings. */
export function resultIn({ id, result }: ShardReport, experiment: Experiment): CellResult {
  return blamingReport(() => {
    const decoded = CellResult.decode(result);
    return validateResult(decoded, id.cell, checkpointFrom(decoded.replications, experiment));
  });
}
