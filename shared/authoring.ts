// What a custom study may import from "mcgrid". The package exports all of it, so each name is promised for good.
import { choice, integer, names, optional, real, text, toggle } from "./study/parameters.js";

export { InputError } from "./errors.js";
export { firstPass } from "./estimators/first-pass.js";
export { longRunCovariance } from "./estimators/long-run-covariance.js";
export { once } from "./estimators/once.js";
export { centred, ols, standardErrors, withIntercept } from "./estimators/regression.js";
export { resampleRows, wildWeights } from "./estimators/resampling.js";
export { twoStageLeastSquares } from "./estimators/instruments/two-stage-least-squares.js";
export { withScratch } from "./numerics/arena.js";
export { chiSquare, fisherF, standardNormal, studentT } from "./numerics/distributions.js";
export { exp, log, pow } from "./numerics/elementary.js";
export { EstimationFailure } from "./numerics/failure.js";
export { Matrix } from "./numerics/linear/matrix.js";
export { correlate, crossProduct, dot, gram, multiply, quadraticForm, sandwich } from "./numerics/linear/products.js";
export { leastSquares } from "./numerics/linear/least-squares.js";
export { cholesky, inversePositive, solve, symmetricEigen } from "./numerics/linear/solve.js";
export { defineBootstrap, defineEstimate, defineStudy } from "./study/define-study.js";

/** The kinds of parameter that a study, or one of its commands on data, can declare. */
export const parameter = { integer, real, choice, text, toggle, names, optional };
