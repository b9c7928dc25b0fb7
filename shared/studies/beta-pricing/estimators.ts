import { standardErrors } from "../../estimators/regression.js";
import {
  famaMacBethCovariance,
  type Premia,
  robustCovariance,
  type SecondPass,
  shankenCovariance,
} from "../../estimators/risk-premia/two-pass.js";
import { type Matrix, multiply, sandwich } from "../../numerics/index.js";
import type { Fits } from "./fits.js";
import { identified, type Requirement, weighted } from "./requirements.js";

export interface Coefficients {
  estimate: Matrix;
  se: Matrix;
}

export type Estimation = (fits: Fits) => Coefficients;

interface PremiaEstimator {
  requires: Requirement;
  compute: Estimation;
  /** The same estimate with other standard errors. */
  variants?: { "fama-macbeth": Estimation; robust: Estimation };
}

function coefficients({ T, uncentring }: Fits, estimate: Matrix, covariance: Matrix): Coefficients {
  if (!uncentring) return { estimate, se: standardErrors(covariance, T) };
  return {
    estimate: multiply(uncentring, estimate),
    se: standardErrors(sandwich(uncentring.transposed(), covariance), T),
  };
}

function twoPass(requires: Requirement, fitOf: (fits: Fits) => SecondPass): PremiaEstimator {
  const using =
    (covarianceOf: (fit: SecondPass, fits: Fits) => Matrix): Estimation =>
    (fits) => {
      const fit = fitOf(fits);
      return coefficients(fits, fit.estimate, covarianceOf(fit, fits));
    };
  return {
    requires,
    compute: using((fit) => shankenCovariance(fit, fit.c)),
    variants: {
      "fama-macbeth": using((fit, { T }) => famaMacBethCovariance(fit, T)),
      robust: using((fit, { assets }) => robustCovariance(fit, assets)),
    },
  };
}

function likelihood(fits: Fits, { estimate, c }: Premia): Coefficients {
  return coefficients(fits, estimate, shankenCovariance(fits.gls(), c));
}

export type EstimatorName = "ols" | "wls" | "gls" | "ml" | "gmm2" | "ml-untruncated" | "gmm1";

export const ESTIMATORS: Record<EstimatorName, PremiaEstimator> = {
  ols: twoPass(identified, (fits) => fits.ols()),
  wls: twoPass(identified, (fits) => fits.wls()),
  gls: twoPass(weighted, (fits) => fits.gls()),
  ml: { requires: weighted, compute: (fits) => likelihood(fits, fits.ml()) },
  gmm2: { requires: weighted, compute: (fits) => coefficients(fits, fits.gmm2().estimate, fits.gmm2().covariance) },
  "ml-untruncated": { requires: weighted, compute: (fits) => likelihood(fits, fits.plainMl()) },
  gmm1: { requires: weighted, compute: (fits) => coefficients(fits, fits.plainMl().estimate, fits.gmm1Covariance()) },
};
