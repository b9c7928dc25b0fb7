import * as timeSeries from "../estimators/first-pass.js";
import * as instrumental from "../estimators/instruments/two-stage-least-squares.js";
import * as longRun from "../estimators/long-run-covariance.js";
import * as regression from "../estimators/regression.js";
import { checked } from "./checked.js";
import { equallyLong } from "./fits.js";
import { count, matrix, optional, positive, square, vector } from "./kinds.js";

export const ols = checked("ols", regression.ols, { y: vector, x: matrix }, { together: equallyLong });
export const twoStageLeastSquares = checked(
  "twoStageLeastSquares",
  instrumental.twoStageLeastSquares,
  { y: vector, x: matrix, instruments: matrix },
  { together: equallyLong },
);
export const firstPass = checked(
  "firstPass",
  timeSeries.firstPass,
  { returns: matrix, factors: matrix },
  { together: equallyLong },
);
export const longRunCovariance = checked("longRunCovariance", longRun.longRunCovariance, {
  series: matrix,
  lags: count,
});
export const withIntercept = checked("withIntercept", regression.withIntercept, { x: matrix });
export const centred = checked("centred", regression.centred, { x: matrix });
export const standardErrors = checked("standardErrors", regression.standardErrors, {
  covariance: square,
  divisor: optional(positive),
});
