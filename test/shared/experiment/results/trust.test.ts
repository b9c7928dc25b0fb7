// What a result says about figures that cannot be taken at face value.
import { expect, test } from "vitest";
import { prepareCell } from "../../../../shared/experiment/plan/prepare-cell.js";
import { withRowsInMemory } from "../../../../shared/experiment/results/rows.js";
import { assembleResult } from "../../../../shared/experiment/results/assemble-result.js";
import { checkpointFrom, resultIfStopped } from "../../../../shared/experiment/results/precision.js";
import { Experiment, Status } from "../../../../shared/messages.js";
import { type Random, withScratch } from "../../../../shared/numerics/index.js";
import { defineStudy } from "../../../../shared/study/define-study.js";
import type { Method } from "../../../../shared/study/methods/types.js";
import { Summary } from "../../../../shared/summary/summary.js";
import { replicate } from "../../../../worker/compute/replicate.js";
import { cellOf, simulate, workOf } from "../../../support/in-process.js";

function studyOf(draw: (random: Random) => number, method: Method<number>) {
  return defineStudy({ name: "one", parameters: {}, draw: (_, random) => draw(random), methods: () => ({ method }) });
}

const estimator = (changes = {}): Method<number> => ({
  kind: "estimator",
  quantities: ["b"],
  truth: 0,
  compute: (estimate) => ({ estimate, se: 1 }),
  ...changes,
});

function runTo(measure: string, mcse: number, draw: (random: Random) => number) {
  const study = studyOf(draw, estimator());
  const rule = { replications: 50_000, precision: [{ measure, mcse }] };
  return withScratch(() => {
    const cell = prepareCell(study, workOf(study), cellOf(), new Map());
    for (const summary = new Summary(cell.layout); ;) {
      const start = summary.replications;
      replicate(
        cell,
        { start, end: checkpointFrom(start + 1, rule) },
        { histograms: false, stopAt: Infinity, summary },
      );
      const result = resultIfStopped(0, summary, rule);
      if (result) return result;
    }
  });
}

async function resultOf(draw: (random: Random) => number, method: Method<number>, bootstrap = false) {
  const study = studyOf(draw, method);
  const description = JSON.stringify({ ours: [], notes: [] });
  const experiment = Experiment.encode({ work: workOf(study, { bootstrap }), cells: [cellOf()], description });
  async function* parts() {
    yield { experiment: Experiment.decode(experiment) };
    yield { cell: simulate(study, {}, 2000) };
    yield { status: Status.decode(new Uint8Array(0)) };
  }
  return withRowsInMemory(await assembleResult(parts()));
}

test("a precision target waits for ten rare events, however small the MCSE looks before them", () => {
  const { replications, methods, notes } = runTo("mean", 0.01, (random) => Number(random.uniform() < 0.001));
  const events = methods[0].measurements.find(({ measure }) => measure === "mean")!.value * replications;
  expect(events).toBeGreaterThan(9.5);
  expect(replications).toBeLessThan(50_000);
  expect(notes).toEqual([]);
});

test("equal draws use all the replications and say why, while a constant row meets its target at once", () => {
  const equal = runTo("mean", 0.01, () => 3);
  expect(equal.replications).toBe(50_000);
  expect(equal.notes).toEqual([expect.stringMatching(/^Warning: .*all equal.*Raise --reps/)]);
  expect(runTo("truth", 0.01, () => 3)).toMatchObject({ replications: 1024, notes: [] });
  expect(runTo("mean", 0.1, (random) => random.normal())).toMatchObject({ replications: 1024, notes: [] });
});

test.each([
  [true, 0.03, /^Warning: method failed in \d+ of 2,000 draws.*unreliable/],
  [true, 0.002, /^$/],
  [false, 0.1, /^Warning: method failed in over 5% of the replications.*conditional/],
  [false, 0.03, /^$/],
])("failures get a warning once they are noticeable (bootstrap: %s, share: %s)", async (bootstrap, share, warning) => {
  const method: Method<number> = { kind: "bootstrap-test", observed: 0, compute: (u) => (u < share ? NaN : u) };
  const { notes, failures } = await resultOf((random) => random.uniform(), method, bootstrap);
  expect(failures).toHaveLength(1);
  expect(notes.map(({ text }) => text).join()).toMatch(warning);
});

test("a study's own count of moments stands in place of the judgement of its tails", async () => {
  const flagged = async (changes: object) => {
    const { rows } = await resultOf((random) => random.studentT(1), estimator(changes));
    return rows.filter(({ unstable }) => unstable).map(({ measure }) => measure);
  };
  expect(await flagged({})).toEqual(["mean", "bias", "sd", "rmse", "mae"]);
  expect(await flagged({ finiteMoments: Infinity })).toEqual([]);
});

test.each<[Method<number>, object]>([
  [estimator(), { coverage: 0.95, rejection: 0.05 }],
  [estimator({ level: 0.9 }), { coverage: 0.9, rejection: 0.1 }],
  [estimator({ criticalValue: 1.645 }), {}],
  [{ kind: "statistic", criticalValue: 2.326, level: 0.01, compute: (z) => z }, { rejection: 0.01 }],
  [{ kind: "statistic", criticalValue: 2.326, compute: (z) => z }, {}],
])("a row has its nominal level only where that is known: %#", async (method, levels) => {
  const { rows } = await resultOf((random) => random.normal(), method);
  expect(Object.fromEntries(rows.filter((row) => "level" in row).map((row) => [row.measure, row.level]))).toEqual(
    levels,
  );
});
