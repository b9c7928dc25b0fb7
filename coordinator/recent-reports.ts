import { crc32 } from "node:zlib";
import type { ShardReport } from "../shared/messages.js";
import { SummaryMessage } from "../shared/messages.js";

const REMEMBERED = 50_000;

/** Checksums of the latest recorded reports. Two reports of the same replications must be the same bytes. */
export class RecentReports {
  private newer = new Map<string, number>();
  private older = new Map<string, number>();

  private static keyOf({ id }: ShardReport, replications: number): string {
    return `${id.experiment} ${id.cell} ${id.firstPass} ${id.start} ${id.end} ${replications}`;
  }

  remember(report: ShardReport, replications: number): void {
    if (this.newer.size >= REMEMBERED) [this.older, this.newer] = [this.newer, new Map<string, number>()];
    this.newer.set(RecentReports.keyOf(report, replications), crc32(report.summary));
  }

  /** True if the same replications were recorded from a report that differs from this one. */
  contradicts(report: ShardReport): boolean {
    let replications: number;
    try {
      replications = SummaryMessage.decode(report.summary).nodes.reduce((sum, { size }) => sum + size, 0);
    } catch {
      return false;
    }
    const key = RecentReports.keyOf(report, replications);
    const recorded = this.newer.get(key) ?? this.older.get(key);
    return recorded !== undefined && recorded !== crc32(report.summary);
  }
}
