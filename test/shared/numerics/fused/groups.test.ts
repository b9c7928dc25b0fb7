import fc from "fast-check";
import { Matrix as Reference, solve } from "ml-matrix";
import { expect, test } from "vitest";
import * as n from "../../../../shared/numerics/index.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";

const random = randomFor("groups");
const reference = (matrix: n.Matrix) => new Reference(matrix.toRows());
const upTo = (max: number, min = 1) => fc.integer({ min, max });
/** A view amid NaNs, which a kernel that reads past an edge would meet. */
function draw(rows: number, columns = 1) {
  const view = n.Matrix.filled(rows + 3, columns + 2, NaN).block(1, 1, rows, columns);
  view.setBlock(0, 0, random.normals(rows, columns));
  return view;
}
/** Groups by rows, with a 1 where the row is in the group. */
function membership(blocks: n.GroupBlock[]) {
  let groups = 0;
  const owners = blocks.flatMap(({ count, size }) => {
    groups += count;
    return Array.from({ length: count * size }, (_, row) => groups - count + (row % count));
  });
  return new Reference(Array.from({ length: groups }, (_, g) => owners.map((owner) => Number(owner === g))));
}
const block = fc.record({ count: upTo(19), size: upTo(4) });
const options = { numRuns: 40 };

test("groupDots", () =>
  fc.assert(
    fc.property(fc.array(block, { minLength: 1, maxLength: 3 }), upTo(5), (blocks, columns) => {
      const groups = membership(blocks);
      const [a, b] = [draw(groups.columns, columns), draw(groups.columns)];
      expectMatrix(n.groupDots(blocks, a, b), groups.mmul(reference(a).mulColumnVector(b.toArray())));
    }),
    options,
  ));

test("mixGroups", () =>
  fc.assert(
    fc.property(block, upTo(3), (shape, columns) => {
      const groups = membership([shape]);
      const [a, scales] = [draw(groups.columns, columns), draw(shape.count)];
      const mix = groups.transpose().mmul(groups).mul(0.3).add(Reference.eye(a.rows).mul(0.6));
      const expected = mix.mmul(reference(a)).mulColumnVector(groups.transpose().mmul(reference(scales)));
      expectMatrix(n.mixGroups(a, scales, 0.6, 0.3), expected);
    }),
    options,
  ));

test("residualSquares", () =>
  fc.assert(
    fc.property(upTo(35), upTo(4), upTo(5), (rows, columns, weighted) => {
      const [y, x, b, weights] = [draw(rows), draw(rows, columns), draw(columns), draw(rows, weighted)];
      const e = reference(y).sub(reference(x).mmul(reference(b)));
      const { residuals, squares, weightedSquares } = n.residualSquares(y, x, b, weights);
      expectMatrix(residuals, e);
      expect(squares).toBeCloseTo(e.dot(e), 10);
      expectMatrix(weightedSquares, Reference.columnVector(reference(weights).mulColumnVector(e).pow(2).sum("column")));
    }),
    options,
  ));

test("regressColumns", () =>
  fc.assert(
    fc.property(upTo(35, 10), upTo(5), upTo(5), (rows, columns, targets) => {
      const [y, x] = [draw(rows, targets), draw(rows, columns)];
      const b = solve(reference(x), reference(y));
      const e = reference(y).sub(reference(x).mmul(b));
      const { coefficients, residuals, moments } = n.regressColumns(y, x, "X'X");
      expectMatrix(coefficients, b, 1e-10);
      expectMatrix(residuals, e, 1e-10);
      expectMatrix(moments, e.transpose().mmul(e), 1e-10);
    }),
    options,
  ));

test("singular regressors are an estimator's failure, and shapes that do not fit are the caller's", () => {
  expect(() => n.regressColumns(draw(5), n.Matrix.ones(5, 2), "X'X")).toThrow(n.EstimationFailure);
  expect(() => n.groupDots([{ count: 2, size: 3 }], draw(5), draw(5))).toThrow(TypeError);
  expect(() => n.mixGroups(draw(5), draw(2), 1, 1)).toThrow(TypeError);
  expect(() => n.residualSquares(draw(5), draw(5, 2), draw(3), draw(5))).toThrow(TypeError);
});
