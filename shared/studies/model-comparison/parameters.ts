import { lagsParameter } from "../common/lags.js";
import { choice, integer, real, type ValuesOf } from "../../study/parameters.js";

export const lags = lagsParameter("Newey-West lags; 0 gives White's covariance");

export const general = choice(["none", "ols", "gls"], {
  description:
    "treat the factors as general, with premia from an OLS or GLS cross-section; none takes them as excess returns",
});

const BOUNDS = { min: -1000, max: 1000 };

export const parameters = {
  T: integer({ description: "periods", default: 250, min: 1, max: 1_000_000 }),
  N: choice([5, 25], { description: "assets" }),
  version: choice([1, 2, 3], {
    description: "the null: 1 has no extra loadings, 2 no extra alphas, and 3 (ours) one extra factor of each kind",
  }),
  mu: real({
    description: "the extra factors' intercept on the first factor",
    derivedDefault: { text: "0.3, but 0 in version 2", from: ({ version }) => (version === 2 ? 0 : 0.3) },
    ...BOUNDS,
  }),
  loadings: real({
    description: "multiplies the calibrated loadings on the extra factors",
    derivedDefault: { text: "1, but 0 in version 1", from: ({ version }) => (version === 1 ? 0 : 1) },
    ...BOUNDS,
  }),
  kappa: real({ description: "each extra factor's slope on the first factor", default: 0.7, ...BOUNDS }),
  lags,
  models: choice(["nested", "non-nested"], {
    description: "nested is (f) against (f, g1, g2); non-nested is (f, g1) against (f, g2)",
  }),
  general,
};

export type Settings = ValuesOf<typeof parameters>;
