// A small panel with a missing factor. Its numbers come from the Lehmer generator, which any language can repeat.
import { expect } from "vitest";
import type { Matrix } from "../../../../shared/numerics/index.js";

/** As columns. */
export function missingFactorData(T = 51, N = 13, K = 3) {
  let state = 12345;
  const next = () => (((state = (state * 48271) % 2147483647) % 2001) - 1000) / 1000;
  const factors = Array.from({ length: K }, () => Array.from({ length: T }, () => 0.5 + 4 * next()));
  const missing = Array.from({ length: T }, () => 3 * next());
  const returns = Array.from({ length: N }, () => {
    const betas = factors.map(() => 1 + next());
    const loading = next();
    const explained = (t: number) => betas.reduce((sum, beta, k) => sum + beta * factors[k][t], 0);
    return missing.map((v, t) => 0.3 + explained(t) + loading * v + 2 * next());
  });
  return { factors, returns };
}

/** To nine significant digits. */
export function expectFigures(actual: Matrix | number[], expected: number[]) {
  const values = Array.isArray(actual) ? actual : actual.toArray();
  expect(values.map((value, i) => value / expected[i])).toEqual(expected.map(() => expect.closeTo(1, 8.5)));
}
