import fc from "fast-check";
import { test } from "vitest";
import {
  type CompressedPanel,
  splitCompressedPanel,
} from "../../../../shared/estimators/split-sample/compressed-panel.js";
import { firstPass } from "../../../../shared/estimators/first-pass.js";
import { withIntercept } from "../../../../shared/estimators/regression.js";
import { blockSpans, splitPanel } from "../../../../shared/estimators/split-sample/split-panel.js";
import { cholesky, crossProduct, gram, Matrix, multiply, solveLower } from "../../../../shared/numerics/index.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";

function compress(returns: Matrix, factors: Matrix): CompressedPanel {
  const blocks = blockSpans(returns.rows).map(({ start, end }) => {
    const [r, f] = [returns.rowRange(start, end), factors.rowRange(start, end)];
    const root = cholesky(gram(withIntercept(f)));
    const rotated = solveLower(root, crossProduct(withIntercept(f), r)).transposed();
    return { root, rotated, residuals: firstPass(r, f).residuals };
  });
  return {
    periods: returns.rows,
    regressors: Matrix.beside(...blocks.map(({ root }) => root)),
    returns: Matrix.beside(...blocks.map(({ rotated }) => rotated)),
    leftOutScatterOf: (weights) => gram(multiply(Matrix.stacked(...blocks.map(({ residuals }) => residuals)), weights)),
  };
}

test("compressing a panel changes nothing that the estimators use", () => {
  const upTo = (max: number) => fc.integer({ min: 1, max });
  fc.assert(
    fc.property(upTo(5), upTo(20), upTo(40), fc.nat(), (K, N, spare, seed) => {
      const random = randomFor(seed);
      const T = 4 * (K + 3) + spare;
      const [returns, factors] = [random.normals(T, N).scaled(2, 1), random.normals(T, K).scaled(3, 1)];
      const portfolios = random.normals(N, K);
      const [expected, actual] = [
        splitPanel(returns, factors, 0),
        splitCompressedPanel(compress(returns, factors)),
      ].map((panel) => [
        panel.meanReturns,
        panel.betas,
        panel.factorMeans,
        panel.factorRoot,
        panel.longRunCovariance(),
        ...panel.blockBetas(),
        panel.residualCovarianceOf(portfolios),
      ]);
      actual.forEach((matrix, i) => expectMatrix(matrix, expected[i], 1e-9));
    }),
  );
});
