// One sample. Its noise is drawn for the portfolios L⁻¹R, whose residuals are uncorrelated, and only the first pass's
// results are carried over to the assets: N³ operations in place of TN².
import { firstPassCoefficients } from "../../estimators/first-pass.js";
import { once } from "../../estimators/once.js";
import { withIntercept } from "../../estimators/regression.js";
import { betasOf, type CrossSection } from "../../estimators/risk-premia/two-pass.js";
import {
  addProduct,
  addProductTransposed,
  bartlettTriangle,
  correlate,
  gram,
  Matrix,
  multiply,
  multiplyTransposed,
  type Random,
  solveLowerTransposed,
} from "../../numerics/index.js";
import type { Design, Population } from "./design.js";
import { type Moments, residualRoot } from "./fits.js";

/** The first pass of pure noise on factors of mean zero. */
interface Noise extends Pick<Moments, "periods"> {
  factors: CrossSection["factors"];
  betas: Matrix;
  means: Matrix;
  covariance(): Matrix;
  root(): Matrix;
}

function noiseOfMonths({ T, N, K, settings }: Design, factorRoot: Matrix, random: Random): Noise {
  let shocks = random.normals(T, K + N);
  if (settings.distribution === "student-t") {
    // One chi-square for each month, scaled so that the covariances stay as they are.
    shocks = shocks.overEach(
      random
        .chiSquares(settings.df, T)
        .scaled(1 / (settings.df - 2))
        .sqrt(),
    );
  }
  const noise = shocks.columnRange(K);
  const { factors, betas, meanReturns } = firstPassCoefficients(noise, correlate(shocks.columnRange(0, K), factorRoot));
  // The fit explains next to none of pure noise, so it can be taken from the cross-products without loss of digits.
  const explained = Matrix.beside(meanReturns, multiply(betas, factors.root));
  const covariance = once(() => addProductTransposed(gram(noise, 1 / T), explained, explained, -1));
  const residuals = {
    base: noise,
    drivers: withIntercept(factors.deviations),
    loadings: Matrix.beside(meanReturns, betas).scaled(-1),
  };
  const periods = { factorDeviations: factors.deviations, residuals, lags: settings.lags };
  return { factors, betas, means: meanReturns, covariance, root: once(() => residualRoot(covariance())), periods };
}

/** Under normality the means, the betas and the two Wishart matrices can be drawn directly, at a cost free of T. */
function noiseOfStatistics({ T, N, K }: Design, factorRoot: Matrix, random: Random): Noise {
  const scale = 1 / Math.sqrt(T);
  const sampleFactorRoot = multiply(factorRoot, bartlettTriangle(random, K, T - 1), scale);
  const root = bartlettTriangle(random, N, T - K - 1).scaled(scale);
  return {
    factors: {
      means: multiply(factorRoot, random.normals(K), scale),
      covariance: multiplyTransposed(sampleFactorRoot, sampleFactorRoot),
      root: sampleFactorRoot,
    },
    betas: solveLowerTransposed(sampleFactorRoot, random.normals(K, N)).transposed().scaled(scale),
    means: random.normals(N).scaled(scale),
    covariance: () => correlate(root, root),
    root: () => root,
  };
}

/** Adds the noise in the betas and the mean returns to a population's cross-section. */
function perturbed(truth: CrossSection, noise: Noise, betaNoise: Matrix, meanNoise: Matrix): CrossSection {
  const regressors = truth.regressors.copy();
  regressors.setBlock(0, 1, betasOf(truth).plus(betaNoise));
  const { means, covariance, root } = noise.factors;
  return {
    factors: { means: truth.factors.means.plus(means), covariance, root },
    regressors,
    meanReturns: addProduct(truth.meanReturns.plus(meanNoise), betasOf(truth), means),
  };
}

export function drawMoments(design: Design, { assets, portfolios }: Population, random: Random): Moments {
  const noise = (design.drawsMonths ? noiseOfMonths : noiseOfStatistics)(design, assets.factors.root, random);
  const root = design.residualRoot;
  const ofAssets = multiply(root, Matrix.beside(noise.means, noise.betas));
  return {
    T: design.T,
    assets: perturbed(assets, noise, ofAssets.columnRange(1), ofAssets.column(0)),
    residualCovariance: once(() => correlate(correlate(noise.covariance(), root).transposed(), root)),
    portfolios: perturbed(portfolios, noise, noise.betas, noise.means),
    portfolioRoot: noise.root,
    periods: noise.periods,
  };
}

/** The population's moments, on which the estimators give their true values. */
export function populationMoments({ T, population, residualCovariance, residualRoot: root }: Design): Moments {
  return {
    T,
    assets: population.assets,
    residualCovariance: () => residualCovariance,
    portfolios: population.assets,
    portfolioRoot: () => root,
  };
}
