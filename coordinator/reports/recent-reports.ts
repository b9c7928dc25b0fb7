import { crc32 } from "node:zlib";
import { contentChecksum } from "../../shared/experiment/results/packed-result.js";
import { type ShardReport, SummaryMessage } from "../../shared/messages.js";
import { rangesIn } from "../../shared/summary/moments/moment-tree.js";
import { packedIn } from "./read-report.js";

const REMEMBERED = 50_000;

/** A shard that is cut again may be asked for another form, and one that runs out of time reports fewer replications. */
function formOf({ summary, result, threads }: ShardReport): string {
  if (result.length > 0) return "result";
  const { nodes, samples } = SummaryMessage.decode(summary);
  const ranges = rangesIn(nodes).map(({ start, end }) => `${start}-${end}`);
  return `${ranges} ${threads} ${samples.some(({ bins }) => bins.length > 0) ? "histograms" : "draws"}`;
}

function keyOf(report: ShardReport): string {
  const { experiment, cell, firstPass, start, end } = report.id;
  return `${experiment} ${cell} ${firstPass} ${start} ${end} ${formOf(report)}`;
}

function checksumOf(report: ShardReport): number {
  return report.result.length > 0 ? contentChecksum(packedIn(report)) : crc32(report.summary);
}

/** Checksums of the latest recorded reports. Two reports of the same replications in the same form must be the same bytes. */
export class RecentReports {
  private newer = new Map<string, number>();
  private older = new Map<string, number>();

  remember(report: ShardReport): void {
    if (this.newer.size >= REMEMBERED) [this.older, this.newer] = [this.newer, new Map<string, number>()];
    this.newer.set(keyOf(report), checksumOf(report));
  }

  /** True if the same replications were recorded from a report that differs from this one. */
  contradicts(report: ShardReport): boolean {
    try {
      const key = keyOf(report);
      const recorded = this.newer.get(key) ?? this.older.get(key);
      return recorded !== undefined && recorded !== checksumOf(report);
    } catch {
      return false;
    }
  }
}
