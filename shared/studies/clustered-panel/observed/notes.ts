// What `estimate` and `bootstrap` both say about a user's regression.
import { type EffectiveClusters, effectiveClusters } from "../../../estimators/clusters/cluster-covariance.js";
import type { Note } from "../../../study/study.js";
import { counted, listed, withCommas } from "../../../wording.js";
import type { PanelData } from "./data.js";
import type { PanelRegression } from "./regression.js";

/** With fewer clusters in the whole panel, every coefficient is warned of. */
const MIN_CLUSTERS = 5;
/** Four, with room for rounding. */
const MIN_EFFECTIVE_CLUSTERS = 3.95;

/** A small panel of like clusters can fall short of four by chance, so they must also be under half of those involved. */
function areTooFew({ involved, effective }: EffectiveClusters): boolean {
  return involved < MIN_EFFECTIVE_CLUSTERS || effective < Math.min(MIN_EFFECTIVE_CLUSTERS, involved / 2);
}

/** Lists columns of x, with several dummies of one column of words as one item. */
function listedRegressors({ x, dummyOf = [] }: PanelData, positions: readonly number[]): string {
  const items = positions.map((j) => {
    const count = positions.filter((other) => dummyOf[other] === dummyOf[j]).length;
    return dummyOf[j] && count > 1 ? `${withCommas(count)} dummies of ${dummyOf[j]}` : x.names[j];
  });
  return listed([...new Set(items)]);
}

/**
 * The columns of x that are fixed effects within clusters: dummies for a whole cluster, or for a word found in one
 * cluster only. Unless half of the clusters have one, they are more likely treatments.
 */
function clusterDummies({ x, dummyOf = [], sizes }: PanelData): number[] {
  let rows = 0;
  const ends = sizes.map((size) => (rows += size));
  const dummies = x.values.flatMap((values, j) => {
    const [first, last] = [values.findIndex(Boolean), values.findLastIndex(Boolean)];
    const cluster = ends.findIndex((end) => first < end);
    if (last >= ends[cluster]) return [];
    const isDummy =
      Boolean(dummyOf[j]) || (values.filter(Boolean).length === sizes[cluster] && new Set(values).size === 2);
    return isDummy ? [{ j, cluster }] : [];
  });
  const covered = new Set(dummies.map(({ cluster }) => cluster)).size;
  return covered >= Math.max(2, sizes.length / 2) ? dummies.map(({ j }) => j) : [];
}

function noteFewClusters(data: PanelData, { regressors, firstSlope }: PanelRegression, note: Note): void {
  const controls = clusterDummies(data);
  if (controls.length > 0) {
    note(
      `Fixed effects within single clusters have no reliable cluster standard errors or tests of their own: ` +
        `${listedRegressors(data, controls)}. --absorb keeps such effects out of the results.`,
    );
  }
  const counts = effectiveClusters(regressors).slice(firstSlope);
  const weak = counts.flatMap((count, j) =>
    (data.sizes.length < MIN_CLUSTERS || areTooFew(count)) && !controls.includes(j) ? [j] : [],
  );
  if (weak.length === 0) return;
  const effective = weak.map((j) => counts[j].effective);
  const range = [...new Set([Math.min(...effective).toFixed(1), Math.max(...effective).toFixed(1)])].join(" to ");
  note(
    `Warning: very few clusters determine the ${weak.length > 1 ? "coefficients" : "coefficient"} of ` +
      `${listedRegressors(data, weak)}: in effect ${range} of the ${withCommas(data.sizes.length)}. ` +
      "Cluster standard errors and wild bootstrap p-values are then unreliable. Use data in which more clusters " +
      "carry the variation, or finer clusters if their errors are independent, or test by randomisation inference.",
  );
}

export function noteRegression(data: PanelData, regression: PanelRegression, note: Note): void {
  const { effects, regressors } = regression;
  if (data.absorbed) {
    const { names } = data.absorbed;
    const sets = effects.map(({ inverseSizes }, k) => `${names[k]} (${counted(inverseSizes.length, "level")})`);
    note(
      `Absorbed the fixed effects of ${listed(sets)}. With the constant, they count as ` +
        `${counted(regressors.coefficients - data.x.names.length, "coefficient")} in the degrees of freedom.`,
    );
  }
  noteFewClusters(data, regression, note);
}

/** Why the quantities at these positions have no test. */
export function whyUntested(data: PanelData, { firstSlope, quantities }: PanelRegression, positions: number[]): string {
  const slopes = positions.filter((j) => j >= firstSlope).map((j) => j - firstSlope);
  const names = [positions[0] < firstSlope ? quantities[0] : "", listedRegressors(data, slopes)].filter(Boolean);
  return `${names.join(", ")}: each cluster's part is fitted exactly, so the cluster variance is zero.`;
}
