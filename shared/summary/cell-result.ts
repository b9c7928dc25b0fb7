// Follows a layout's recipes to turn a summary into rows.
import {
  type CellResult,
  type DistributionShape,
  Formula,
  type Measurement,
  type MethodLayout,
  type MethodResult,
  QuantileSource,
  type Recipe,
} from "../messages.js";
import { bcaEnd } from "./bca.js";
import * as notes from "./cell-notes.js";
import * as measures from "./measures.js";
import { effectiveDraws, type Moments, momentsOf } from "./moments/moments.js";
import { countAbove, firstIndex, type Ordered, orderStatistic, quantile } from "./quantiles/ordered.js";
import * as ratios from "./ratios.js";
import type { Summary } from "./summary.js";
import { missingMoment } from "./moments/tails.js";

const PLOTTED_BINS = 60;
const UNPLOTTED_TAIL = 0.001;

/** The MCSE of a k-th moment needs the 2k-th. */
const MOMENT_NEEDED: Partial<Record<Formula, number>> = {
  [Formula.FORMULA_MEAN]: 2,
  [Formula.FORMULA_SD]: 4,
  [Formula.FORMULA_MEAN_SQUARE]: 4,
  [Formula.FORMULA_ROOT_MEAN_SQUARE]: 4,
  [Formula.FORMULA_MEAN_WIDTH]: 2,
  [Formula.FORMULA_PRECISION_RATIO]: 4,
  [Formula.FORMULA_MEAN_SQUARE_RATIO]: 4,
  [Formula.FORMULA_ROOT_MEAN_SQUARE_OVER_SD]: 4,
};

/** These read two series that are drawn together. */
const OF_PAIRS = [...ratios.COMPARISON_FORMULAS, Formula.FORMULA_ROOT_MEAN_SQUARE_OVER_SD];

/** What one method's recipes read. */
interface Sources {
  good: number;
  counters: Uint32Array;
  moments(series: number): Moments;
  missingMoment(series: number): number;
  draws(series: number, absolute: boolean): Ordered;
}

interface Evaluation extends measures.Figure {
  interval?: [number, number];
  from?: Ordered;
  /** Of the quantile, where it is not the recipe's argument. */
  probability?: number;
}

function isUnbounded({ formula, source }: Recipe, { good, moments }: Sources): boolean {
  return formula === Formula.FORMULA_MEAN_WIDTH && moments(source).count < good;
}

function evaluate(recipe: Recipe, sources: Sources): Evaluation {
  const { formula, source, argument, absolute } = recipe;
  const { good, counters, moments, draws } = sources;
  switch (formula) {
    case Formula.FORMULA_CONSTANT:
      return { value: 0, mcse: 0 };
    case Formula.FORMULA_MEAN:
      return measures.mean(moments(source));
    case Formula.FORMULA_SD:
      return measures.standardDeviation(moments(source));
    case Formula.FORMULA_MEAN_SQUARE:
      return measures.meanSquare(moments(source), argument);
    case Formula.FORMULA_ROOT_MEAN_SQUARE:
      return measures.rootMeanSquare(moments(source), argument);
    case Formula.FORMULA_MEAN_WIDTH:
      return isUnbounded(recipe, sources) ? { value: Infinity, mcse: NaN } : measures.mean(moments(source));
    case Formula.FORMULA_PRECISION_RATIO:
      return ratios.precisionRatio(ratios.pairAt(moments, source));
    case Formula.FORMULA_MEAN_SQUARE_RATIO:
      return ratios.meanSquareRatio(ratios.pairAt(moments, source));
    case Formula.FORMULA_ROOT_MEAN_SQUARE_OVER_SD:
      return ratios.rootMeanSquareOverSd(ratios.pairAt(moments, source));
    case Formula.FORMULA_COVERAGE_OF_MEAN:
      return measures.coverageOfMean(draws(source, false), draws(source + 1, false), moments(recipe.secondSource));
    case Formula.FORMULA_SHARE:
    case Formula.FORMULA_BOOTSTRAP_P_VALUE: {
      const figureOf = formula === Formula.FORMULA_SHARE ? measures.share : measures.bootstrapPValue;
      return { ...figureOf(counters[source], good), interval: measures.wilsonInterval(counters[source], good) };
    }
    case Formula.FORMULA_QUANTILE:
    case Formula.FORMULA_ORDER_STATISTIC: {
      const from = draws(source, absolute);
      const pick = formula === Formula.FORMULA_QUANTILE ? quantile : orderStatistic;
      return { value: pick(from, argument), mcse: measures.quantileError(from, argument), from };
    }
    case Formula.FORMULA_BCA: {
      const from = draws(source, false);
      return { ...bcaEnd(from, counters[recipe.secondSource], recipe.acceleration, argument), from };
    }
    case Formula.FORMULA_QUANTILE_RANGE: {
      const from = draws(source, absolute);
      return { ...measures.quantileRange(from, argument), from };
    }
    case Formula.FORMULA_ADJUSTED_POWER: {
      const from = draws(source, absolute);
      return { ...measures.adjustedPower(from, draws(source + 1, absolute), argument), from };
    }
    case Formula.FORMULA_DISTRIBUTION:
    case Formula.FORMULA_UNSPECIFIED:
      throw new Error(`formula ${formula} does not make a row`);
  }
}

/** The draws that a row's MCSE rests on. A share has its Wilson interval, which holds however few they are. */
function drawsBehind({ formula, source, argument }: Recipe, sources: Sources, evaluation: Evaluation): number {
  const { from, probability = argument } = evaluation;
  if (from) return from.count * Math.min(probability, 1 - probability);
  if (OF_PAIRS.includes(formula)) {
    // One of the two may well be a constant, such as a known standard error.
    const varying = [source, source + 1].map(sources.moments).filter(({ m2 }) => m2 > 0);
    return varying.length > 0 ? Math.min(...varying.map(effectiveDraws)) : 0;
  }
  return MOMENT_NEEDED[formula] ? effectiveDraws(sources.moments(source)) : Infinity;
}

function hasHeavyTails({ formula, source, unstable, momentsKnown }: Recipe, sources: Sources): boolean {
  const needed = MOMENT_NEEDED[formula];
  if (unstable || momentsKnown || needed === undefined) return false;
  return (OF_PAIRS.includes(formula) ? [source, source + 1] : [source]).some(
    (it) => sources.missingMoment(it) <= needed,
  );
}

function measure(recipe: Recipe, sources: Sources, exhaustive: boolean): Measurement {
  const { quantity, measure, scale, shift, unstable, level } = recipe;
  const evaluation = evaluate(recipe, sources);
  const { value, mcse, interval, from } = evaluation;
  const source = from?.exact ? QuantileSource.QUANTILE_SOURCE_EXACT : QuantileSource.QUANTILE_SOURCE_HISTOGRAM;
  return {
    quantity,
    measure,
    value: shift + scale * value,
    mcse: exhaustive ? 0 : Math.abs(scale) * mcse,
    unstable,
    quantiles: from ? source : QuantileSource.QUANTILE_SOURCE_UNSPECIFIED,
    interval: interval && sources.good > 0 && !exhaustive ? interval : [],
    level,
    fewDraws: !exhaustive && drawsBehind(recipe, sources, evaluation) < measures.FEW_DRAWS,
    baselineFailed: OF_PAIRS.includes(recipe.formula) ? sources.good - sources.moments(recipe.source).count : 0,
  };
}

function shapeOf({ quantity, source, absolute, argument }: Recipe, sources: Sources): DistributionShape {
  const draws = sources.draws(source, absolute);
  const [lower, upper] = [quantile(draws, UNPLOTTED_TAIL), quantile(draws, 1 - UNPLOTTED_TAIL)];
  // Both ends are inside, since many discrete draws may equal either.
  function above(edge: number): number {
    if (edge === 0) return draws.count - firstIndex(draws.count, (rank) => draws.at(rank) >= lower);
    return countAbove(draws, edge === PLOTTED_BINS ? upper : lower + ((upper - lower) * edge) / PLOTTED_BINS);
  }
  const counts = Array.from({ length: PLOTTED_BINS }, (_, bin) => above(bin) - above(bin + 1));
  return { quantity, observed: argument, lower, upper, counts };
}

function methodResult(
  summary: Summary,
  total: Float64Array,
  { name, recipes, exhaustive }: MethodLayout,
  index: number,
): { result: MethodResult; warnings: string[] } {
  const { count: failed, reasons } = summary.failures[index];
  const sorted = new Map<string, Ordered>();
  const missing: number[] = [];
  const sources: Sources = {
    good: summary.replications - failed,
    counters: summary.counters,
    moments: (series) => momentsOf(total, series),
    missingMoment: (series) => (missing[series] ??= missingMoment(summary.extremes[series], momentsOf(total, series))),
    draws(series, absolute) {
      const key = `${series} ${absolute}`;
      const draws = sorted.get(key) ?? summary.samples[series].ordered(absolute);
      sorted.set(key, draws);
      return draws;
    },
  };
  const isShape = ({ formula }: Recipe): boolean => formula === Formula.FORMULA_DISTRIBUTION;
  const heavy = new Set(exhaustive ? [] : recipes.filter((recipe) => hasHeavyTails(recipe, sources)));
  const rowOf = (recipe: Recipe): Measurement => {
    const row = measure(recipe, sources, exhaustive);
    return heavy.has(recipe) ? { ...row, unstable: true } : row;
  };
  const result = {
    name,
    failed,
    failures: reasons.map(({ reason, count, firstReplication }) => ({ reason, count, replication: firstReplication })),
    measurements: recipes.filter((recipe) => !isShape(recipe)).map(rowOf),
    distributions: sources.good > 1 ? recipes.filter(isShape).map((recipe) => shapeOf(recipe, sources)) : [],
  };
  const warnings = heavy.size > 0 ? [notes.heavyTailsWarning(name, [...heavy])] : [];
  if (recipes.some((recipe) => isUnbounded(recipe, sources))) warnings.push(notes.unboundedNote(name));
  const bcaEnds = recipes.filter(({ formula }) => formula === Formula.FORMULA_BCA);
  const probabilities = bcaEnds.map((recipe) => evaluate(recipe, sources).probability ?? NaN);
  return { result, warnings: [...warnings, ...notes.bcaWarnings(name, probabilities, sources.good)] };
}

export function cellResult(cell: number, summary: Summary): CellResult {
  const total = summary.tree.total();
  const methods = summary.layout.methods.map((method, index) => methodResult(summary, total, method, index));
  return {
    cell,
    replications: summary.replications,
    methods: methods.map(({ result }) => result),
    notes: [
      ...summary.layout.notes,
      ...notes.interpreterNotes(summary),
      ...methods.flatMap(({ warnings }) => warnings),
    ],
  };
}

/** The rows so far of a cell that is to have `planned` replications, or of a part's share of that cell. */
export function unfinishedCellResult(cell: number, summary: Summary, planned: number): CellResult {
  const result = cellResult(cell, summary);
  const enumerated = result.methods.filter((_, index) => summary.layout.methods[index].exhaustive);
  if (summary.replications >= planned || enumerated.length === 0) return result;
  for (const row of enumerated.flatMap(({ measurements }) => measurements)) row.mcse = NaN;
  return { ...result, notes: [...result.notes, notes.UNFINISHED_ENUMERATION] };
}
