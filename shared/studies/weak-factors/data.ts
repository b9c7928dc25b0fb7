// What `estimate` and `calibrate` both need of a user's data.
import type { EigenvalueDecomposition } from "ml-matrix";
import type { ReturnsRequest, ReturnsSample } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { dot, gram, Matrix, multiply } from "../../numerics/index.js";
import { counted } from "../../wording.js";
import type { LoadContext } from "../../study/study.js";
import { refuseUnfitFactors } from "../common/returns-data.js";

export interface Observed {
  sample: ReturnsSample;
  Eigensystem: typeof EigenvalueDecomposition;
}

export async function loadObserved({ source }: LoadContext, request?: ReturnsRequest): Promise<Observed> {
  const sample = await source.returns(request);
  // Slow to import, and no simulation needs it.
  return { sample, Eigensystem: (await import("ml-matrix")).EigenvalueDecomposition };
}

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

export interface PrincipalComponents {
  /** The eigenvalues of the residuals' covariance, largest first: min(N, T) of them, the rest being zero. */
  variances: number[];
  /** The first one's eigenvector, of unit length and with a sum of at most zero. */
  loadings: Matrix;
}

export function principalComponents(residuals: Matrix, { Eigensystem }: Observed): PrincipalComponents {
  // E'E and EE' share their eigenvalues, so thousands of assets cost no more than their periods.
  const wide = residuals.columns > residuals.rows;
  const series = wide ? residuals.transposed() : residuals;
  const system = new Eigensystem(gram(series, 1 / residuals.rows).toRows(), { assumeSymmetric: true });
  const leading = Matrix.vector(system.eigenvectorMatrix.getColumn(series.columns - 1));
  const direction = wide ? multiply(series, leading) : leading;
  return {
    variances: system.realEigenvalues.map((value) => Math.max(value, 0)).reverse(),
    loadings: direction.scaled((direction.sum() > 0 ? -1 : 1) / Math.sqrt(dot(direction, direction))),
  };
}
