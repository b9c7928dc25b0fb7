// A user's returns and two sets of factors, read and checked for `estimate` and `bootstrap`.
import type { Columns } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { differenceRank } from "../../estimators/model-pairs/general-factors.js";
import { Matrix, withScratch } from "../../numerics/index.js";
import { counted, listed } from "../../wording.js";
import { refuseCollinear } from "../common/collinearity.js";
import type { LoadContext, Note } from "../../study/study.js";
import { requireLagsBelow, whatNeedsConsecutiveDates } from "../common/lags.js";
import { names } from "../../study/parameters.js";
import { EXAMPLE_FILES, refuseCollinearAssets } from "../common/returns-data.js";
import { isNested, type Shape } from "./comparison.js";

export const versus = names({ description: "the second model's factors; --use names the first model's" });

export const EXAMPLE = `${EXAMPLE_FILES} --use Mkt-RF --versus Mkt-RF,SMB,HML`;

export interface Observed extends Shape {
  returns: Columns;
  /** Each factor once, in the order of `Overlap`. */
  factors: Columns;
  /** Each model's factors, in the user's order. */
  use: string[];
  versus: string[];
}

function mergeFactors(first: Columns, second: Columns): Pick<Observed, "factors" | "overlap"> {
  const repeated = second.names.find((name, j) => second.names.indexOf(name) < j);
  if (repeated !== undefined) throw new InputError(`--versus names ${repeated} twice. Name each factor once.`);
  const onlyFirst = first.names.filter((name) => !second.names.includes(name));
  const common = first.names.filter((name) => second.names.includes(name));
  const onlySecond = second.names.filter((name) => !first.names.includes(name));
  if (onlySecond.length === 0) {
    throw new InputError(
      `--versus (${listed(second.names)}) adds no factor to --use (${listed(first.names)}). ` +
        "Name the smaller model in --use and the other in --versus.",
    );
  }
  const merged = [...onlyFirst, ...common, ...onlySecond];
  const valuesOf = (name: string): number[] =>
    first.values[first.names.indexOf(name)] ?? second.values[second.names.indexOf(name)];
  return {
    factors: { names: merged, values: merged.map(valuesOf) },
    overlap: { onlyFirst: onlyFirst.length, common: common.length, onlySecond: onlySecond.length },
  };
}

function refuseTooSmall({ T, N, lags, general, overlap, factors, use, versus }: Observed): void {
  const needed = N + factors.names.length;
  if (T <= needed) {
    throw new InputError(
      `T = ${T} is too short for ${counted(N, "asset")} and ${counted(factors.names.length, "factor")} ` +
        `(it needs T > ${needed}). Use a longer sample, or fewer --assets.`,
    );
  }
  requireLagsBelow(T, lags);
  if (general !== "none" && (N < Math.max(use.length, versus.length) || differenceRank(N, overlap) < 1)) {
    throw new InputError(
      `${counted(N, "asset")} cannot compare general models of ${use.length} and ${versus.length} factors: it needs ` +
        "at least as many assets as either model has factors, and more than one of them has. Add assets.",
    );
  }
}

function refuseCollinearData({ returns, factors, overlap, general }: Observed): void {
  refuseCollinear(Matrix.fromColumns(factors.values), factors.names, "Remove it from --use and --versus.");
  // An asset made of factors that both models have differs by exactly zero, which only general factors allow for.
  const shared = <Item>(items: Item[]): Item[] =>
    general === "none" ? items.slice(overlap.onlyFirst, overlap.onlyFirst + overlap.common) : [];
  refuseCollinearAssets(returns, { names: shared(factors.names), values: shared(factors.values) });
}

/** Subtracting a bill rate from a raw return leaves errors of about this size, as a share of the largest value. */
const ROUNDING = 1e-12;

/** For each asset, the position of the factor that it repeats, or -1. */
export function factorsRepeated({ returns, factors }: Pick<Observed, "returns" | "factors">): number[] {
  const slack = factors.values.map((values) => ROUNDING * values.reduce((a, b) => Math.max(a, Math.abs(b)), 0));
  return returns.values.map((asset) =>
    factors.values.findIndex((factor, j) => factor.every((value, t) => Math.abs(value - asset[t]) <= slack[j])),
  );
}

/** Footnote 2 adds the factors to the assets. Both alphas of a common factor are zero, so it has nothing to test. */
function testAssets(observed: Observed, addsFactors: boolean, note: Note): Columns {
  const { returns, factors, overlap, general } = observed;
  const repeated = factorsRepeated(observed);
  const assets = returns.names.map((name, i) => ({ name, values: returns.values[i], factor: repeated[i] }));
  for (const [factor, name] of addsFactors ? factors.names.entries() : []) {
    if (repeated.includes(factor)) continue;
    assets.push({
      name: returns.names.includes(name) ? `${name} (factor)` : name,
      values: factors.values[factor],
      factor,
    });
  }
  const isTied = ({ factor }: { factor: number }): boolean =>
    general === "none" && factor >= overlap.onlyFirst && factor < overlap.onlyFirst + overlap.common;
  const [tied, kept] = [assets.filter(isTied), assets.filter((asset) => !isTied(asset))];
  if (kept.length === 0) throw new InputError("Every asset is a factor of both models. Add other assets.");
  if (tied.length > 0) {
    const names = listed(tied.map(({ name }) => name));
    note(`Left out of the assets: ${names}. Both models have that factor, and give it an alpha of zero.`);
  }
  return { names: kept.map(({ name }) => name), values: kept.map(({ values }) => values) };
}

export async function readObserved(
  { source, note }: LoadContext,
  {
    versus,
    lags,
    general,
    "factors-as-assets": addsFactors = false,
  }: Pick<Observed, "versus" | "lags" | "general"> & { "factors-as-assets"?: boolean },
  usesBlocks?: boolean,
): Promise<Observed> {
  const needsConsecutiveDates = whatNeedsConsecutiveDates(lags, usesBlocks);
  const { dates, returns, factors, extra } = await source.returns({ alsoNeeds: versus, needsConsecutiveDates });
  // The order of these fields is part of a bootstrap's random key.
  const given: Observed = {
    T: dates.length,
    N: returns.names.length,
    lags,
    general,
    returns,
    ...mergeFactors(factors, extra),
    use: factors.names,
    versus: extra.names,
  };
  const assets = testAssets(given, addsFactors, note);
  const observed: Observed = { ...given, returns: assets, N: assets.names.length };
  refuseTooSmall(observed);
  withScratch(() => refuseCollinearData(observed));
  return observed;
}

/** Rounding to two decimals leaves a mean of up to this share of a factor that varies by one percent. */
const ROUNDED_MEAN = 0.005;

function isDemeaned(values: number[]): boolean {
  const sum = values.reduce((total, value) => total + value, 0);
  const squares = values.reduce((total, value) => total + value * value, 0);
  return Math.abs(sum) < ROUNDED_MEAN * Math.sqrt(values.length * squares);
}

const DEMEANED =
  "Warning: every factor has a mean of zero, so both models' alphas are the mean returns, and cannot differ. " +
  "Give the factors as excess returns, not demeaned, or use `estimate` with --general.";

export function noteModels({ use, versus, overlap, lags, general, factors }: Observed, note: Note): void {
  const relation = isNested(overlap) ? "nested" : "not nested";
  const covariance = lags === 0 ? "White's (no lags)" : `Newey and West's, with ${counted(lags, "lag")}`;
  note(`Models: (${listed(use)}) against (${listed(versus)}), ${relation}. Covariances are ${covariance}.`);
  if (general === "none" && factors.values.every(isDemeaned)) note(DEMEANED);
}
