import { describe, expect, test } from "vitest";
import { shardOf } from "../../../../client/replications/shard-of.js";
import { studyOf } from "../../../../shared/experiment/plan/find-study.js";
import { prepareCell } from "../../../../shared/experiment/plan/prepare-cell.js";
import { withScratch } from "../../../../shared/numerics/index.js";
import { defineStudy } from "../../../../shared/study/define-study.js";
import { runShard } from "../../../../worker/compute/run-shard.js";
import { simulate } from "../../../support/in-process.js";
import { planOf, studyWith } from "../../../support/studies.js";

const returning = (outcome: string) => studyWith(`replicate: (_, random, r) => ({ m: ${outcome} }),`);
const full = (fields: string) => studyWith(`draw: (_, random, r) => r, methods: () => ({ m: { ${fields} } }),`);
const ESTIMATOR = "kind: 'estimator', quantities: ['a'], truth: 0";

async function errorOf(source: string) {
  const { experiment, blobs } = await planOf(source);
  return (await runShard(shardOf(experiment, 0, { start: 0, end: 10 }), blobs)).error;
}

test.each([
  [{ nullValue: 3 }, 0.05],
  [{ nullValue: [3], level: 0.1 }, 0.1],
  [{ nullValue: 3, level: 0.8 }, 0.2],
])("%j beside an estimate sets its test and its interval", (fields, size) => {
  const study = defineStudy({
    name: "mine",
    replicate: (_, random) => ({ m: { estimate: 3 + random.normal(), se: 1, truth: 3, ...fields } }),
  });
  const { rows } = simulate(study, {}, 10_000);
  const [rejection, coverage] = ["rejection", "coverage"].map((name) => rows.find(({ measure }) => measure === name)!);
  expect(Math.abs(rejection.value - size)).toBeLessThan(4 * rejection.mcse);
  expect(coverage.value).toBeCloseTo(1 - rejection.value, 12);
});

describe("a field without effect", () => {
  test.each([
    [returning("{ statistic: 1, df: 5 }"), /df has no effect.*criticalValue/],
    [returning("{ estimate: 1, truth: 1, lower: 0 }"), /lower has no effect.*Infinity/],
    [returning("{ estimate: 1, truth: 1, baseline: 'm', measures: ['bias'] }"), /baseline has no effect unless/],
    [returning("{ estimate: 1, se: 1, truth: 1, tail: 'upper' }"), /tail has no effect/],
    [returning("{ estimate: 1, se: 1, truth: 1, null_value: 1 }"), /Did you mean nullValue/],
    [returning("{ estimate: 1, se: 1, truth: 1, level: 95 }"), /level has no effect unless/],
    [returning("{ estimate: 1, se: 1, truth: 1, level: 0.1, criticalValue: 2 }"), /level has no effect beside/],
    [returning("{ estimate: 1, truth: 1, nullValue: 1 }"), /nullValue has no effect/],
    [returning("{ statistic: 1, level: 0.1 }"), /level has no effect/],
    [returning("{ pValue: 1, criticalValue: 0.1 }"), /criticalValue has no effect/],
    [returning("{ pValue: 1, measures: ['bias'] }"), /measures has no effect/],
    [full("kind: 'statistic', compute: () => 1, criticalvalue: 2"), /Did you mean criticalValue/],
    [full(`${ESTIMATOR}, compute: () => ({ estimate: 1, se: 1 }), tail: 'lower'`), /tail has no effect/],
  ])("is reported: %#", async (source, warning) => {
    expect((await planOf(source)).notes).toEqual([expect.stringMatching(warning)]);
  });

  test.each([
    returning("{ ...ols(random.normals(9), random.normals(9, 2)), truth: 0, label: 'a', iterations: 3 }"),
    returning("{ statistic: 1, criticalValue: 2, level: 0.1 }"),
    returning("{ pValue: 1, measures: ['q5'], level: 0.1 }"),
    full("kind: 'statistic', shift: 2, compute() { return this.shift; }"),
  ])("is not one that means nothing to the engine: %#", async (source) => {
    expect((await planOf(source)).notes).toEqual([]);
  });
});

test.each([
  [returning("{ statistic: 1, criticalValue: -1.645 }"), /negative critical value and no tail/],
  [returning("{ statistic: 1, criticalValues: { 5: -2.86 } }"), /negative critical value and no tail/],
  [full("kind: 'statistic', compute: () => 1, criticalValue: -2"), /negative critical value and no tail/],
  [returning("{ statistic: 1, criticalValue: -1.645, tail: 'upper' }"), /^$/],
  [returning("{ estimate: [0, 1], truth: 1 }"), /one truth is used for each of its 2 quantities.*list/],
  [returning("{ estimate: [0, 1], truth: [1, 1] }"), /^$/],
  [returning("{ estimate: 1, truth: 1 }"), /^$/],
])("a default that is probably not meant gets a warning: %#", async (source, warning) => {
  expect((await planOf(source)).notes.join()).toMatch(warning);
});

test.each([
  ["{ statistic: 1, criticalValue: 1.96 }", true],
  ["{ statistic: 1, criticalValue: 1.96, tail: 'upper' }", false],
  ["{ statistic: 1 }", false],
  ["{ pValue: 0.5 }", false],
])("a note gives the rule of a test that has no tail: %s", async (outcome, isNoted) => {
  const { experiment, blobs } = await planOf(returning(outcome));
  const study = await studyOf(experiment.work, blobs);
  const notes = withScratch(() => prepareCell(study, experiment.work, experiment.cells[0], blobs).layout.notes);
  expect(notes.join().includes("rejects only above its critical value")).toBe(isNoted);
});

test("a wrong tail in the full form is refused", async () => {
  await expect(planOf(full("kind: 'statistic', compute: () => 1, tail: 'left'"))).rejects.toThrow("its tail must be");
});

test.each([
  [returning("{ pValue: r < 7 ? 0.5 : 1.01 }"), /p-value is between 0 and 1/],
  [returning("{ pValue: [0.5, r < 7 ? 0.5 : -0.01] }"), /p-value is between 0 and 1/],
  [returning("{ pValue: 0.5, level: r < 7 ? 0.05 : 0.1 }"), /its level must be the same/],
  [returning("{ statistic: 1, tail: r < 7 ? undefined : 'lower' }"), /its tail must be the same/],
  [returning("{ statistic: [1, 2], quantities: r < 7 ? ['a', 'b'] : ['b', 'a'] }"), /its quantities must be the same/],
  [returning("{ estimate: 1, se: 1, truth: 1, nullValue: r < 7 ? 0 : 1 }"), /its nullValue must be the same/],
  [returning("{ estimate: 1, truth: 1, se: r < 7 ? undefined : 1 }"), /it has an se/],
  [returning("{ estimate: 1, truth: 1, ...(r >= 7 && { lower: 0, upper: 1 }) }"), /it has an interval/],
  [returning("{ lower: -Infinity, upper: 1, truth: r < 7 ? 0 : 1 }"), /its truth must be the same/],
  [returning("{ statistic: 1, criticalValues: { 5: r < 7 ? 2 : 3 } }"), /its criticalValues must be the same/],
  [full(`${ESTIMATOR}, compute: (r) => ({ estimate: 1, se: 1, truth: r < 7 ? 0 : 1 })`), /its truth must be the same/],
])("a mistake in a later replication stops the cell: %#", async (source, message) => {
  expect(await errorOf(source)).toMatch(new RegExp(`replication 7: .*${message.source}`));
});

test.each([
  "{ pValue: r % 2 ? -1e-16 : 1 + 1e-15 }",
  "r < 7 ? { pValue: 0.5, level: 0.1 } : { pValue: 1 }",
  "r < 7 ? { estimate: [1, 2], truth: 0, quantities: ['a', 'b'] } : { estimate: [NaN, NaN] }",
])("%s is no mistake", async (outcome) => {
  expect(await errorOf(returning(outcome))).toBeFalsy();
});
