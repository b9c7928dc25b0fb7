// What --dry-run prints.
import type { Forecast } from "../../client/replications/dry-run.js";
import { describeCell } from "../../shared/result.js";
import { counted, withCommas } from "../../shared/wording.js";
import { padded, visible, widthOf } from "../report/plain-text.js";
import { duration } from "./progress-bar.js";

const MAX_CELLS_SHOWN = 50;

export function* forecastLines(
  { study, cells, replications, coreHours }: Forecast,
  { isLimit, threads }: { isLimit: boolean; threads: number },
): Iterable<string> {
  const each = replications / cells.length;
  const shown = cells.slice(0, MAX_CELLS_SHOWN).map(({ cell, secondsPerReplication: cost }) => ({
    name: visible(describeCell(cell)),
    time: cost === null ? "" : duration(cost * each),
  }));
  const width = Math.max(...shown.map(({ name }) => widthOf(name)));
  const line = (name: string, count: string, time: string): string =>
    `${padded(name, width)}  ${count.padStart(13)}  ${time.padStart(11)}`.trimEnd();
  yield line("cell", "replications", "on one core");
  for (const { name, time } of shown) yield line(name, withCommas(each), time);
  if (cells.length > shown.length) yield `and ${withCommas(cells.length - shown.length)} more`;

  const atMost = isLimit ? "at most " : "";
  const timed = cells.filter(({ secondsPerReplication }) => secondsPerReplication !== null).length;
  const hours = coreHours.toLocaleString("en-US", { maximumSignificantDigits: 2 });
  yield "";
  yield `${visible(study)}: ${counted(cells.length, "cell")}, ${atMost}${counted(replications, "replication")}.`;
  yield `Estimated cost: ${atMost}${hours} core-hours, or ${duration((3600 * coreHours) / threads)} on ${counted(threads, "thread")}.`;
  yield `That is from timing ${counted(timed, "cell")} on this machine, and counts no stored results. Nothing was written.`;
}
