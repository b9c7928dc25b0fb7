// The population of section 7 of Anatolyev and Mikusheva.
import { fourSplitObstacle } from "../../estimators/split-sample/four-split.js";
import { regressorMap } from "../../estimators/split-sample/four-split-shortcut.js";
import { blockSpans, type Span } from "../../estimators/split-sample/split-panel.js";
import { InputError } from "../../errors.js";
import { cholesky, dot, gram, Matrix, multiply } from "../../numerics/index.js";
import { unknownName, withCommas } from "../../wording.js";
import type { CellContext } from "../../study/study.js";
import { requireLagsBelow } from "../common/lags.js";
import { type Calibration, paperCalibration } from "./calibration.js";
import { MARKET, type Settings } from "./parameters.js";
import { proxyMatrix, secondFactorProxy } from "./proxy.js";

/** The first pass holds several copies of a full panel, and all must fit in 2 GiB. */
const MAX_RETURNS = 30_000_000;

/** The assets' exposures [β, μ] are `means` plus a row of standard normals times `spread`. */
interface Exposures {
  /** N × (K + 1). */
  means: Matrix;
  spread: Matrix;
}

/** A period's state is s = [1, z, v]. The K standard normals z generate the factors, and v is the missing factor. */
export interface Design {
  factors: string[];
  assets: number;
  periods: number;
  spans: Span[];
  lags: number;
  compressed: boolean;
  premia: Matrix;
  factorMeans: Matrix;
  /** (K + 1) × (K + 2): takes s to the regressors [1, F]. */
  toRegressors: Matrix;
  /** (K + 1) × (K + 2): takes s to what the exposures multiply, [λ + F - E(F), v]. */
  toPayoffs: Matrix;
  exposures: Exposures;
  errorSds: Matrix;
  meanSquaredBetas: number[];
  /** The number of rows of four-split's A. */
  proxies: number;
  /** The `regressorMap` of four-split's A, and that of four-split2's. */
  proxyMap: Matrix;
  secondFactorMap?: Matrix;
  obstacle?: string;
}

function linkedFactor(name: string, factors: readonly string[], { note }: CellContext): number {
  if (factors.includes(name)) return factors.indexOf(name);
  if (name !== MARKET) throw unknownName("factor", name, factors, "correlated-with");
  note(
    `The calibration has no ${MARKET}, so the loadings are tied to the betas on ${factors[0]}; see correlated-with.`,
  );
  return 0;
}

/**
 * The betas β are normal, and the last factor's are divided by √weakening. The loadings on the missing factor are
 * μ = inflation √(pc-variance) [mean(w) + sd(w) (ρ s + √(1 - ρ²) noise)], where w holds the calibration's pc-loadings
 * and s is the standardised beta on the `linked` factor.
 */
function exposuresOf(settings: Settings, calibration: Calibration, linked: number): Exposures {
  const { m, rho, inflation } = settings;
  const K = calibration.factors.length;
  const printed = settings.moments === "printed";
  const betaCovariance = Matrix.fromRows(calibration[printed ? "beta-cross-product" : "beta-covariance"]);
  const betaSpread = cholesky(betaCovariance).transposed();
  const weakening = settings.weakening === "m" ? m : settings.weakening;

  const w = Matrix.vector(calibration["pc-loadings"]);
  const loadingMean = w.sum() / w.rows;
  const gaps = w.scaled(1, -loadingMean);
  const loadingSd = Math.sqrt(printed ? dot(w, w) / calibration.T : dot(gaps, gaps) / w.rows);
  const link = betaSpread.column(linked).scaled((loadingSd * rho) / Math.sqrt(betaCovariance.get(linked, linked)));
  const spread = [Matrix.beside(betaSpread, link)];
  if (settings["loading-noise"] === "yes") {
    spread.push(Matrix.beside(Matrix.zeros(1, K), Matrix.filled(1, 1, loadingSd * Math.sqrt(1 - rho * rho))));
  }

  const scales = Matrix.ones(K + 1);
  scales.set(K - 1, 0, 1 / Math.sqrt(weakening));
  scales.set(K, 0, inflation * Math.sqrt(calibration["pc-variance"]));
  const means = Matrix.vector([...calibration["beta-mean"], loadingMean]).timesEach(scales);
  return {
    means: multiply(Matrix.ones(m * calibration.N), means.transposed()),
    spread: Matrix.stacked(...spread).scaleColumns(scales),
  };
}

/** The missing factor, when there is one, takes its share out of each residual variance. */
function errorSdsOf({ m, inflation }: Settings, calibration: Calibration): Matrix {
  const common = inflation > 0 ? calibration["pc-variance"] : 0;
  const sds = calibration["pc-loadings"].map((w, asset) =>
    Math.sqrt(Math.max(0, calibration["residual-variance"][asset] - common * w * w)),
  );
  return Matrix.from(m * calibration.N, 1, (asset) => sds[asset % calibration.N]);
}

function periodMaps(
  factorMeans: Matrix,
  factorCovariance: Matrix,
  premia: Matrix,
): Pick<Design, "toRegressors" | "toPayoffs"> {
  const K = premia.rows;
  const root = cholesky(factorCovariance);
  const unit = Matrix.identity(K + 2);
  return {
    toRegressors: Matrix.stacked(unit.rowRange(0, 1), Matrix.beside(factorMeans, root, Matrix.zeros(K))),
    toPayoffs: Matrix.stacked(Matrix.beside(premia, root, Matrix.zeros(K)), unit.rowRange(K + 1)),
  };
}

export function prepareDesign(settings: Settings, context: CellContext): Design {
  const calibration = settings.calibration === "paper" ? paperCalibration : settings.calibration;
  const { factors } = calibration;
  const [N, T, K] = [settings.m * calibration.N, settings.m * calibration.T, factors.length];
  requireLagsBelow(T, settings.lags);
  // The compressed draw needs at least K degrees of freedom for the periods that it leaves out.
  const compressed = settings.panel === "compressed" && T - 4 * (K + 2) >= K;
  if (!compressed && N * T > MAX_RETURNS) {
    throw new InputError(
      `A full panel of N = ${withCommas(N)} by T = ${withCommas(T)} has over ${withCommas(MAX_RETURNS)} returns. ` +
        "Lower m, or set panel=compressed.",
    );
  }
  const printed = settings.moments === "printed";
  if (printed && settings.calibration !== "paper") {
    context.note("moments = printed treats cross-products as covariances. For your data's own, set moments=centred.");
  }

  const factorMeans = Matrix.vector(calibration["factor-mean"]);
  const factorCovariance = Matrix.fromRows(calibration[printed ? "factor-cross-product" : "factor-covariance"]);
  const premia = settings.premia === "two-pass" ? Matrix.vector(calibration.premia) : factorMeans;
  const exposures = exposuresOf(settings, calibration, linkedFactor(settings["correlated-with"], factors, context));
  const meanSquares = gram(Matrix.stacked(exposures.means.rowRange(0, 1), exposures.spread)).diagonal();
  const proxy = proxyMatrix(settings.proxy, factors);
  return {
    factors,
    assets: N,
    periods: T,
    spans: blockSpans(T),
    lags: settings.lags,
    compressed,
    premia,
    factorMeans,
    ...periodMaps(factorMeans, factorCovariance, premia),
    exposures,
    errorSds: errorSdsOf(settings, calibration),
    meanSquaredBetas: meanSquares.rowRange(0, K).toArray(),
    proxies: proxy.rows,
    proxyMap: regressorMap(proxy),
    secondFactorMap: K > 1 ? regressorMap(secondFactorProxy(K)) : undefined,
    obstacle: fourSplitObstacle(N, T, K),
  };
}
