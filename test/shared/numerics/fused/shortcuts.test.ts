import { describe, expect, test } from "vitest";
import { resampleData, resampleRows } from "../../../../shared/estimators/resampling.js";
import { tilted } from "../../../../shared/numerics/fused/hazards.js";
import { Matrix, sequence } from "../../../../shared/numerics/index.js";
import { watchDraws } from "../../../../shared/numerics/random/watch-draws.js";
import { randomFor } from "../../../support/numerics.js";

describe.each(["xoshiro", "seedrandom"] as const)("with %s", (generator) => {
  const twins = () => [randomFor(1, generator), randomFor(1, generator)];

  test("the stationary bootstrap's kernel gives the rows of the loop that a watched generator takes", () => {
    const [quick, plain] = twins();
    let seen = 0;
    const watched = watchDraws(plain, () => seen++);
    for (const rows of [0, 1, 2, 15, 16, 17, 100, 481]) {
      for (const blockLength of [1, 2.5, 8, 40, 1e9]) {
        const options = { scheme: "stationary", blockLength } as const;
        expect(resampleRows(quick, rows, options).toArray()).toEqual(resampleRows(watched, rows, options).toArray());
        const data = Matrix.from(rows + 1, 3, (i, j) => 1000 * j + i).rowRange(1);
        expect(resampleData(quick, data, options).toRows()).toEqual(resampleData(watched, data, options).toRows());
      }
    }
    expect(seen).toBeGreaterThan(1000);
  });

  test.each([0, 1, 64, 65, 131])("%i uniforms and Bernoulli draws are those that come one at a time", (count) => {
    const [bulk, single] = twins();
    const p = Matrix.from(count, 1, (i) => (i === 3 ? NaN : i / count));
    expect(bulk.uniforms(count).toArray()).toEqual(p.map(() => single.uniform()).toArray());
    expect(bulk.bernoullis(p).toArray()).toEqual(p.map((chance) => single.bernoulli(chance)).toArray());
  });
});

test("the quick exponential is Math's to two bits, and overflows as it does", () => {
  const powers = Matrix.stacked(sequence(-490, 490, 0.0137), Matrix.vector([705, -705, 800, -800, NaN]));
  const found = tilted(Matrix.ones(powers.rows), powers, Matrix.ones(1));
  const errors = found.map((value, i) => Math.abs(value / Math.exp(powers.get(i)) - 1));
  expect(errors.rowRange(0, powers.rows - 3).max()).toBeLessThan(2 * Number.EPSILON);
  expect(found.rowRange(powers.rows - 3).toArray()).toEqual([Infinity, 0, NaN]);
});
