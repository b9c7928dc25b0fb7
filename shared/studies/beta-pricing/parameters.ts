import { choice, file, integer, optional, real, text, type ValuesOf } from "../../study/parameters.js";
import { readCalibration } from "./calibration.js";
import { dataOptions } from "./data.js";

export const parameters = {
  T: integer({ default: 360, min: 3, max: 1_000_000, description: "months" }),
  assets: choice(["ff25", "industry48"], { description: "25 size and book-to-market portfolios, or 48 industries" }),
  K: choice([1, 3], { description: "factors: Mkt-RF, or Mkt-RF, SMB and HML" }),
  calibration: optional(
    file({ description: "a file from `mcgrid calibrate`, in place of assets and K", read: readCalibration }),
  ),
  "zero-beta": real({ default: 0.0833, description: "the zero-beta rate, in percent a month" }),
  "premium-Mkt-RF": real({ default: 0.6667, description: "percent a month" }),
  "premium-SMB": real({ default: 0.3333, description: "percent a month" }),
  "premium-HML": real({ default: 0.1667, description: "percent a month" }),
  "premium-*": optional(
    real({ description: "the premium of another factor of a calibration file; its mean by default" }),
  ),
  distribution: choice(["normal", "student-t"], { description: "of the factors and the residuals, jointly" }),
  df: real({ default: 8, above: 2, description: "degrees of freedom of student-t" }),
  "pricing-errors": choice(["none", "alphas", "random"], {
    description: "a fixed vector added to the expected returns",
  }),
  characteristic: choice(["none", "log-size", "book-to-market"], {
    description: "a regressor that plays no part in the returns",
  }),
  lags: dataOptions.lags,
  "power-of": text({ default: "none", description: "none, zero-beta or a factor: adds size-adjusted-power for it" }),
  extras: choice(["none", "all"], { description: "all adds the methods ml-untruncated and gmm1" }),
};

export type Settings = ValuesOf<typeof parameters>;
