import { createHash } from "node:crypto";
import { expect } from "vitest";
import type { GeneratorName } from "../../shared/numerics/random/generators.js";
import type { Matrix } from "../../shared/numerics/index.js";
import { KeyedRandom } from "../../shared/numerics/random/random.js";

export function randomFor(seed: string | number, generator?: GeneratorName) {
  return new KeyedRandom(createHash("sha256").update(String(seed)).digest(), generator);
}

/** Equal shapes, and entries within `tolerance` of the largest one. */
export function expectMatrix(actual: Matrix, expected: { to2DArray(): number[][] } | Matrix, tolerance = 1e-12) {
  const rows = "to2DArray" in expected ? expected.to2DArray() : expected.toRows();
  expect([actual.rows, actual.columns]).toEqual([rows.length, rows[0].length]);
  let [size, gap] = [1e-300, 0];
  for (let i = 0; i < actual.rows; i++) {
    for (let j = 0; j < actual.columns; j++) {
      size = Math.max(size, Math.abs(rows[i][j]));
      gap = Math.max(gap, Math.abs(actual.get(i, j) - rows[i][j]));
    }
  }
  expect(gap / size).toBeLessThanOrEqual(tolerance);
}

export function meanOf(values: readonly number[]) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function sdOf(values: readonly number[]) {
  const mean = meanOf(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1));
}
