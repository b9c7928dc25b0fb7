// A ledger keeps summaries only, so the draws of a figure are computed again from their seeds.
import type { Recomputation } from "../../../client/replications/recompute.js";
import type { Plan } from "../../../shared/experiment/plan/plan.js";
import { groupBy, largest } from "../../../shared/lists.js";
import { type CellLabel, describeCell, type Result } from "../../../shared/result.js";
import { LISTED_NUMBERS, OPTIONAL_NUMBERS } from "../../../worker/compute/list-shard.js";
import { valuesOf } from "../../report/tables/cells.js";
import { isChosen } from "../../report/tables/choice.js";
import { methodLabel } from "../../report/tables/pivot.js";
import type { Request } from "../figure.js";
import type { Draws } from "./draws.js";

const FIELDS = [...LISTED_NUMBERS, ...OPTIONAL_NUMBERS];

export interface CellToDraw {
  /** Its place in the experiment. */
  index: number;
  title: string;
  /** The replications that the run has done, or `limit` if that is fewer. */
  count: number;
}

/** The cells that have rows in `result`. */
export function cellsToDraw({ experiment }: Plan, result: Result, limit: number): CellToDraw[] {
  const indices = new Map(experiment.cells.map(({ label }, index) => [JSON.stringify(JSON.parse(label)), index]));
  const varying = [...valuesOf(result)].filter(([, values]) => values.length > 1).map(([name]) => name);
  return [...groupBy(result.rows, ({ cell }) => cell)].map(([cell, rows]) => {
    const settings: CellLabel = { ...result.provenance.defaults, ...cell };
    const own = varying.filter((name) => name in settings).map((name) => [name, settings[name]]);
    const done = largest(rows, ({ n = 0, failed = 0 }) => n + failed);
    return {
      index: indices.get(JSON.stringify(cell)) ?? 0,
      title: varying.length > 0 ? describeCell(Object.fromEntries(own)) : "",
      count: Math.min(limit, done),
    };
  });
}

export async function drawsOf(
  recomputation: Recomputation,
  { index, title, count }: CellToDraw,
  { view, ours }: Result,
  { methods, quantities }: Request,
): Promise<Draws[]> {
  const isWanted = isChosen({ methods, quantities });
  const isFeatured = isChosen({ methods: methods ?? view.methods, quantities: quantities ?? view.quantities });
  let series: (Draws | undefined)[] | undefined;
  for await (const [, { labels, numbers, failures, optional }] of recomputation.listings(index, count)) {
    series ??= labels.map((label) => {
      const names = { ...label, measure: "" };
      if (!isWanted(names)) return undefined;
      const about = { cell: title, name: methodLabel(label.method, ours), isFeatured: isFeatured(names) };
      return {
        ...label,
        ...about,
        count,
        failed: 0,
        estimate: [],
        se: [],
        statistic: [],
        lower: [],
        upper: [],
        df: [],
      };
    });
    for (const [line, text] of numbers.entries()) {
      const draws = series[line % labels.length];
      if (draws && failures.has(line)) draws.failed++;
      else if (draws) append(draws, `${text},${optional.get(line) ?? ",,"}`);
    }
  }
  return (series ?? []).filter((draws) => draws !== undefined);
}

function append(draws: Draws, line: string): void {
  line.split(",").forEach((text, i) => {
    const field = FIELDS[i];
    if (text !== "" && field !== "truth") draws[field].push(Number(text));
    else if (field === "df" && draws.fixedDf) draws.df.push(draws.fixedDf);
  });
}
