import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { resamplingFrom } from "../../../../shared/study/resampling-options.js";
import { bootstrapped } from "../../../support/bootstrap.js";
import { folderWith, studyWith } from "../../../support/studies.js";

const HELPERS = `const mean = (y) => y.sum() / y.rows;
const se = (y) => Math.sqrt(y.toArray().reduce((sum, it) => sum + (it - mean(y)) ** 2, 0)) / y.rows;`;

function run(fields: string, y: number[]) {
  const folder = folderWith({
    "mine.ts": studyWith(`bootstrap: { variables: ["y"], ${fields} }`, HELPERS),
    "d.csv": ["y", ...y].join("\n"),
  });
  return bootstrapped({ study: join(folder, "mine.ts"), options: { data: join(folder, "d.csv") } }, 1000);
}

describe("ties", () => {
  // On whole numbers and eight rows the arithmetic is exact, so the first run counts the true ties.
  const Y = [1, 2, 4, 3, 2, 3, 1, 4];
  const OWN = "resample: (y, random) => y.pickRows(random.integers(8, 8)),";
  test.each([
    ["a statistic that moves with the level", () => `${OWN} statistic: (y) => ({ m: { statistic: mean(y) } })`],
    [
      "a statistic of zero",
      () => `${OWN} statistic: (y) => ({ m: { statistic: mean(y.rowRange(0, 4)) - mean(y.rowRange(4)) } })`,
    ],
    ["the basic bootstrap", (at: number) => `statistic: (y) => ({ m: { estimate: mean(y), nullValue: ${at} } })`],
  ])("in %s depend on neither the level nor the scale", async (_, fields) => {
    const pValues = [];
    for (const [level, scale] of [
      [0, 1],
      [0, 0.1],
      [1e8, 0.1],
      [0, 1e-13],
      [-7e15, 1e11 / 3],
    ]) {
      const { values } = await run(
        fields(level + 2 * scale),
        Y.map((y) => level + scale * y),
      );
      pValues.push(...values("m", "bootstrap-p-value"));
    }
    expect(pValues).toEqual(Array(5).fill(pValues[0]));
    expect(pValues[0]).toBeLessThan(0.7);
  });
});

test("a standard error of rounding noise fails as one of zero does, and says what that does to the interval", async () => {
  const events = Array.from({ length: 30 }, (_, i) => Number(i < 2));
  const fields = "statistic: (y) => ({ m: { estimate: mean(y), se: se(y) } })";
  const [exact, noisy] = [
    await run(fields, events),
    await run(
      fields,
      events.map((y) => y + 0.1),
    ),
  ];
  // (28/30)^30 of the draws have no event.
  expect(Math.abs(exact.method("m").failed / 1000 - 0.126)).toBeLessThan(0.04);
  expect(noisy.method("m").failures).toEqual(exact.method("m").failures);
  expect(noisy.method("m").failures[0].reason).toMatch(/interval is too short.*leave out se$/);
  expect(noisy.values("m", "q99")[0]).toBeCloseTo(exact.values("m", "q99")[0], 9);
});

const SPREAD = Array.from({ length: 20 }, (_, i) => Math.sqrt(i));

test("a quantity or a method that cannot be tested leaves the others alone", async () => {
  const { values, notes } = await run(
    `statistic: (y) => ({
      alone: { estimate: mean(y), se: se(y), nullValue: 3 },
      several: { estimate: [NaN, mean(y), 0.1], se: [1, se(y), 1e-17], nullValue: [0, 3, 0], quantities: ["a", "b", "c"] },
      none: { estimate: 1, se: 0 },
    })`,
    SPREAD,
  );
  for (const measure of ["ci-lower", "bootstrap-p-value"])
    expect(values("several", measure)).toEqual(values("alone", measure));
  expect(notes.join("\n")).toMatch(/Left out a of several.*\nLeft out c of several.*\nLeft out none/);
});

test("level sets the interval, and a field without effect is reported", async () => {
  const { values, notes } = await run(
    `resample: (y, random) => Matrix.filled(20, 1, mean(y) + random.uniform() - 0.5),
    statistic: (y) => ({ m: { estimate: mean(y), level: 0.5, truth: 1 } })`,
    SPREAD,
  );
  expect(values("m", "ci-upper")[0] - values("m", "ci-lower")[0]).toBeCloseTo(0.5, 1);
  expect(notes.join("\n")).toMatch(/truth has no effect[^]*a 50% interval/);
});

test.each([
  [72, 70, true],
  [72, 24, true],
  [12, undefined, true],
  [60, 12, false],
  [24, undefined, false],
  [7, 2, false],
])("%i periods in blocks of %s: a warning is %s", (periods, length, warns) => {
  for (const resample of ["block", "stationary"] as const) {
    const notes: string[] = [];
    resamplingFrom({ resample, "block-length": length }, periods, 6, (text) => notes.push(text));
    expect(notes).toEqual(warns ? [expect.stringMatching(/too long.*--block-length/)] : []);
  }
});

test("the plotted distribution of a discrete statistic holds the draws at both of its ends", async () => {
  // In floating point, 0.2 + (0.9 - 0.2) falls short of 0.9.
  const { method, values } = await run(
    `resample: (y, random) => y.pickRows(random.integers(2, 1)),
    statistic: (y) => ({ m: { statistic: y.max() } })`,
    [0.2, 0.9],
  );
  const [{ lower, upper, counts }] = method("m").distributions;
  const atUpper = Math.round(1001 * values("m", "bootstrap-p-value")[0]) - 1;
  expect([lower, upper, counts[0], counts.at(-1)]).toEqual([0.2, 0.9, 1000 - atUpper, atUpper]);
});
