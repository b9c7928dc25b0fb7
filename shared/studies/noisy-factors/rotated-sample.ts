// Every estimator here is unchanged when the T periods are rotated (the constant with them), and when all the series are
// divided by one number. Independent normal errors stay so under any rotation. So the sample is drawn in units of
// sigma-e, in coordinates in which the true factor lies along the last row and the noise above that row is already
// triangular (Bartlett 1933). That is exact. It takes half the draws, no K × K factorisation, and at most K + 4 rows.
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

/** The instruments are [0; L; a'], so Q keeps the rows of zeros and the one direction (-L'⁻¹a, 1) among the others. */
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
  // The true factor's lengths along the constant and across it.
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

  // What the constant has outside the true factor's direction points anywhere, with equal probability.
  const direction = series.block(0, CONSTANT, last, 1);
  const constant = series.column(CONSTANT).scaled((Math.sqrt(T / dot(direction, direction)) * variation) / length);
  constant.set(last, 0, (Math.sqrt(T) * level) / length);

  const pair = series.columnRange(FACTOR, INSTRUMENTS);
  return { returns, pair, constant, unexplained: () => unexplainedProducts(series.columnRange(INSTRUMENTS), pair) };
}
