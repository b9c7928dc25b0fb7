import type { ReturnsSample } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { centred } from "../../estimators/regression.js";
import { columnDots, gram, leastSquares, type Matrix } from "../../numerics/index.js";
import { refuseCollinear } from "../common/collinearity.js";
import { defineCalibration } from "../../study/define-study.js";
import { EXAMPLE_FILES } from "../common/returns-data.js";
import type { Calibration } from "./calibration.js";
import { checkedFirstPass, matricesOf, NO_RESIDUALS, principalComponents } from "./data.js";

/** Later digits are rounding error. */
const rounded = (value: number): number => Number(value.toPrecision(12));
const entries = (vector: Matrix): number[] => vector.toArray().map(rounded);
const rows = (matrix: Matrix): number[][] => matrix.toRows().map((row) => row.map(rounded));

function fitCalibration(sample: ReturnsSample): Calibration {
  const { names } = sample.factors;
  const data = matricesOf(sample);
  const { rows: T, columns: N } = data.returns;
  const { betas, meanReturns, residuals, factors } = checkedFirstPass(data.returns, data.factors, names);
  refuseCollinear(
    betas,
    names.map((name) => `the beta on ${name}`),
    "Use assets whose betas differ more, or fewer factors.",
  );
  const components = principalComponents(residuals);
  if (!components)
    throw new InputError(`There are no errors to calibrate: ${NO_RESIDUALS}. Check --returns and --use.`);
  const { variances, loadings } = components;
  return {
    factors: names,
    N,
    T,
    premia: entries(leastSquares(betas, meanReturns)),
    "factor-mean": entries(factors.means),
    "factor-cross-product": rows(gram(data.factors, 1 / T)),
    "factor-covariance": rows(factors.covariance),
    "beta-mean": entries(betas.columnMeans()),
    // Over T, not N: that is the matrix that the paper prints.
    "beta-cross-product": rows(gram(betas, 1 / T)),
    "beta-covariance": rows(gram(centred(betas), 1 / N)),
    "residual-variance": entries(columnDots(residuals, residuals).scaled(1 / T)),
    "pc-variance": rounded(variances[0]),
    "pc-loadings": entries(loadings),
  };
}

export const calibrate = defineCalibration({
  input: "returns",
  options: {},
  example: `${EXAMPLE_FILES} --use Mkt-RF,SMB,HML --out design.json`,
  load: (_, { source }) => source.returns(),
  compute: fitCalibration,
});
