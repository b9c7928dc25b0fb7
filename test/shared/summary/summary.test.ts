import fc from "fast-check";
import { expect, test } from "vitest";
import { Formula, Layout, SummaryMessage } from "../../../shared/messages.js";
import { recipe } from "../../../shared/study/methods/layout-builder.js";
import { cellResult } from "../../../shared/summary/cell-result.js";
import { addFailure, addFailures, MAX_REASONS } from "../../../shared/summary/failure-tally.js";
import { drawsInBins, Histogram } from "../../../shared/summary/quantiles/histogram.js";
import { bootstrapPValue, quantileError, wilsonInterval } from "../../../shared/summary/measures.js";
import { momentsOf } from "../../../shared/summary/moments/moments.js";
import { orderedValues, orderStatistic, quantile } from "../../../shared/summary/quantiles/ordered.js";
import { Summary } from "../../../shared/summary/summary.js";
import { validateSummary } from "../../../shared/summary/validate.js";
import { meanOf, randomFor } from "../../support/numerics.js";

const LAYOUT: Layout = { momentSeries: 1, quantileSeries: 1, counters: 0, methods: [], notes: [] };

function summaryOf(values: number[], start = 0, end = values.length, histograms = false) {
  const summary = new Summary(LAYOUT);
  if (histograms) summary.useHistograms();
  for (let r = start; r < end; r++) summary.append(r, Float64Array.of(values[r]), Float64Array.of(values[r]));
  return summary;
}

test("merged moments equal two-pass ones, with missing values and a large mean", () => {
  const random = randomFor("moments");
  const values = Array.from({ length: 1234 }, (_, r) =>
    r % 7 === 3 || (r >= 64 && r < 200) ? NaN : 1e6 + random.chiSquare(2),
  );
  const present = values.filter((value) => !Number.isNaN(value));
  const central = (power: number) =>
    meanOf(present.map((value) => (value - 1e6 - meanOf(present.map((x) => x - 1e6))) ** power));
  const moments = momentsOf(summaryOf(values).tree.total(), 0);
  expect(moments.count).toBe(present.length);
  expect(moments.mean).toBeCloseTo(meanOf(present), 7);
  for (const power of [2, 3, 4] as const) expect(moments[`m${power}`] / central(power)).toBeCloseTo(1, 8);
});

test("any cut into shards, merged in any order, gives the same bits", () => {
  const random = randomFor("cuts");
  const values = Array.from({ length: 300 }, () => (random.uniform() < 0.1 ? NaN : random.studentT(2)));
  const shards = fc.uniqueArray(fc.integer({ min: 1, max: 299 }), { maxLength: 30 }).chain((cuts) => {
    const ends = [0, ...cuts.sort((a, b) => a - b), 300];
    return fc.shuffledSubarray(
      ends.slice(1).map((end, i) => [ends[i], end]),
      { minLength: ends.length - 1 },
    );
  });
  const figures = (summary: Summary) => [
    ...summary.tree.total(),
    ...[0.01, 0.5, 0.9].map((p) => quantile(summary.samples[0].ordered(false), p)),
  ];
  fc.assert(
    fc.property(shards, fc.boolean(), (ranges, histograms) => {
      const merged = new Summary(LAYOUT);
      // With histograms, only the later shards have them, as when a run is extended past the limit.
      for (const [start, end] of ranges) {
        const shard = summaryOf(values, start, end, histograms && end > 150);
        merged.absorb(SummaryMessage.decode(SummaryMessage.encode(shard.toMessage())));
      }
      expect(figures(merged)).toEqual(figures(summaryOf(values, 0, 300, histograms)));
    }),
  );
});

test("every rank is that of a full sort, with ties, signed zeros, infinities and any scale", () => {
  const value = fc.oneof(
    fc.double({ noNaN: true }),
    fc.double({ min: -3, max: 3, noNaN: true }),
    fc.constantFrom(0, -0, 1),
  );
  const tame = fc.integer({ min: -50, max: 50 });
  const series = fc.oneof(
    ...[value, tame, fc.constant(2)].map((kind) => fc.array(kind, { maxLength: 300, size: "max" })),
  );
  fc.assert(
    fc.property(series, series, (first, second) => {
      const values = Float64Array.from([...first, ...second]);
      const { count, at } = orderedValues(values);
      expect(Array.from({ length: count }, (_, rank) => at(rank))).toEqual([...values.sort()]);
    }),
  );
});

test("quantiles follow R's types 7 and 1", () => {
  // quantile(c(15, 20, 35, 40, 50), c(0, .4, .95, 1), type = 7), and type = 1
  const draws = orderedValues(Float64Array.of(40, 15, 50, 20, 35));
  expect([0, 0.4, 0.95, 1].map((p) => Number(quantile(draws, p).toFixed(9)))).toEqual([15, 29, 48, 50]);
  expect([0, 0.4, 0.95, 1].map((p) => orderStatistic(draws, p))).toEqual([15, 20, 50, 50]);
  expect(orderStatistic(orderedValues(Float64Array.from({ length: 100 }, (_, i) => i + 1)), 0.07)).toBe(7);
});

test.each([
  ["normal", (z: number) => z],
  ["tiny and skewed", (z: number) => 1e-12 * Math.exp(3 * z)],
  ["huge and negative", (z: number) => -1e9 * (5 + z * z)],
  ["whole numbers", (z: number) => Math.round(2 * z)],
])("a histogram's quantiles are within their stated error of the exact ones: %s", (_, transform) => {
  const values = Float64Array.from(randomFor("histogram").normals(100_000).toArray(), transform);
  const histogram = new Histogram();
  values.forEach((value) => histogram.add(value));
  for (const [binned, exact] of [
    [histogram.ordered(), orderedValues(values)],
    [histogram.folded().ordered(), orderedValues(values.map(Math.abs))],
  ]) {
    for (const p of [0.0001, 0.01, 0.1, 0.25, 0.5, 0.75, 0.95, 0.99, 0.9999]) {
      const allowed = Math.max(quantileError(exact, p) / 10, 0.0005 * Math.abs(quantile(exact, p)));
      expect(Math.abs(quantile(binned, p) - quantile(exact, p))).toBeLessThanOrEqual(allowed);
    }
  }
});

const AWKWARD: [string, (z: number) => number][] = [
  ["far from zero", (z) => 2000 + 0.1 * z],
  ["far below zero, with a tiny spread", (z) => -1e9 + 1e-3 * z],
  ["in two narrow clusters", (z) => (z < 0.3 ? 5 : 1000) + 1e-6 * z],
  ["narrow, with outliers", (z) => (Math.abs(z) > 3.5 ? 100 * z : 7 + 1e-5 * z)],
  ["discrete", (z) => Math.round(2 * z) / 10],
  ["ordinary", (z) => z],
];

test.each(AWKWARD)("a histogram adds little to a quantile's error, and owns up to it: %s", (_, transform) => {
  const values = Float64Array.from(randomFor("fine").normals(30_000).toArray(), transform);
  const [binned, exact] = [true, false].map((histograms) => summaryOf([...values], 0, values.length, histograms));
  for (const absolute of [false, true]) {
    const [fromBins, fromDraws] = [binned, exact].map(({ samples }) => samples[0].ordered(absolute));
    for (const p of [0.01, 0.25, 0.5, 0.95]) {
      const error = quantileError(fromDraws, p);
      expect(Math.abs(quantile(fromBins, p) - quantile(fromDraws, p))).toBeLessThanOrEqual(error / 4);
      expect(Math.abs(quantileError(fromBins, p) - error)).toBeLessThanOrEqual(error / 5);
    }
  }
});

test("a value that many draws share, among others that fill the bins, has the error of its bin", () => {
  const values = randomFor("atom").normals(30_000).toArray();
  const capped = values.map((z) => Math.min(z, 1));
  const draws = summaryOf(capped, 0, capped.length, true).samples[0].ordered(false);
  const missedBy = Math.abs(quantile(draws, 0.99) - 1);
  expect(missedBy).toBeGreaterThan(1e-4);
  expect(missedBy).toBeLessThan(2 * quantileError(draws, 0.99));
});

test.each(AWKWARD)("fine bins and extremes are bounded, and the same however the draws are cut: %s", (_, transform) => {
  const values = randomFor("fine cuts").normals(20_000).toArray().map(transform);
  const merged = new Summary(LAYOUT);
  for (const [start, end] of [
    [19_000, 19_900],
    [0, 7],
    [7, 15_000],
    [19_900, 20_000],
    [15_000, 19_000],
  ]) {
    const shard = SummaryMessage.decode(SummaryMessage.encode(summaryOf(values, start, end, end > 7).toMessage()));
    expect(validateSummary(shard, LAYOUT)).toEqual([{ start, end }]);
    merged.absorb(shard);
  }
  const [sample] = merged.toMessage().samples;
  const whole = summaryOf(values, 0, values.length, true).toMessage().samples[0];
  expect(JSON.stringify(sample) === JSON.stringify(whole)).toBe(true);
  expect(sample.fineCounts.length).toBeLessThanOrEqual(8192);
  const sorted = [...Float64Array.from(values).sort()];
  expect([...merged.extremes[0].kept().sort()]).toEqual([...sorted.slice(0, 256), ...sorted.slice(-256)]);
});

test("a summary without extremes or fine bins, as engine 3 stored it, gives the quantiles of its fixed bins", () => {
  const message = summaryOf([2000.1, 2000.2], 0, 2, true).toMessage();
  const stored = { ...message, extremes: [], samples: [{ ...message.samples[0], fineCounts: [] }] };
  const summary = new Summary(LAYOUT);
  summary.absorb(stored);
  const draws = summary.samples[0].ordered(false);
  expect([draws.at(0), draws.at(1)]).toEqual([2000.125, 2000.375]);
  expect(quantileError(draws, 0.5)).toBeGreaterThan(0.25);
});

test("fine bins that disagree with the fixed ones are refused", () => {
  const message = summaryOf([1, 2], 0, 2, true).toMessage();
  message.samples[0].fineCounts = [1, 5];
  expect(() => validateSummary(message, LAYOUT)).toThrow("fine bins are malformed");
});

test("a histogram's bytes are as the proto says, hold any count, and are refused when damaged", () => {
  const histogram = new Histogram();
  for (const value of [0, 0, 1]) histogram.add(value);
  // 2^22 and 2 draws, then 1023 × 2^11 further and 1 draw.
  expect([...histogram.toMessage().bins]).toEqual([128, 128, 128, 2, 2, 128, 240, 127, 1]);
  for (let doubling = 0; doubling < 30; doubling++) histogram.absorb(histogram.toMessage());
  expect(drawsInBins(histogram.toMessage().bins)).toBe(3 * 2 ** 30);
  expect(() => drawsInBins(histogram.toMessage().bins.subarray(0, -1))).toThrow("cut short");
  expect(() => drawsInBins(Uint8Array.of(255, 255, 255, 127, 1))).toThrow("impossible bin");
});

test("a histogram survives encoding, with crowded bins, runs across pages, and infinities", () => {
  const near = fc
    .tuple(fc.constantFrom(-2, 1, 2), fc.integer({ min: -300, max: 300 }))
    .map(([edge, bins]) => edge + bins / 2048);
  const entry = fc.tuple(fc.oneof(near, near, fc.double({ noNaN: true })), fc.constantFrom(1, 1, 127, 128, 300));
  fc.assert(
    fc.property(fc.array(entry, { maxLength: 100, size: "max" }), (entries) => {
      const [histogram, copy] = [new Histogram(), new Histogram()];
      for (const [value, count] of entries) for (let i = 0; i < count; i++) histogram.add(value);
      copy.absorb(histogram.toMessage());
      expect(Buffer.compare(copy.toMessage().bins, histogram.toMessage().bins)).toBe(0);
      expect(drawsInBins(histogram.toMessage().bins)).toBe(entries.reduce((sum, [, count]) => sum + count, 0));
    }),
  );
  const infinite = new Histogram();
  infinite.add(Infinity);
  expect(() => drawsInBins(Uint8Array.of(...infinite.toMessage().bins, 1, 1))).toThrow("impossible bin");
});

test("Wilson's interval matches the examples of Newcombe (1998)", () => {
  const rounded = (hits: number, count: number) => wilsonInterval(hits, count).map((end) => Number(end.toFixed(4)));
  expect([rounded(81, 263), rounded(0, 20), rounded(1, 29)]).toEqual([
    [0.2553, 0.3662],
    [0, 0.1611],
    [0.0061, 0.1718],
  ]);
  expect(bootstrapPValue(0, 999).value).toBe(0.001);
});

test("failure reasons are bounded, and their counts do not depend on the shards", () => {
  const tallyOf = (start: number, end: number) => {
    const tally = { count: 0, reasons: [] };
    for (let r = start; r < end; r++) addFailure(tally, `reason ${(r * 7) % 40}`, r);
    return tally;
  };
  const merged = tallyOf(150, 200);
  addFailures(merged, tallyOf(0, 13));
  addFailures(merged, tallyOf(13, 150));
  expect(merged).toEqual(tallyOf(0, 200));
  expect(merged.reasons).toHaveLength(MAX_REASONS);
  expect(merged.reasons[0]).toEqual({ reason: "reason 0", count: 5, firstReplication: 0 });
});

test("a ratio rests on few draws if either series does, also when its layout has been stored", () => {
  const recipes = [recipe("x", "mse-ratio", { formula: Formula.FORMULA_MEAN_SQUARE_RATIO, source: 0 })];
  const layout = { ...LAYOUT, momentSeries: 4, methods: [{ name: "m", recipes, exhaustive: false }] };
  for (const given of [layout, Layout.decode(Layout.encode(layout))]) {
    const summary = new Summary(given);
    for (let r = 0; r < 200; r++) {
      const [a, b] = [Math.sin(r), Number(r < 3)];
      summary.append(r, Float64Array.of(a, b, a + b, a - b), Float64Array.of(NaN));
    }
    expect(cellResult(0, summary).methods[0].measurements[0].fewDraws).toBe(true);
  }
});
