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
  const size = rows.flat().reduce((most, value) => Math.max(most, Math.abs(value)), 1e-300);
  const gap = rows
    .flatMap((row, i) => row.map((value, j) => Math.abs(actual.get(i, j) - value)))
    .reduce((a, b) => Math.max(a, b));
  expect(gap / size).toBeLessThanOrEqual(tolerance);
}

export function meanOf(values: readonly number[]) {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function sdOf(values: readonly number[]) {
  const mean = meanOf(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1));
}
