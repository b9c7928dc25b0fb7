// The joint GMM of Meng, Hu and Bai (2011), eq. 22: all the betas at once, from the moments y_j (y_i - b_i'x) for every i ≠ j.
import {
  addProductTransposed,
  crossProduct,
  EstimationFailure,
  gram,
  leastSquares,
  Matrix,
  multiply,
  multiplyTransposed,
  symmetricEigen,
} from "../../numerics/index.js";
import { orthonormalBasis } from "./instrumental-variables.js";
import type { EstimatedBetas } from "./instrumented-betas.js";
import { type FactorStructure, factorStructure, impliedCovariance } from "./olive-gmm.js";
import { centred, columnNorms } from "../regression.js";

/** The equation of asset i with the return of asset j as its instrument. */
type Pair = readonly [i: number, j: number];

function orderedPairs(assets: number): Pair[] {
  const all = Array.from({ length: assets }, (_, i) => i);
  return all.flatMap((i) => all.filter((j) => j !== i).map((j): Pair => [i, j]));
}

/** U, the moments' covariance under the factor structure (eqs. 14 and 21). */
function momentCovariance(pairs: Pair[], structure: FactorStructure, factors: Matrix): Matrix {
  const { scores, scoreCovariance, errorVariances: w } = structure;
  const ofReturns = impliedCovariance(structure, scoreCovariance);
  const ofErrors = impliedCovariance(structure, gram(centred(factors.minus(scores)), 1 / factors.rows));
  return Matrix.from(pairs.length, pairs.length, (row, column) => {
    const [[i, j], [h, k]] = [pairs[row], pairs[column]];
    return ofReturns.get(j, k) * ofErrors.get(i, h) + (j === h && k === i ? w.get(i) * w.get(h) : 0);
  });
}

/** An eigenvalue below this share of the largest cannot be told from rounding error. */
const SMALLEST_EIGENVALUE = 1e-13;

/** R with R'R = U⁺, the Moore-Penrose inverse of a U that is known to have `nullity` zero eigenvalues. */
function pseudoInverseRoot(covariance: Matrix, nullity: number): Matrix {
  const { values, vectors } = symmetricEigen(covariance);
  if (!(values[nullity] > SMALLEST_EIGENVALUE * values[values.length - 1])) {
    throw new EstimationFailure("the joint moments' covariance has too low a rank");
  }
  return vectors
    .columnRange(nullity)
    .transposed()
    .overEach(Matrix.vector(values.slice(nullity)).sqrt());
}

/** I ⊗ v, which turns N stacked blocks of coefficients into each block's product with v. */
function blockwise(vector: Matrix, blocks: number): Matrix {
  const matrix = Matrix.zeros(blocks * vector.rows, blocks);
  for (let block = 0; block < blocks; block++) matrix.setBlock(block * vector.rows, block, vector);
  return matrix;
}

/** N blocks, stacked in a vector, as the rows of a matrix. */
function unstacked(vector: Matrix, blocks: number): Matrix {
  return vector.reshaped(vector.rows / blocks, blocks).transposed();
}

/** The paper inverts U, which is singular once N > M + 1; the pseudo-inverse and the standard errors are ours. */
export function jointGmmBetas(returns: Matrix, factors: Matrix): EstimatedBetas {
  const [T, N, M] = [returns.rows, returns.columns, factors.columns];
  const [y, x, factorMeans] = [centred(returns), centred(factors), factors.columnMeans()];
  const pairs = orderedPairs(N);
  const comovements = crossProduct(y, x);
  // U depends only on the factors' span, so it can be built from its best-conditioned basis.
  const basis = orthonormalBasis(x);
  const covariance = momentCovariance(pairs, factorStructure(y, basis), basis);
  const root = pseudoInverseRoot(covariance, ((N - M) * (N - M - 1)) / 2);

  const jacobian = Matrix.zeros(pairs.length, N * M);
  pairs.forEach(([i, j], row) => jacobian.setBlock(row, i * M, comovements.rowRange(j, j + 1)));
  // J = (D'U⁺D)⁻¹D'U⁺, with D the Jacobian, turns moments into slopes. Period t contributes J times its own products
  // y_jt s_it. With s = y the contributions add up to the slopes, and with the residuals they give the slopes' variance.
  const solution = leastSquares(multiply(root, jacobian), root);
  const contributionsOf = (series: Matrix): Matrix =>
    multiplyTransposed(Matrix.beside(...pairs.map(([i, j]) => y.column(j).timesEach(series.column(i)))), solution);

  const slopes = unstacked(contributionsOf(y).columnSums(), N);
  const residuals = addProductTransposed(y, x, slopes, -1);
  const onSlopes = contributionsOf(residuals);
  const onAlphas = residuals.scaled(1 / T).minus(multiply(onSlopes, blockwise(factorMeans, N)));
  const seOf = (influence: Matrix): Matrix => columnNorms(influence, T / (T - M - 1));
  return {
    estimates: Matrix.beside(returns.columnMeans().minus(multiply(slopes, factorMeans)), slopes),
    se: Matrix.beside(seOf(onAlphas), unstacked(seOf(onSlopes), N)),
    covarianceOfProduct: (k) => gram(multiply(onSlopes, blockwise(k, N))),
  };
}
