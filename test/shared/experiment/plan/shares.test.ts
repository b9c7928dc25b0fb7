import fc from "fast-check";
import { expect, test } from "vitest";
import { divide, shareOf } from "../../../../shared/experiment/plan/shares.js";
import type { Experiment, Work } from "../../../../shared/messages.js";

function experimentOf(cells: number, replications: number): Experiment {
  const cell = (_: unknown, index: number) => ({
    label: `${index}`,
    settings: `${index}`,
    blobs: [],
    twoPasses: false,
  });
  const work = { methods: [], commonDraws: [] } as unknown as Work;
  return {
    work,
    cells: Array.from({ length: cells }, cell),
    replications,
    precision: [],
    shardSize: 0,
    description: "",
  };
}

function partsOf(whole: Experiment, count: number): Experiment[] {
  const partOf = divide(whole, count);
  return Array.from({ length: count }, (_, index) => partOf(index + 1));
}

/** The dearest part's cost over the mean, where `cost` is that of one replication of a cell. */
function imbalance(parts: Experiment[], cost: (cell: number) => number): number {
  const costs = parts.map(({ cells }) =>
    cells.reduce((sum, { share }) => sum + cost(share!.cell) * (share!.end - share!.start), 0),
  );
  return (Math.max(...costs) * parts.length) / costs.reduce((sum, own) => sum + own);
}

test("every replication of every cell falls to exactly one part, even with more parts than replications", () => {
  const sizes = [fc.integer({ min: 1, max: 700 }), fc.integer({ min: 1, max: 90 }), fc.integer({ min: 1, max: 150 })];
  fc.assert(
    fc.property(fc.tuple(...sizes), ([cells, replications, count]) => {
      const reached = new Array<number>(cells).fill(0);
      let faults = 0;
      for (const part of partsOf(experimentOf(cells, replications), count)) {
        faults += part.cells.length - new Set(part.cells.map(({ label }) => label)).size;
        for (const cell of part.cells) {
          const { start, end } = shareOf(part, cell);
          if (start !== reached[Number(cell.label)] || end <= start) faults++;
          reached[Number(cell.label)] = end;
        }
      }
      expect([faults, new Set(reached)]).toEqual([0, new Set([replications])]);
    }),
    { numRuns: 30 },
  );
});

test("one long cell, or a few of which one is dear, is divided evenly", () => {
  expect(imbalance(partsOf(experimentOf(1, 1e9), 1000), () => 1)).toBe(1);
  expect(imbalance(partsOf(experimentOf(12, 10_000), 7), (cell) => (cell === 5 ? 1000 : 1))).toBeLessThan(1.001);
});

test.each([64, 1000])("%i parts of 100,000 cells cost the same, whichever axis sets the cost", (count) => {
  const parts = partsOf(experimentOf(100_000, 100), count);
  for (const period of [1, 10, 1000, 10_000])
    expect(imbalance(parts, (cell) => (1 + (Math.floor(cell / period) % 10)) ** 3)).toBeLessThan(1.15);
});
