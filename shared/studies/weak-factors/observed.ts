// What `estimate` and `calibrate` both need of a user's data.
import type { EigenvalueDecomposition } from "ml-matrix";
import type { ReturnsRequest, ReturnsSample } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { dot, gram, Matrix, multiply } from "../../numerics/index.js";
import { counted } from "../../wording.js";
import { refuseCollinear } from "../collinearity.js";
import type { LoadContext } from "../define-study.js";

export interface Observed {
  sample: ReturnsSample;
  Eigensystem: typeof EigenvalueDecomposition;
}

export async function loadObserved({ source }: LoadContext, request?: ReturnsRequest): Promise<Observed> {
  const sample = await source.returns(request);
  // Slow to import, and no simulation needs it.
  return { sample, Eigensystem: (await import("ml-matrix")).EigenvalueDecomposition };
}

export const DROP_A_FACTOR = "Leave it out of --use.";

/** Refuses data that the two passes cannot fit. */
export function matricesOf({ returns, factors, dates }: ReturnsSample): { returns: Matrix; factors: Matrix } {
  const [N, T, K] = [returns.names.length, dates.length, factors.names.length];
  if (T <= K + 1) {
    throw new InputError(
      `T = ${T} is too short for ${counted(K, "factor")} (it needs T > ${K + 1}). Use a longer sample or fewer factors.`,
    );
  }
  if (N <= K) {
    throw new InputError(
      `N = ${N} is too few for ${counted(K, "factor")} (it needs N > ${K}). Use more assets or fewer factors.`,
    );
  }
  const factorSeries = Matrix.fromColumns(factors.values);
  refuseCollinear(factorSeries, factors.names, DROP_A_FACTOR);
  return { returns: Matrix.fromColumns(returns.values), factors: factorSeries };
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
