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
import { type SplitPanel, withFactorMeanError } from "./split-panel.js";

export interface TwoPass {
  /** λ = (B'B)⁻¹B'y. */
  estimate: Matrix;
  /** (B'B)⁻¹. */
  bread: Matrix;
  /** H' = B(B'B)⁻¹, N × K. */
  portfolios: Matrix;
  /** 1 + λ'Σ⁻¹λ, with Σ the factors' covariance: the allowance for estimated betas. */
  correction: number;
}

export function twoPass({ betas, meanReturns, factorRoot }: SplitPanel): TwoPass {
  const bread = inversePositive(gram(betas), "the betas' cross-product");
  const estimate = multiply(bread, crossProduct(betas, meanReturns));
  const whitened = solveLower(factorRoot, estimate);
  return { estimate, bread, portfolios: multiply(betas, bread), correction: 1 + dot(whitened, whitened) };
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
