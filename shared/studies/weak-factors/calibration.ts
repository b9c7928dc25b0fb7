import type { DataSource } from "../../data/source.js";
import { openCalibration } from "../common/calibration-file.js";
import figures from "./figures/calibration.json" with { type: "json" };

/** A first pass on N assets, K factors and T periods, where B holds the betas and S is the residuals' covariance. */
export interface Calibration {
  factors: string[];
  N: number;
  T: number;
  /** The two-pass estimate. */
  premia: number[];
  "factor-mean": number[];
  /** F'F/T. */
  "factor-cross-product": number[][];
  "factor-covariance": number[][];
  "beta-mean": number[];
  /** B'B/T. */
  "beta-cross-product": number[][];
  "beta-covariance": number[][];
  /** The diagonal of S. */
  "residual-variance": number[];
  /** The largest eigenvalue of S. */
  "pc-variance": number;
  /** Its eigenvector, of unit length. */
  "pc-loadings": number[];
}

/** Kenneth French's 25 size and book-to-market portfolios and three benchmark factors, over 209 quarters. */
export const paperCalibration: Calibration = figures;

export async function readCalibration(path: string, source: DataSource): Promise<Calibration> {
  const file = await openCalibration(path, source, "weak-factors");
  const factors = file.names("factors");
  const K = factors.length;
  function countAbove(field: string, floor: number, reason: string): number {
    const count = file.number(field);
    return Number.isSafeInteger(count) && count > floor
      ? count
      : file.refuse(field, `a whole number above ${floor} (${reason})`);
  }

  const N = countAbove("N", K, "the number of factors");
  const calibration = {
    factors,
    N,
    T: countAbove("T", K + 1, "the number of factors, and a constant"),
    premia: file.vector("premia", K),
    "factor-mean": file.vector("factor-mean", K),
    "factor-cross-product": file.covariance("factor-cross-product", K),
    "factor-covariance": file.covariance("factor-covariance", K),
    "beta-mean": file.vector("beta-mean", K),
    "beta-cross-product": file.covariance("beta-cross-product", K),
    "beta-covariance": file.covariance("beta-covariance", K),
    "residual-variance": file.vector("residual-variance", N),
    "pc-variance": file.number("pc-variance"),
    "pc-loadings": file.vector("pc-loadings", N),
  };
  const common = calibration["pc-variance"];
  if (common < 0) file.refuse("pc-variance", "at least 0");
  calibration["pc-loadings"].forEach((w, asset) => {
    // The factor 1 - 1e-9 allows for the rounding of the numbers in the file.
    if (calibration["residual-variance"][asset] < common * w * w * (1 - 1e-9)) {
      file.refuse(
        "residual-variance",
        `at least pc-variance times the squared loading, which fails for asset ${asset + 1}`,
      );
    }
  });
  return calibration;
}
