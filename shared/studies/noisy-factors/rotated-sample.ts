// A shortcut for simulations. The literal form is `drawFullSample`, and a test checks that both give the same
// distribution of estimates.
//
// No estimate changes when every series, the constant included, is multiplied by one T × T orthogonal matrix (a rotation)
// or divided by one number. Independent normal errors also stay independent and normal when rotated. So the sample is
// drawn in units of sigma-e, and already rotated so that the true factor is zero in all rows but the last, and the noise
// above that row is triangular (Bartlett 1933). That takes at most K + 4 rows, and no K × K factorisation.
import {
  addProductTransposed,
  crossProduct,
  dot,
  gram,
  type Matrix,
  type Random,
  solveLowerTransposed,
  triangularNormals,
} from "../../numerics/index.js";
import { drawBetas, type Panel } from "./full-sample.js";
import type { Design } from "./parameters.js";

/** The noise has a column for the constant's direction, one for the factor, and then one for each return. */
const [CONSTANT, FACTOR, TARGET, INSTRUMENTS] = [0, 1, 2, 3];

/**
 * W'QW. From the top, the instruments have rows of zeros, a triangle L and one more row a'. What they leave unexplained is
 * therefore W's part in the rows of zeros, and its part `along` the direction (-L'⁻¹a, 1) in the other rows.
 */
function unexplainedProducts(instruments: Matrix, pair: Matrix): Matrix {
  const last = instruments.rows - 1;
  const first = last - instruments.columns;
  const tilt = solveLowerTransposed(instruments.rowRange(first, last), instruments.rowRange(last).transposed());
  const along = pair
    .rowRange(last)
    .transposed()
    .minus(crossProduct(pair.rowRange(first, last), tilt));
  return addProductTransposed(gram(pair.rowRange(0, first)), along, along, 1 / (1 + dot(tilt, tilt)));
}

export function drawRotatedSample(design: Design, random: Random): Panel {
  const { K, T, "sigma-e": unit, "sigma-x": spread } = design;
  // The lengths of the true factor's two orthogonal parts: its sample mean, and its deviations from that mean.
  const level = (Math.sqrt(T) * design["factor-mean"] + spread * random.normal()) / unit;
  const variation = (spread * Math.sqrt(random.chiSquare(T - 1))) / unit;
  const length = Math.sqrt(level * level + variation * variation);

  // With K ≥ T - 1 nothing is projected, and a triangle would save too few draws to pay for arranging it.
  const series = K < T - 1 ? triangularNormals(random, T, INSTRUMENTS + K) : random.normals(T, INSTRUMENTS + K);
  const last = series.rows - 1;
  const returns = series.columnRange(TARGET);
  returns.setBlock(last, 0, returns.rowRange(last).transposed().plus(drawBetas(design, random), length).transposed());
  series.setBlock(0, FACTOR, series.column(FACTOR).scaled(design["sigma-v"] / unit));
  series.set(last, FACTOR, series.get(last, FACTOR) + length);

  // The rotated constant has length √T. Its part orthogonal to the true factor points in a uniformly random direction.
  const direction = series.block(0, CONSTANT, last, 1);
  const constant = series.column(CONSTANT).scaled((Math.sqrt(T / dot(direction, direction)) * variation) / length);
  constant.set(last, 0, (Math.sqrt(T) * level) / length);

  const pair = series.columnRange(FACTOR, INSTRUMENTS);
  return { returns, pair, constant, unexplained: () => unexplainedProducts(series.columnRange(INSTRUMENTS), pair) };
}
