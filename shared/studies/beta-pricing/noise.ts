// The random part of a sample, for the portfolios L⁻¹R, whose residuals are uncorrelated and of unit variance.
import { factorMoments, type FactorMoments, type FirstPassFit, fitFirstPass } from "../../estimators/first-pass.js";
import { once } from "../../estimators/once.js";
import type { Periods } from "../../estimators/risk-premia/gmm.js";
import type { CrossSection } from "../../estimators/risk-premia/two-pass.js";
import {
  addProductTransposed,
  bartlettTriangle,
  cholesky,
  correlate,
  crossProduct,
  gram,
  Matrix,
  multiply,
  multiplyTransposed,
  type Random,
  regressColumns,
  solveLower,
  solveLowerTransposed,
  squareOfLowerProduct,
  symmetricCrossProduct,
} from "../../numerics/index.js";
import type { Design } from "./design.js";
import { type Moments, residualRoot } from "./fits.js";

/** With fewer months beyond N + K, the residual covariance is often so near singular that whitening by it loses digits. */
const SPARE_MONTHS = 10;

/** The first pass of pure noise on factors of mean zero. */
interface Noise extends Required<Pick<Moments, "periods">> {
  factors: CrossSection["factors"];
  /** [R̄, β]. */
  coefficients: Matrix;
  /** The Cholesky factor of the residual covariance. */
  root(): Matrix;
  /** The residual covariance of the assets, which are L times these portfolios. */
  covarianceOfAssets(): Matrix;
}

interface Months extends FirstPassFit {
  /** The first `count` columns of the residual covariance. */
  covariance(count: number): Matrix;
}

function monthsOf(noise: Matrix, factors: Pick<FactorMoments, "deviations" | "root">): Months {
  const { regressors, coefficients } = fitFirstPass(noise, factors);
  // The fit explains next to none of pure noise, so it can be taken from the cross-products without loss of digits.
  const explained = Matrix.beside(coefficients.column(0), multiply(coefficients.columnRange(1), factors.root));
  function covariance(count: number): Matrix {
    const products = count === noise.columns ? symmetricCrossProduct : crossProduct;
    const total = products(noise, noise.columnRange(0, count), 1 / noise.rows);
    return addProductTransposed(total, explained, explained.rowRange(0, count), -1);
  }
  return { regressors, coefficients, covariance };
}

function noiseOfMonths(design: Design, factorRoot: Matrix, random: Random): Noise {
  const { T, N, K, settings } = design;
  let shocks = random.normals(T, K + N);
  if (settings.distribution === "student-t") {
    // One chi-square for each month, scaled so that the covariances stay as they are.
    const precisions = random.chiSquares(settings.df, T).scaled(1 / (settings.df - 2));
    shocks = shocks.overEach(precisions.sqrt());
  }
  const factors = factorMoments(correlate(shocks.columnRange(0, K), factorRoot));
  const series = shocks.columnRange(K);
  const months = monthsOf(series, factors);
  const { regressors, coefficients } = months;
  const covariance = once(() => months.covariance(N));
  const root = once(() => residualRoot(covariance()));
  return {
    factors,
    coefficients,
    root,
    covarianceOfAssets: () => correlate(correlate(covariance(), design.residualRoot).transposed(), design.residualRoot),
    periods: (section) => ({ section, regressors, series, coefficients, residualRoot: root, lags: settings.lags }),
  };
}

/**
 * Months for a sample whose statistics are already drawn. Under normality, the directions of its deviations and
 * residuals are uniform, and independent of those statistics, so any fresh normals have them. The fresh residuals belong
 * to portfolios whose cross-section, once whitened, is a rotation of the sample's. A triangular rotation has only
 * P + 1 rows that are not zero, so it takes only P + 1 columns of their covariance to undo the whitening.
 */
function periodsBehind(white: CrossSection, { T, N, K, P, settings }: Design, random: Random): Periods {
  const { factors } = white;
  const fresh = factorMoments(random.normals(T, K));
  const deviations = multiply(fresh.deviations, solveLowerTransposed(fresh.root, factors.root.transposed()));
  const series = random.normals(T, N);
  const { regressors, coefficients, covariance } = monthsOf(series, { deviations, root: factors.root });
  const count = Math.min(N, P + 1);
  const leading = covariance(count);
  const leadingRoot = solveLower(residualRoot(leading.rowRange(0, count)), leading.transposed()).transposed();

  const { coefficients: premia, moments } = regressColumns(white.meanReturns, white.regressors, "X'WX");
  const exposures = multiplyTransposed(leadingRoot.columnRange(0, P), cholesky(gram(white.regressors), "X'WX"));
  const priced = multiply(exposures, premia);
  const meanReturns = N > P ? priced.plus(leadingRoot.column(P), Math.sqrt(moments.get(0))) : priced;
  return {
    section: { factors, regressors: exposures, meanReturns },
    regressors,
    series,
    coefficients,
    residualRoot: () => residualRoot(covariance(N)),
    lags: settings.lags,
  };
}

/** Under normality the means, the betas and the two Wishart matrices can be drawn directly, at a cost free of T. */
function noiseOfStatistics(design: Design, factorRoot: Matrix, random: Random): Noise {
  const { T, N, K } = design;
  const scale = 1 / Math.sqrt(T);
  const sampleFactorRoot = multiply(factorRoot, bartlettTriangle(random, K, T - 1), scale);
  const root = bartlettTriangle(random, N, T - K - 1).scaled(scale);
  const factors = {
    means: multiply(factorRoot, random.normals(K), scale),
    covariance: multiplyTransposed(sampleFactorRoot, sampleFactorRoot),
    root: sampleFactorRoot,
  };
  const betas = solveLowerTransposed(sampleFactorRoot, random.normals(K, N)).transposed();
  return {
    factors,
    coefficients: Matrix.beside(random.normals(N), betas).scaled(scale),
    root: () => root,
    covarianceOfAssets: () => squareOfLowerProduct(design.residualRoot, root),
    periods: (_, white) => periodsBehind(white, design, random),
  };
}

export function drawNoise(design: Design, factorRoot: Matrix, random: Random): Noise {
  const { T, N, K, settings } = design;
  const byStatistics = settings.distribution === "normal" && T >= N + K + SPARE_MONTHS;
  return (byStatistics ? noiseOfStatistics : noiseOfMonths)(design, factorRoot, random);
}
