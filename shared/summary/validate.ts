// Reports come over the network, and one that reached the ledger malformed would break every later restart.
import { Formula, type Layout, type QuantileSampleMessage, type Recipe, type SummaryMessage } from "../messages.js";
import { doublesOf } from "./doubles.js";
import { MAX_REASON_LENGTH, MAX_REASONS } from "./failure-tally.js";
import { drawsInBins, FIXED_DROPPED_BITS, MAX_FINE_BINS } from "./quantiles/histogram.js";
import { type Range, rangesIn } from "./moments/moment-tree.js";
import { MOMENT_FIELDS } from "./moments/moments.js";
import { SERIES_IN_PAIR } from "./ratios.js";
import { MAX_EXTREMES_A_SIDE } from "./summary.js";

export const MAX_SERIES = 100_000;

function demand(condition: boolean, fault: string): void {
  if (!condition) throw new Error(fault);
}

function sourcesFor({ formula, secondSource }: Recipe, layout: Layout): number {
  switch (formula) {
    case Formula.FORMULA_CONSTANT:
      return Infinity;
    case Formula.FORMULA_MEAN:
    case Formula.FORMULA_SD:
    case Formula.FORMULA_MEAN_SQUARE:
    case Formula.FORMULA_ROOT_MEAN_SQUARE:
    case Formula.FORMULA_MEAN_WIDTH:
      return layout.momentSeries;
    case Formula.FORMULA_PRECISION_RATIO:
    case Formula.FORMULA_MEAN_SQUARE_RATIO:
    case Formula.FORMULA_ROOT_MEAN_SQUARE_OVER_SD:
      return layout.momentSeries - SERIES_IN_PAIR + 1;
    case Formula.FORMULA_COVERAGE_OF_MEAN:
      return secondSource < layout.momentSeries ? layout.quantileSeries - 1 : 0;
    case Formula.FORMULA_BCA:
      return secondSource < layout.counters ? layout.quantileSeries : 0;
    case Formula.FORMULA_SHARE:
    case Formula.FORMULA_BOOTSTRAP_P_VALUE:
      return layout.counters;
    case Formula.FORMULA_QUANTILE:
    case Formula.FORMULA_ORDER_STATISTIC:
    case Formula.FORMULA_QUANTILE_RANGE:
    case Formula.FORMULA_DISTRIBUTION:
      return layout.quantileSeries;
    case Formula.FORMULA_ADJUSTED_POWER:
      return layout.quantileSeries - 1;
    case Formula.FORMULA_UNSPECIFIED:
    default:
      return 0;
  }
}

export function validateLayout(layout: Layout): void {
  demand(layout.methods.length > 0, "its layout has no methods");
  demand(layout.momentSeries + layout.quantileSeries + layout.counters <= MAX_SERIES, "its layout has too many series");
  for (const { recipes } of layout.methods) {
    demand(
      recipes.every((recipe) => recipe.source < sourcesFor(recipe, layout)),
      "a row of its layout has no source",
    );
  }
}

function drawsIn({ values, bins, fineEdges, fineCounts, fineDroppedBits }: QuantileSampleMessage): number {
  demand(values.length % 8 === 0, "a quantile sample is cut short");
  demand(values.length === 0 || bins.length === 0, "a quantile sample has both draws and a histogram");
  const binned = drawsInBins(bins);
  const fineBinsFit =
    fineEdges.length === 8 * fineCounts.length &&
    fineCounts.length <= MAX_FINE_BINS &&
    fineDroppedBits < FIXED_DROPPED_BITS &&
    !fineCounts.includes(0) &&
    !doublesOf(fineEdges).includes(NaN) &&
    fineCounts.reduce((sum, count) => sum + count, 0) === binned;
  demand(fineCounts.length === 0 || fineBinsFit, "a histogram's fine bins are malformed");
  return values.length / 8 + binned;
}

/** Checks that a shard's summary fits the layout, and returns the runs of replications that it covers, in order. */
export function validateSummary(
  { nodes, extremes, counters, samples, failures, warnings }: SummaryMessage,
  layout: Layout,
): Range[] {
  demand(nodes.length > 0, "it covers no replications");
  let [end, replications] = [0, 0];
  for (const node of nodes) {
    const powerOfTwo = node.size > 0 && (node.size & (node.size - 1)) === 0;
    demand(node.start >= end && powerOfTwo && node.start % node.size === 0, "its ranges are not aligned subtrees");
    demand(node.moments.length === layout.momentSeries * MOMENT_FIELDS * 8, "its moments do not fit the cell's layout");
    end = node.start + node.size;
    replications += node.size;
  }
  const fits =
    (extremes.length === layout.momentSeries || extremes.length === 0) &&
    extremes.every(({ length }) => length % 8 === 0 && length <= 16 * MAX_EXTREMES_A_SIDE) &&
    counters.length === layout.counters &&
    samples.length === layout.quantileSeries &&
    failures.length === layout.methods.length;
  demand(fits, "its series do not fit the cell's layout");
  const counts = [...counters, ...samples.map(drawsIn), ...failures.map(({ count }) => count)];
  demand(
    counts.every((count) => count <= replications),
    "it counts more than its replications",
  );
  for (const { reasons } of warnings ? [...failures, warnings] : failures) {
    demand(
      reasons.length <= MAX_REASONS && reasons.every(({ reason }) => reason.length <= MAX_REASON_LENGTH),
      "its failure reasons are too long",
    );
  }
  return rangesIn(nodes);
}
