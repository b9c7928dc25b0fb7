import fc from "fast-check";
import { Matrix as Slow } from "ml-matrix";
import { expect, test } from "vitest";
import { Matrix, withScratch } from "../../../../shared/numerics/index.js";
import { pickedProducts, pickTransposed } from "../../../../shared/numerics/fused/picked-products.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";

const upTo = (max: number) => fc.integer({ min: 1, max });
/** Up to three blocks of rows, and often few. */
const lengths = fc.oneof(upTo(30), upTo(2000));

test("equals the products of the picked rows, for any shape, with weights of zero, whatever the memory held", () => {
  fc.assert(
    fc.property(lengths, upTo(19), lengths, upTo(9), fc.nat(), (rows, columns, count, width, seed) =>
      withScratch(() => {
        withScratch(() => Matrix.filled(500_000, 1, NaN));
        const random = randomFor(seed);
        const split = 1 + random.integer(width);
        const constant = random.integer(split);
        const a = random.normals(rows, columns);
        const Z = random.normals(count + 1, width).rowRange(1);
        Z.setBlock(0, constant, Matrix.ones(count));
        const indices = random.integers(rows, count);
        const w = random.normals(count).map((value, t) => (t % 3 === 1 ? 0 : value));
        const u = random.normals(count);
        const actual = pickedProducts(a.transposed(), indices, { Z, split, constant, w, u });

        const picked = new Slow(a.toRows()).subMatrixRow(indices.toArray());
        const weighted = picked.clone().mulColumnVector(w.toArray());
        const D = new Slow(Z.map((value, t, j) => value * (j < split ? w : u).get(t)).toRows());
        expectMatrix(actual.plain, picked.transpose().mmul(new Slow(Z.toRows())));
        expectMatrix(actual.weighted, weighted.transpose().mmul(D));
        expectMatrix(actual.gram, weighted.transpose().mmul(weighted));
        expectMatrix(actual.termGram, D.transpose().mmul(D));
      }),
    ),
  );
});

test("picks the same rows from a transpose", () => {
  fc.assert(
    fc.property(upTo(30), upTo(11), upTo(40), fc.nat(), (rows, columns, count, seed) =>
      withScratch(() => {
        const random = randomFor(seed);
        const a = random.normals(rows, columns);
        const indices = random.integers(rows, count);
        const expected = indices.toArray().map((row) => a.toRows()[row]);
        expect(pickTransposed(a.transposed(), indices).toRows()).toEqual(expected);
      }),
    ),
  );
});

test.each([-1, 3, 0.5, NaN, Infinity, 2 ** 32, -(2 ** 31), 2 ** 52])("refuses the index %s in any place", (index) => {
  const [table, ones] = [Matrix.ones(1, 3), Matrix.ones(11)];
  for (let place = 0; place < 11; place++) {
    const indices = Matrix.from(11, 1, (t) => (t === place ? index : 1));
    const terms = { Z: ones, split: 1, constant: 0, w: ones, u: ones };
    expect(() => pickedProducts(table, indices, terms)).toThrow("whole indices from 0 to 2");
    expect(() => pickTransposed(table, indices)).toThrow("whole indices from 0 to 2");
  }
});
