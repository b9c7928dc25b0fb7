import fc from "fast-check";
import { Matrix as Reference } from "ml-matrix";
import { expect, test } from "vitest";
import {
  gram,
  type Matrix,
  sumsOfSquares,
  triangularNormals,
  wideCrossProduct,
  wideProduct,
  withScratch,
} from "../../../../shared/numerics/index.js";
import { KeyedRandom } from "../../../../shared/numerics/random/random.js";

const random = new KeyedRandom(new Uint8Array(32).fill(1));
const size = (max: number) => fc.integer({ min: 1, max });
const slow = (matrix: Matrix) => new Reference(matrix.toRows());
const gap = (ours: Matrix, theirs: Reference) => slow(ours).sub(theirs).norm();

test("the products agree with ml-matrix on views of every shape", () => {
  fc.assert(
    fc.property(size(19), size(19), (rows, columns) => {
      const view = (r: number, c: number) => random.normals(r + 3, c + 1).block(1, 1, r, c);
      const [a, left, right] = [view(rows, columns), view(rows, 1), view(columns, 1)];
      const transposed = slow(a).transpose();
      expect(gap(wideCrossProduct(a, left), transposed.mmul(slow(left)))).toBeLessThan(1e-12);
      expect(gap(wideProduct(a, right), slow(a).mmul(slow(right)))).toBeLessThan(1e-12);
      expect(gap(sumsOfSquares(a), Reference.columnVector(transposed.mmul(slow(a)).diag()))).toBeLessThan(1e-12);
    }),
  );
});

test("matrices that do not conform are refused", () => {
  expect(() => wideCrossProduct(random.normals(3, 2), random.normals(2))).toThrow("3×2");
  expect(() => wideProduct(random.normals(3, 2), random.normals(3))).toThrow("3×2");
});

test.each([
  [9, 3],
  [4, 3],
  [3, 3],
  [3, 5],
])("triangular normals of %i×%i have the first two moments of a Wishart", (rows, columns) => {
  const draws = 20_000;
  const [sums, squares] = [Reference.zeros(columns, columns), Reference.zeros(columns, columns)];
  for (let draw = 0; draw < draws; draw++) {
    const deviation = withScratch(() => slow(gram(triangularNormals(random, rows, columns))));
    sums.add(deviation.sub(Reference.eye(columns, columns, rows)));
    squares.add(deviation.mul(deviation));
  }
  // Entries have variance `rows`, or twice that on the diagonal, and a kurtosis of at most 7.
  const variances = Reference.eye(columns).add(1).mul(rows);
  expect(sums.div(variances.clone().mul(draws).sqrt()).abs().max()).toBeLessThan(4.5);
  expect(squares.div(variances).div(draws).sub(1).abs().max()).toBeLessThan(4.5 * Math.sqrt(6 / draws));
});
