import fc from "fast-check";
import { Matrix as Reference } from "ml-matrix";
import { expect, test } from "vitest";
import { Matrix } from "../../../../shared/numerics/index.js";
import { addScores } from "../../../../shared/numerics/fused/scores.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";

test("addScores agrees with ml-matrix on views of any shape", () => {
  const upTo = (max: number) => fc.integer({ min: 1, max });
  fc.assert(
    fc.property(upTo(35), upTo(7), upTo(7), upTo(5), fc.nat(), (rows, regressors, instruments, columns, seed) => {
      const random = randomFor(seed);
      const view = (height: number, width: number) => random.normals(height + 3, width + 1).block(1, 1, height, width);
      const given = [
        view(rows, columns),
        view(rows, 1),
        view(rows, regressors),
        view(regressors, 1),
        view(rows, instruments),
        view(instruments, columns),
      ] as const;
      const [c, y, x, b, z, w] = given.map((matrix) => new Reference(matrix.toRows()));
      expectMatrix(addScores(...given), c.add(z.mmul(w).mulColumnVector(y.sub(x.mmul(b)))), 1e-11);
    }),
  );
});

test("addScores refuses each matrix that does not conform", () => {
  const shapes = [
    [9, 2],
    [9, 1],
    [9, 3],
    [3, 1],
    [9, 4],
    [4, 2],
  ];
  for (const wrong of shapes.keys()) {
    const [c, y, x, b, z, w] = shapes.map(([rows, columns], i) => Matrix.ones(rows + Number(i === wrong), columns));
    expect(() => addScores(c, y, x, b, z, w)).toThrow(/cannot take/);
  }
});
