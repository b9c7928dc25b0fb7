// What `estimate` and `calibrate` both need of a user's data.
import { createRequire } from "node:module";
import type * as MlMatrix from "ml-matrix";
import type { ReturnsSample } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { type FirstPass, firstPass } from "../../estimators/first-pass.js";
import { columnNorms } from "../../estimators/regression.js";
import { columnDots, dot, gram, Matrix, multiply } from "../../numerics/index.js";
import { counted } from "../../wording.js";
import { DROP_A_FACTOR, refuseUnfitFactors } from "../common/returns-data.js";
import { hasOnlyZeroBetas } from "../common/zero-betas.js";

/** Refuses data that the two passes cannot fit. */
export function matricesOf({ returns, factors }: ReturnsSample): { returns: Matrix; factors: Matrix } {
  refuseUnfitFactors(factors);
  const [N, K] = [returns.names.length, factors.names.length];
  if (N <= K) {
    throw new InputError(
      `N = ${N} is too few for ${counted(K, "factor")} (it needs N > ${K}). Use more assets or fewer factors.`,
    );
  }
  return { returns: Matrix.fromColumns(returns.values), factors: Matrix.fromColumns(factors.values) };
}

/** A residual this small beside its return is rounding error, and so is an eigenvalue this small beside the largest. */
const ROUNDING = 1e-13;

export const NO_RESIDUALS = "the factors explain every asset's returns exactly";

/** The first pass, with exact zeros for the residuals of an asset that the factors span. */
export function checkedFirstPass(returns: Matrix, factors: Matrix, names: readonly string[]): FirstPass {
  const fit = firstPass(returns, factors);
  const unrelated = hasOnlyZeroBetas(returns, factors, fit.betas).indexOf(true);
  if (unrelated >= 0) {
    throw new InputError(`Every asset's beta on ${names[unrelated]} is zero, so it has no premium. ${DROP_A_FACTOR}`);
  }
  const sizes = columnNorms(returns);
  const isReal = columnNorms(fit.residuals).map((size, asset) => Number(size > ROUNDING * sizes.get(asset)));
  return { ...fit, residuals: fit.residuals.scaleColumns(isReal) };
}

interface PrincipalComponents {
  /** The eigenvalues of the residuals' covariance, largest first: min(N, T) of them, the rest being zero. */
  variances: number[];
  /** The first one's eigenvector, of unit length and with a sum of at most zero. */
  loadings: Matrix;
}

/** Undefined if all the residuals are zero. */
export function principalComponents(residuals: Matrix): PrincipalComponents | undefined {
  const squares = columnDots(residuals, residuals);
  if (squares.sum() === 0) return undefined;
  // E'E and EE' share their eigenvalues, so thousands of assets cost no more than their periods.
  const wide = residuals.columns > residuals.rows;
  const series = wide ? residuals.transposed() : residuals;
  // It is slow to load, and no simulation needs it. On Node 20, import() has been seen to give no class here.
  const { EigenvalueDecomposition } = createRequire(import.meta.url)("ml-matrix") as typeof MlMatrix;
  const system = new EigenvalueDecomposition(gram(series, 1 / residuals.rows).toRows(), { assumeSymmetric: true });
  const leading = Matrix.vector(system.eigenvectorMatrix.getColumn(series.columns - 1));
  const direction = wide ? multiply(series, leading) : leading.timesEach(squares.map(Math.sign));
  const variances = system.realEigenvalues.toReversed();
  return {
    variances: variances.map((variance) => (variance > ROUNDING * variances[0] ? variance : 0)),
    loadings: direction.scaled((direction.sum() > 0 ? -1 : 1) / Math.sqrt(dot(direction, direction))),
  };
}
