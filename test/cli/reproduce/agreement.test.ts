import seedrandom from "seedrandom";
import { expect, test } from "vitest";
import { agreement, fisherExact, isTestable, roundingOf } from "../../../cli/reproduce/agreement.js";
import { quantileError, wilsonInterval } from "../../../shared/summary/measures.js";
import { orderedValues, quantile } from "../../../shared/summary/quantiles/ordered.js";
import { row } from "../report/fixtures.js";

const ours = (value: number, mcse: number, n: number) => row({}, "ols", "bias", value, { mcse, n });
const share = (hits: number, n: number) =>
  row({}, "ols", "coverage", hits / n, { n, mcse: 0, interval: wilsonInterval(hits, n) });

test("the last printed digit gives the rounding", () => {
  expect(["0.3300", "-7", "1.5e-3"].map(roundingOf)).toEqual([0.00005, 0.5, 0.00005].map((x) => expect.closeTo(x, 12)));
  expect(agreement({ printed: "11.07" }, ours(11.0705, 0, 10))?.pValue).toBe(1);
  expect(agreement({ printed: "11.08" }, ours(11.0705, 0, 10))?.pValue).toBe(0);
});

test("the gap allows for the paper's own error", () => {
  // Its error is 0.001 × √(99,000 / 1,000), so that the difference's is 0.01.
  const found = agreement({ printed: "0.50000000", replications: 1000 }, ours(0.53, 0.001, 99_000));
  expect(found?.gap).toBeCloseTo(3, 4);
  expect(found?.pValue).toBeCloseTo(0.0027, 4);
});

test("Fisher's test gives the hypergeometric tail", () => {
  // Fisher's tea tasting: three cups or more out of four have probability 17/70.
  expect(fisherExact(3, 4, 1, 4)).toBeCloseTo(34 / 70, 12);
  expect(fisherExact(0, 10, 10, 10)).toBeCloseTo(2 / 184_756, 12);
});

test("shares at 0 and 1 are compared as counts", () => {
  expect(agreement({ printed: "0.9990", replications: 1000 }, share(10_000, 10_000))?.pValue).toBeCloseTo(2 / 11, 9);
  expect(agreement({ printed: "0.9500", replications: 1000 }, share(1000, 1000))?.pValue).toBeLessThan(1e-12);
});

test("a run too short for its MCSE is not tested", () => {
  const q95 = (n: number) => row({}, "joint", "q95", 6, { n, quantiles: "exact" });
  expect([q95(100), q95(200), ours(1, 0.1, 30), ours(1, 0, 30), share(3, 3)].map(isTestable)).toEqual([
    false,
    true,
    false,
    true,
    true,
  ]);
});

test("at the shortest testable run, a correct tail quantile is missed at most as often as the level allows", () => {
  const random = seedrandom("agreement");
  const draws = (count: number) => orderedValues(new Float64Array(count).map(() => -2 * Math.log(random())));
  const trials = 3000;
  let misses = 0;
  for (let trial = 0; trial < trials; trial++) {
    const [mine, printed] = [draws(200), quantile(draws(500), 0.95).toFixed(2)];
    const figure = row({}, "joint", "q95", quantile(mine, 0.95), {
      mcse: quantileError(mine, 0.95),
      n: 200,
      quantiles: "exact",
    });
    if (agreement({ printed, replications: 500 }, figure)!.pValue < 0.01) misses++;
  }
  // 1% of the trials and three binomial standard errors.
  expect(misses).toBeLessThan(30 + 3 * Math.sqrt(30));
});
