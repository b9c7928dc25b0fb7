import { test } from "vitest";
import { firstPass } from "../../../../shared/estimators/first-pass.js";
import { standardErrors } from "../../../../shared/estimators/regression.js";
import { splitPanel } from "../../../../shared/estimators/split-sample/split-panel.js";
import {
  attenuationBias,
  fastTwoPass,
  omittedVariableBias,
  shankenCovariance,
  twoPass,
  whiteCovariance,
} from "../../../../shared/estimators/split-sample/two-pass-through-origin.js";
import { addProductTransposed, leastSquares, Matrix, multiply } from "../../../../shared/numerics/index.js";
import { expectMatrix, randomFor } from "../../../support/numerics.js";
import { expectFigures, missingFactorData } from "./missing-factor-data.js";

// From NumPy, with lstsq, pinv, the N × N residual covariance and two explicit autocovariances.
test.each([twoPass, fastTwoPass])("%o gives the estimate and both standard errors", (estimator) => {
  const { returns, factors } = missingFactorData();
  const panel = splitPanel(Matrix.fromColumns(returns), Matrix.fromColumns(factors), 2);
  const fit = estimator(panel);
  expectFigures(fit.estimate, [0.43652855606, 0.50497113152, 0.71079635333]);
  expectFigures(standardErrors(shankenCovariance(fit, panel)), [0.27277093014, 0.36493438364, 0.34883416484]);
  expectFigures(standardErrors(whiteCovariance(fit, panel)), [0.28415113076, 0.37175888938, 0.35268609365]);
});

test("the bias terms and two terms that are linear in the errors add up to the estimate's error", () => {
  const random = randomFor("bias terms");
  const [factors, missing, errors] = [random.normals(30, 2).scaled(1, 1), random.normals(30), random.normals(30, 9)];
  const [betas, loadings] = [random.normals(9, 2), random.normals(9)];
  const returns = addProductTransposed(addProductTransposed(errors, factors, betas), missing, loadings);
  const panel = splitPanel(returns, factors, 0);
  const fit = twoPass(panel);
  expectMatrix(fastTwoPass(panel).bread, fit.bread);
  const [v, e] = [firstPass(missing, factors), firstPass(errors, factors)];
  const exPostPremia = panel.factorMeans;
  const truth = { betas, loadings, missingMean: v.meanReturns.get(0), missingSlopes: v.betas, exPostPremia };

  const cleanBetas = betas.plus(multiply(loadings, v.betas));
  const crossTerm = multiply(fit.bread, multiply(cleanBetas.transposed(), multiply(e.betas, exPostPremia)), -1);
  const linear = leastSquares(panel.betas, e.meanReturns).plus(crossTerm);
  const terms = attenuationBias(fit, panel, truth).plus(omittedVariableBias(fit, truth));
  expectMatrix(terms.plus(linear), fit.estimate.minus(exPostPremia), 1e-10);
});
