// The second pass without an intercept, and its biases under weak and missing factors (Anatolyev and Mikusheva).
import {
  addProduct,
  crossProduct,
  dot,
  gram,
  inversePositive,
  type Matrix,
  multiply,
  solveLower,
} from "../../numerics/index.js";
import { instrumentalWeights } from "../instruments/instrumental-variables.js";
import { type SplitPanel, withFactorMeanError } from "./split-panel.js";

export interface TwoPass {
  /** λ = (B'B)⁻¹B'y. */
  estimate: Matrix;
  /** (B'B)⁻¹. */
  bread: Matrix;
  /** H' = B(B'B)⁻¹, N × K. */
  portfolios: Matrix;
  /** 1 + c, where c = λ'Σ⁻¹λ with Σ the factors' covariance: the allowance for estimated betas. */
  correction: number;
}

const BETAS_CROSS_PRODUCT = "the betas' cross-product";

function shankenCorrection(premia: Matrix, factorRoot: Matrix): number {
  const whitened = solveLower(factorRoot, premia);
  return 1 + dot(whitened, whitened);
}

/** Least squares of the mean returns y on the betas B. */
export function twoPass({ betas, meanReturns, factorRoot }: SplitPanel): TwoPass {
  const portfolios = instrumentalWeights(betas, betas, BETAS_CROSS_PRODUCT);
  const estimate = crossProduct(portfolios, meanReturns);
  return { estimate, bread: gram(portfolios), portfolios, correction: shankenCorrection(estimate, factorRoot) };
}

/** A shortcut for simulations. It inverts B'B, which loses twice as many digits when the betas are nearly collinear. */
export function fastTwoPass({ betas, meanReturns, factorRoot }: SplitPanel): TwoPass {
  const bread = inversePositive(gram(betas), BETAS_CROSS_PRODUCT);
  const estimate = multiply(bread, crossProduct(betas, meanReturns));
  return { estimate, bread, portfolios: multiply(betas, bread), correction: shankenCorrection(estimate, factorRoot) };
}

/** Shanken (1992): [(1 + c) HSH' + Ω] / T. */
export function shankenCovariance({ portfolios, correction }: TwoPass, panel: SplitPanel): Matrix {
  return withFactorMeanError(panel.residualCovarianceOf(portfolios).scaled(correction / panel.periods), panel);
}

/** (1 + c) H diag(u²) H' + Ω/T, with u the pricing errors. It takes the assets' errors to be uncorrelated. */
export function whiteCovariance({ estimate, portfolios, correction }: TwoPass, panel: SplitPanel): Matrix {
  const pricingErrors = addProduct(panel.meanReturns, panel.betas, estimate, -1);
  return withFactorMeanError(gram(portfolios.timesEach(pricingErrors), correction), panel);
}

/** What only a simulation knows of its sample. */
export interface Unobserved {
  /** β, N × K. */
  betas: Matrix;
  /** μ: the assets' loadings on the missing factor v. */
  loadings: Matrix;
  /** The sample mean of v. */
  missingMean: number;
  /** g': a row with the slopes of v on a constant and the factors. */
  missingSlopes: Matrix;
  /** The true premia plus the gap between the factors' sample and population means. */
  exPostPremia: Matrix;
}

/** -(B'B)⁻¹U'Uλ, where U = B - β - μg' is the betas' idiosyncratic error (section 4). */
export function attenuationBias({ bread }: TwoPass, panel: SplitPanel, truth: Unobserved): Matrix {
  const errors = addProduct(panel.betas.minus(truth.betas), truth.loadings, truth.missingSlopes, -1);
  return multiply(bread, multiply(gram(errors), truth.exPostPremia), -1);
}

/** Hμ(v̄ - g'λ) (section 4). */
export function omittedVariableBias({ portfolios }: TwoPass, truth: Unobserved): Matrix {
  const missingPremium = truth.missingMean - multiply(truth.missingSlopes, truth.exPostPremia).get(0);
  return crossProduct(portfolios, truth.loadings, missingPremium);
}
