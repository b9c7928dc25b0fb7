import { expect, test } from "vitest";
import { resultOf } from "../support/cli.js";

const METHODS = ["iid", "cluster", "cr3", "pairs-t", "wild-t"];
const CLUSTERS = [5, 10, 20, 30];

/** Cameron, Gelbach and Miller, NBER Technical Working Paper 344, Tables 2 and 3, from 1,000 replications. */
const PUBLISHED = {
  homoskedastic: [
    [0.426, 0.195, 0.088, 0.081, 0.054],
    [0.479, 0.132, 0.084, 0.082, 0.062],
    [0.49, 0.093, 0.072, 0.073, 0.045],
    [0.472, 0.069, 0.057, 0.054, 0.045],
  ],
  heteroskedastic: [
    [0.302, 0.208, 0.138, 0.079, 0.053],
    [0.288, 0.118, 0.092, 0.067, 0.056],
    [0.295, 0.081, 0.07, 0.058, 0.048],
    [0.297, 0.068, 0.062, 0.053, 0.044],
  ],
};

/** An independent program's rates from 20,000 replications. It counts ties as mcgrid does. */
const INDEPENDENT = {
  homoskedastic: [
    [0.4698, 0.2112, 0.0977, 0.0925, 0.0162],
    [0.485, 0.135, 0.0859, 0.0901, 0.0572],
    [0.4913, 0.0922, 0.0683, 0.0721, 0.0503],
    [0.4903, 0.0766, 0.0634, 0.063, 0.0498],
  ],
  heteroskedastic: [
    [0.2741, 0.1903, 0.1283, 0.0731, 0.0137],
    [0.2849, 0.123, 0.091, 0.0686, 0.0512],
    [0.3049, 0.0921, 0.0736, 0.0622, 0.0503],
    [0.2984, 0.0775, 0.0671, 0.061, 0.0522],
  ],
};

test("rejection rates with few clusters are the published ones", async () => {
  const replications = 2000;
  const result = await resultOf(
    `run examples/few-clusters.ts --set G=${CLUSTERS} --set errors=homoskedastic,heteroskedastic --reps ${replications}`,
  );
  const rates = result.rows.filter(({ measure }) => measure === "rejection");
  expect(rates).toHaveLength(40);
  for (const { cell, method, value } of rates) {
    const { G, errors } = cell as { G: number; errors: keyof typeof PUBLISHED };
    const expectNear = (table: typeof PUBLISHED, theirs: number) => {
      const rate = table[errors][CLUSTERS.indexOf(G)][METHODS.indexOf(method)];
      const se = Math.sqrt(rate * (1 - rate) * (1 / replications + 1 / theirs));
      // Of 78 comparisons, one would pass 3 standard errors by chance in a fifth of all runs.
      expect.soft(Math.abs(value! - rate), `${method}, G = ${G}, ${errors}`).toBeLessThan(4 * se);
    };
    expectNear(INDEPENDENT, 20_000);
    // Rounding seems to have decided the paper's ties, which matter only here.
    if (method !== "wild-t" || G !== 5) expectNear(PUBLISHED, 1000);
  }
});
