// The model E[R] = Xg with X = [1, β, C], and its two-pass estimators. Equation numbers are Shanken and Zhou's (2007).
import {
  addProduct,
  addSymmetricProduct,
  crossProduct,
  dot,
  gram,
  inversePositive,
  Matrix,
  multiply,
  quadraticForm,
  sandwich,
  solveCholesky,
  solveLower,
  symmetricCrossProduct,
} from "../../numerics/index.js";
import type { FactorMoments } from "../first-pass.js";

/** What a second pass needs of the first. Covariances have divisor T. */
export interface CrossSection {
  factors: Omit<FactorMoments, "deviations">;
  /** X = [1, β, C], N × P: a constant, the K betas and any characteristics. */
  regressors: Matrix;
  meanReturns: Matrix;
}

/** An estimate of g, with z = F⁻¹g_a and c = g_a'z for its K premia g_a. */
export interface Premia {
  estimate: Matrix;
  z: Matrix;
  c: number;
}

export interface SecondPass extends Premia {
  /** H = (X'WX)⁻¹. */
  bread: Matrix;
  /** Ω = AΣA' with A = HX'W. */
  omega: Matrix;
  /** pad(F): what the factors' means add to the covariance. */
  factorPart: Matrix;
  /** What pricing errors e add to the covariance: h = e'WΣWe, AΣWe (none for GLS), and HEH from the noise in W. */
  misspecification(): { h: number; cross?: Matrix; weightNoise?: Matrix };
}

export function premiaOf({ factors }: CrossSection, estimate: Matrix): Premia {
  const premia = estimate.rowRange(1, 1 + factors.means.rows);
  const z = solveCholesky(factors.root, premia);
  return { estimate, z, c: dot(premia, z) };
}

export function betasOf({ regressors, factors }: CrossSection): Matrix {
  return regressors.columnRange(1, 1 + factors.means.rows);
}

/** e = R̄ - Xg. */
export function pricingErrors({ regressors, meanReturns }: CrossSection, estimate: Matrix): Matrix {
  return addProduct(meanReturns, regressors, estimate, -1);
}

/** A K-vector or a K × K matrix, placed among zeros at the premia's position in g. */
export function padded(values: Matrix, order: number, shape: "vector" | "matrix"): Matrix {
  const full = Matrix.zeros(order, shape === "vector" ? 1 : order);
  full.setBlock(1, shape === "vector" ? 0 : 1, values);
  return full;
}

function factorPartOf({ factors, regressors }: CrossSection): Matrix {
  return padded(factors.covariance, regressors.columns, "matrix");
}

/** The same cross-section in portfolios with uncorrelated residuals of unit variance, given the Cholesky factor of Σ. */
export function whitened({ factors, regressors, meanReturns }: CrossSection, root: Matrix): CrossSection {
  const both = solveLower(root, Matrix.beside(regressors, meanReturns));
  return { factors, regressors: both.columnRange(0, regressors.columns), meanReturns: both.column(regressors.columns) };
}

/** OLS (eq. 4), or WLS (eq. 6) with W = diag(Σ)⁻¹. */
export function diagonalSecondPass(
  section: CrossSection,
  residualCovariance: Matrix,
  weighting: "ols" | "wls",
): SecondPass {
  const variances = weighting === "wls" ? residualCovariance.diagonal() : undefined;
  const weigh = (values: Matrix): Matrix => (variances ? values.overEach(variances) : values);
  const weighted = weigh(section.regressors);
  const bread = inversePositive(symmetricCrossProduct(section.regressors, weighted), "X'WX");
  const portfolios = multiply(weighted, bread);
  const covariances = multiply(residualCovariance, portfolios);
  const { estimate, z, c } = premiaOf(section, crossProduct(portfolios, section.meanReturns));
  const misspecification: SecondPass["misspecification"] = () => {
    const weightedErrors = weigh(pricingErrors(section, estimate));
    return {
      h: quadraticForm(residualCovariance, weightedErrors),
      cross: crossProduct(covariances, weightedErrors),
      // Eq. 19.
      weightNoise:
        variances &&
        sandwich(portfolios.timesEach(weightedErrors), residualCovariance.timesEach(residualCovariance)).scaled(2),
    };
  };
  const omega = symmetricCrossProduct(portfolios, covariances);
  return { estimate, z, c, bread, omega, factorPart: factorPartOf(section), misspecification };
}

/** GLS (eq. 5), which is OLS on a whitened cross-section. */
export function glsSecondPass(white: CrossSection): SecondPass {
  const bread = inversePositive(gram(white.regressors), "X'WX");
  const { estimate, z, c } = premiaOf(white, multiply(bread, crossProduct(white.regressors, white.meanReturns)));
  const misspecification: SecondPass["misspecification"] = () => {
    const h = sumOfSquaredErrors(white, estimate);
    return { h, weightNoise: bread.scaled(h) };
  };
  return { estimate, z, c, bread, omega: bread, factorPart: factorPartOf(white), misspecification };
}

/** e'e, which for a whitened cross-section is e'Σ⁻¹e. */
export function sumOfSquaredErrors(section: CrossSection, estimate: Matrix): number {
  const errors = pricingErrors(section, estimate);
  return dot(errors, errors);
}

/** Shanken (1992), eq. 9 here: (1 + c) Ω + pad(F). Like those below, it is T times the estimate's covariance. */
export function shankenCovariance({ omega, factorPart }: SecondPass, c: number): Matrix {
  return factorPart.plus(omega, 1 + c);
}

/** The sample variance of the period-by-period estimates (Fama and MacBeth 1973). */
export function famaMacBethCovariance(fit: SecondPass, periods: number): Matrix {
  return shankenCovariance(fit, 0).scaled(periods / (periods - 1));
}

/** Proposition 1: allows for pricing errors, given iid normal residuals. */
export function robustCovariance(fit: SecondPass, { factors }: CrossSection): Matrix {
  const { h, cross, weightNoise } = fit.misspecification();
  const premiaRows = fit.bread.rowRange(1, 1 + fit.z.rows);
  const withBetaNoise = shankenCovariance(fit, fit.c).plus(gram(solveLower(factors.root, premiaRows)), h);
  const covariance = weightNoise ? withBetaNoise.plus(weightNoise) : withBetaNoise;
  if (!cross) return covariance;
  const shift = crossProduct(premiaRows, fit.z);
  return addSymmetricProduct(covariance, shift, cross, -1);
}

/** 1 - e'e / e₀'e₀, where e₀ is left by the first regressor alone. Whiten the cross-section for a weighted R². */
export function crossSectionalR2(section: CrossSection, estimate: Matrix): number {
  const constant = section.regressors.column(0);
  const aboutMean = section.meanReturns.plus(constant, -dot(constant, section.meanReturns) / dot(constant, constant));
  return 1 - sumOfSquaredErrors(section, estimate) / dot(aboutMean, aboutMean);
}
