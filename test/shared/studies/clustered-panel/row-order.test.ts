import fc from "fast-check";
import { expect, test } from "vitest";
import { indices } from "../../../../shared/lists.js";
import { compareText, sortedClusters } from "../../../../shared/studies/clustered-panel/observed/row-order.js";

test("rows are sorted by their cluster's size, its labels and their numbers, in small clusters and large", () => {
  const label = fc.constantFrom("1", "1", "1", "1", "1 1", "10");
  const tables = fc.array(fc.tuple(label, label, fc.nat(3), fc.nat(3)), { minLength: 1, maxLength: 300, size: "max" });
  let largest = 0;
  fc.assert(
    fc.property(tables, (rows) => {
      const names = rows.map(([a, b]) => JSON.stringify([a, b]));
      const size = names.map((name) => names.filter((other) => other === name).length);
      const [y, x] = [rows.map((row) => row[2]), rows.map((row) => row[3])];
      const expected = indices(rows.length).sort(
        (a, b) => size[a] - size[b] || compareText(names[a], names[b]) || y[a] - y[b] || x[a] - x[b],
      );
      const { order, sizes } = sortedClusters([rows.map(([a]) => a), rows.map(([, b]) => b)], [y, x]);
      expect([...order]).toEqual(expected);
      expect(sizes.flatMap((count) => Array(count).fill(count))).toEqual(expected.map((row) => size[row]));
      largest = Math.max(largest, ...sizes);
    }),
    { numRuns: 40 },
  );
  expect(largest).toBeGreaterThan(64);
});
