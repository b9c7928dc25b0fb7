// r_it = β_i'(λ + F_t - E(F)) + μ_i v_t + e_it, drawn whole or already compressed.
import { splitCompressedPanel } from "../../estimators/split-sample/compressed-panel.js";
import { firstPass } from "../../estimators/first-pass.js";
import { longRunCovariance } from "../../estimators/long-run-covariance.js";
import { centred, withIntercept } from "../../estimators/regression.js";
import { type SplitPanel, splitPanel } from "../../estimators/split-sample/split-panel.js";
import {
  addProduct,
  addProductTransposed,
  bartlettTriangle,
  cholesky,
  crossProduct,
  gram,
  Matrix,
  multiply,
  multiplyTransposed,
  type Random,
  sandwich,
} from "../../numerics/index.js";
import type { Design } from "./design.js";

interface DrawnPanel {
  panel: SplitPanel;
  /** A row: the missing factor's mean, then its slopes on the factors. */
  missingFactorFit: Matrix;
}

export function drawFullPanel(design: Design, exposures: Matrix, random: Random): DrawnPanel {
  const { assets, periods, errorSds, toRegressors, toPayoffs } = design;
  const K = design.factors.length;
  const states = withIntercept(random.normals(periods, K + 1));
  const factors = multiplyTransposed(states, toRegressors.rowRange(1));
  const errors = random.normals(periods, assets).scaleColumns(errorSds);
  const returns = addProductTransposed(errors, multiplyTransposed(states, toPayoffs), exposures);
  const missing = firstPass(states.column(K + 1), factors);
  return {
    panel: splitPanel(returns, factors, design.lags),
    missingFactorFit: Matrix.beside(missing.meanReturns, missing.betas),
  };
}

interface BlockRoots {
  /** For each block, the lower Cholesky factor of Σ ss' over its periods. */
  roots: Matrix[];
  longRunCovariance?: Matrix;
}

/** Bartlett's (1933) decomposition. The states' first column is all ones, so its length is fixed instead of drawn. */
function drawRoots({ spans, factors }: Design, random: Random): BlockRoots {
  const roots = spans.map(({ start, end }) => {
    const root = bartlettTriangle(random, factors.length + 2, end - start);
    root.set(0, 0, Math.sqrt(end - start));
    return root;
  });
  return { roots };
}

/** Lags need the factors period by period. */
function drawRootsFromPath({ spans, factors, periods, lags, toRegressors }: Design, random: Random): BlockRoots {
  const K = factors.length;
  const states = withIntercept(random.normals(periods, K + 1));
  const standardised = longRunCovariance(centred(states.columnRange(1, K + 1)), lags);
  return {
    roots: spans.map(({ start, end }) => cholesky(gram(states.rowRange(start, end)), "a block's factor covariance")),
    longRunCovariance: sandwich(toRegressors.block(1, 1, K, K).transposed(), standardised),
  };
}

/**
 * A shortcut with exactly the distribution of `drawFullPanel`, because independent normal errors stay so when rotated
 * (see compressed-panel.ts). The periods left out matter only through the residual cross-product of K portfolios. They can
 * be rotated so that one holds all that remains of the missing factor, and the others' cross-product is Wishart.
 */
export function drawCompressedPanel(design: Design, exposures: Matrix, random: Random): DrawnPanel {
  const { assets, periods, errorSds, toRegressors, toPayoffs } = design;
  const K = design.factors.length;
  const { roots, longRunCovariance } = (design.lags > 0 ? drawRootsFromPath : drawRoots)(design, random);
  const states = Matrix.beside(...roots.map((root) => root.columnRange(0, K + 1)));
  const errors = random.normals(assets, states.columns).timesEach(errorSds);
  const missingScatter = roots.reduce((sum, root) => sum + root.get(K + 1, K + 1) * root.get(K + 1, K + 1), 0);
  const withMissingFactor = random.normals(K);
  const withoutIt = bartlettTriangle(random, K, periods - states.columns - 1);

  const panel = splitCompressedPanel({
    periods,
    regressors: multiply(toRegressors, states),
    returns: addProduct(errors, exposures, multiply(toPayoffs, states)),
    longRunCovariance,
    leftOutScatterOf(portfolios) {
      const errorRoot = cholesky(gram(portfolios.timesEach(errorSds)), "the portfolios' error covariance");
      const common = crossProduct(portfolios, exposures.column(K), Math.sqrt(missingScatter));
      const leftOut = Matrix.beside(addProduct(common, errorRoot, withMissingFactor), multiply(errorRoot, withoutIt));
      return multiplyTransposed(leftOut, leftOut);
    },
  });
  return { panel, missingFactorFit: multiply(states.rowRange(K + 1), panel.meanAndBetaWeights) };
}
