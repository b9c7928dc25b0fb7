// Single replications, for the kinds that need more than a result's rows, and which of them a figure shows.
import { InputError } from "../../../shared/errors.js";
import { distinct, groupBy } from "../../../shared/lists.js";
import type { Ordered } from "../../../shared/summary/quantiles/ordered.js";
import { listed, withCommas } from "../../../shared/wording.js";
import type { Label } from "../../../worker/compute/labels.js";
import { percent } from "../drawing/axes.js";
import { type Key, keysOf } from "../drawing/pens.js";
import type { Request } from "../figure.js";
import { titleOf } from "./curves.js";

const DEFAULT_METHODS = 4;

/** One quantity of one method in one cell. */
export interface Draws extends Label {
  /** What tells its cell from the figure's others, such as "T=60". */
  cell: string;
  /** The method, as a legend names it. */
  name: string;
  /** Whether the study's own view of its results shows this method and quantity. */
  isFeatured: boolean;
  /** How many replications were computed, and in how many of those the method failed. */
  count: number;
  failed: number;
  /** The numbers of the other replications. A list is empty if the method has no such number. */
  estimate: number[];
  se: number[];
  statistic: number[];
  lower: number[];
  upper: number[];
  df: number[];
}

export const isEstimator = ({ kind }: Draws): boolean => kind === "estimator" || kind === "bootstrap-coefficients";

export function ordered(values: ArrayLike<number>): Ordered {
  const sorted = Float64Array.from(values).sort();
  return { count: sorted.length, exact: true, at: (rank) => sorted[rank] };
}

export interface Selection<Item> {
  /** Each has the series of one cell and quantity. */
  groups: { title: string; members: (Item & { draws: Draws; key: Key })[] }[];
  legend: Key[];
  notes: string[];
  hints: string[];
}

export interface Needs<Item> {
  /** What the kind draws of a series, or else why it cannot. */
  read(draws: Draws): Item | string;
  /** If a study has both estimators and tests, those that are drawn by default. */
  prefers?: "estimators" | "tests";
  /** Methods that agree in this in every panel would hide each other, and by default only the first is drawn. */
  signature?(item: Item): string;
  /** Series that differ in this do not belong on one axis. */
  scale?(item: Item): string;
}

function countNote(shown: Draws[]): string {
  const counts = distinct(shown, ({ count }) => count).sort((a, b) => a - b);
  const range = distinct([counts[0], counts[counts.length - 1]], withCommas).join(" to ");
  const failures = [...groupBy(shown, ({ name }) => name)].flatMap(([name, all]) => {
    const worst = Math.max(...all.map(({ failed, count }) => failed / count));
    return worst > 0 ? `${name} (${all.length > 1 ? "up to " : ""}${percent(worst, 2)})` : [];
  });
  const noun = shown[0].kind.startsWith("bootstrap") ? "bootstrap draws" : "replications";
  return `${range} ${noun}${failures.length > 0 ? `, less those that failed for ${failures.join(", ")}` : ""}.`;
}

export function select<Item extends object>(all: Draws[], request: Request, needs: Needs<Item>): Selection<Item> {
  const { read, prefers = "estimators", signature, scale } = needs;
  const reasons = new Map<string, string>();
  const usable = all.flatMap((draws) => {
    const item = draws.count - draws.failed < 2 ? "it has fewer than two good replications" : read(draws);
    if (typeof item === "string") reasons.set(draws.name, item);
    return typeof item === "string" ? [] : { ...item, draws };
  });
  const refusals = [...groupBy(reasons, ([, reason]) => reason)].map(
    ([reason, methods]) => `Cannot draw ${listed(methods.map(([name]) => name))}: ${reason}.`,
  );
  if (usable.length === 0) throw new InputError(refusals.join("\n") || "The chosen methods have no draws.");

  let kept = usable;
  const prefer = (test: (draws: Draws) => boolean): void => {
    if (kept.some(({ draws }) => test(draws))) kept = kept.filter(({ draws }) => test(draws));
  };
  if (!request.methods) {
    prefer(({ isFeatured }) => isFeatured);
    prefer((draws) => isEstimator(draws) === (prefers === "estimators"));
    const byMethod = [...groupBy(kept, ({ draws }) => draws.name)];
    const alike = groupBy(byMethod, ([name, items]) => (signature ? items.map(signature).join() : name));
    const first = [...alike.values()].slice(0, DEFAULT_METHODS).map(([[name]]) => name);
    prefer(({ name }) => first.includes(name));
  }
  const rank = ({ draws }: { draws: Draws }): number => request.methods?.indexOf(draws.method) ?? 0;
  const names = distinct(
    kept.toSorted((a, b) => rank(a) - rank(b)),
    ({ draws }) => draws.name,
  );
  const legend = keysOf(names);
  const keyed = legend.flatMap((key) =>
    kept.filter(({ draws }) => draws.name === key.label).map((it) => ({ ...it, key })),
  );
  const titleFor = ({ draws }: { draws: Draws }): string => titleOf(draws.quantity, [draws.cell]);
  const placeOf = (item: Item & { draws: Draws }): string =>
    [item.draws.cell, item.draws.quantity, isEstimator(item.draws), scale?.(item)].join("\0");
  const byPlace = groupBy(keyed, placeOf);
  const groups = distinct(kept, placeOf).map((place) => byPlace.get(place) ?? []);
  const others = distinct(
    usable.filter(({ draws }) => !names.includes(draws.name)),
    ({ draws }) => draws.method,
  );
  return {
    groups: groups.map((members) => ({ title: titleFor(members[0]), members })),
    legend,
    notes: [countNote(kept.map(({ draws }) => draws))],
    hints: [...refusals, ...(others.length > 0 ? [`Not drawn: ${listed(others)}. Choose with --show-methods.`] : [])],
  };
}
