import {
  asMatrix,
  chiSquare,
  fisherF,
  inverseQuadraticForm,
  Matrix,
  multiply,
  type Numbers,
  sandwich,
} from "../../numerics/index.js";
import { covarianceOf, type Fit } from "./covariance.js";

export interface WaldOptions {
  /** By default the one behind the fit's `se`. */
  covariance?: Matrix;
  /** r: one number, or one for each restriction. It is 0 by default. */
  nullValue?: number | Numbers | Matrix;
  /** With it, the p-value is of F in the F(q, df) distribution. Without it, of the statistic in χ²(q). */
  df?: number;
}

export interface WaldTest {
  statistic: number;
  /** The statistic over q. */
  F: number;
  pValue: number;
}

export type TestedFit = { estimate: Matrix; covariance?: Matrix };

/** (Rb - r)'(RVR')⁻¹(Rb - r) for the q restrictions Rb = r. A list of positions stands for the R that picks them. */
export function waldTest(fit: TestedFit, restrictions: Numbers | Matrix, options: WaldOptions = {}): WaldTest {
  const { covariance = fit.covariance ?? covarianceOf(fit as TestedFit & Fit), nullValue = 0, df } = options;
  let [tested, variance] = [fit.estimate, covariance];
  if (restrictions instanceof Matrix) {
    [tested, variance] = [multiply(restrictions, tested), sandwich(restrictions.transposed(), variance)];
  } else {
    // Picked, not multiplied, so that the NaN variance of another coefficient does no harm.
    const positions = Matrix.vector(restrictions);
    [tested, variance] = [tested.pickRows(positions), variance.pickRows(positions).transposed().pickRows(positions)];
  }
  const gaps = tested.minus(asMatrix(nullValue, tested.rows));
  const q = gaps.rows;
  const statistic = inverseQuadraticForm(variance, gaps, "the covariance of the restrictions");
  const F = statistic / q;
  // The toolbox lets text such as "27" stand for a number.
  return { statistic, F, pValue: df === undefined ? chiSquare(q).pValue(statistic) : fisherF(q, Number(df)).pValue(F) };
}
