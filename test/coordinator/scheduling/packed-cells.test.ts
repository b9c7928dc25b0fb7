import { expect, test } from "vitest";
import { withPackedCells } from "../../../coordinator/scheduling/packed-cells.js";
import { experimentId } from "../../../shared/experiment/identity/hashing.js";
import { planSimulation } from "../../../shared/experiment/plan/plan-simulation.js";
import { JournalRecord } from "../../../shared/messages.js";

const recordOf = (submitted: JournalRecord["submitted"]) => Buffer.from(JournalRecord.encode({ submitted }));

test("packed cells read like the array that they came from, and are stored as the same bytes", async () => {
  const spec = { study: "clustered-panel", grid: { T: [2, 5, 10] } };
  const { experiment } = await planSimulation({ spec, origins: {} }, { note() {} });
  experiment.cells[1].share = { start: 0, end: 7 };
  for (const original of [experiment, JournalRecord.decode(recordOf(experiment)).submitted!]) {
    const packed = withPackedCells(original);
    expect(recordOf(packed)).toEqual(recordOf(original));
    expect(experimentId(packed)).toBe(experimentId(original));
    expect(packed.shardSize).toBe(0);
    expect(packed.cells.map(({ label }) => label)).toEqual(original.cells.map(({ label }) => label));
    expect([...packed.cells].map(({ share }) => share?.end)).toEqual([undefined, 7, undefined]);
    expect([packed.cells.at(-1)?.settings, packed.cells.at(3)]).toEqual([original.cells[2].settings, undefined]);
    expect(() => packed.cells.pop()).toThrow(TypeError);
  }
});
