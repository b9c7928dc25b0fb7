// What stays fixed over replications: the regressor and the errors' covariance. Froot (1989), eqs. 19-21 and 27.
import { InputError } from "../../errors.js";
import { arrangeRows, type Clusters, clustersOf } from "../../estimators/clusters/clusters.js";
import { exp, Matrix, mixGroups } from "../../numerics/index.js";
import { withCommas } from "../../wording.js";
import { refuseCollinear } from "../common/collinearity.js";
import type { CellContext } from "../../study/study.js";
import type { Settings } from "./parameters.js";

const MAX_ROWS = 2_000_000;

export interface Panel {
  /** Cluster tN + i is group i in period t. */
  clusters: Clusters;
  /** The regressor, cluster after cluster. */
  listedX: Matrix;
  /** The regressor, arranged by `clusters`. */
  x: Matrix;
  /** σ_i, for each group. */
  groupScales: number[];
  /** The off-diagonal entry of Δ, whose diagonal is 1. */
  lambda: number;
  /** σ_i Δ A_g in each cluster: the symmetric root of the errors' covariance Ω, times A. */
  timesRoot(a: Matrix): Matrix;
  overRoot(a: Matrix): Matrix;
}

export function refuseShortFile(parameter: string, [column]: number[][], needed: number, formula: string): void {
  if (column.length >= needed) return;
  throw new InputError(
    `The ${parameter} file has ${withCommas(column.length)} rows, and this cell needs ${formula} = ` +
      `${withCommas(needed)}. Give a longer file, or make the cell smaller.`,
  );
}

function refuseBadShape({ N, P, T, rho }: Settings): void {
  if (N * T < 3) throw new InputError(`N × T = ${N * T} clusters are too few: it takes at least 3. Raise N or T.`);
  if (N * P * T > MAX_ROWS) {
    throw new InputError(
      `N × P × T = ${withCommas(N * P * T)} rows, and the limit is ${withCommas(MAX_ROWS)}. Lower N, P or T.`,
    );
  }
  if (!(1 + (P - 1) * rho > 0)) {
    throw new InputError(
      `rho = ${rho} is no correlation among P = ${P} firms: it must be above -1/${P - 1}. Raise rho, or lower P.`,
    );
  }
}

function listRegressor({ N, P, T, regressors, "design-seed": seed }: Settings, context: CellContext): Matrix {
  const rows = N * P * T;
  if (regressors === "lognormal") return context.fixedRandom("regressors", seed).normals(rows).map(exp);
  refuseShortFile("regressors", regressors, rows, "N × P × T");
  const x = Matrix.vector(regressors[0].slice(0, rows));
  refuseCollinear(x, ["The regressors file's x"], "Give values that vary.");
  return x;
}

/** Eq. 27, summed over the periods, since a group's variance does not change. */
function scalesOfGroups({ N, P, heteroskedasticity, scale }: Settings, listedX: Matrix): number[] {
  const squares = new Array<number>(N).fill(0);
  listedX.toArray().forEach((x, row) => (squares[Math.floor(row / P) % N] += x * x));
  return squares.map((sum) => 1 + heteroskedasticity * sum).map((level) => (scale === "sd" ? level : Math.sqrt(level)));
}

export function preparePanel(settings: Settings, context: CellContext): Panel {
  refuseBadShape(settings);
  const { N, P, T, rho } = settings;
  const clusters = clustersOf(new Array<number>(N * T).fill(P));
  const listedX = listRegressor(settings, context);
  const groupScales = scalesOfGroups(settings, listedX);
  const scales = Matrix.from(N * T, 1, (cluster) => groupScales[cluster % N]);
  const reciprocals = scales.map((scale) => 1 / scale);
  // The root of eq. 21, in a form that is not 0/0 at rho = (P - 2)/(P - 1).
  const lambda = P === 1 ? 0 : rho / (1 + Math.sqrt((1 - rho) * (1 + (P - 1) * rho)));
  return {
    clusters,
    listedX,
    x: arrangeRows(clusters, listedX),
    groupScales,
    lambda,
    timesRoot: (a) => mixGroups(a, scales, 1 - lambda, lambda),
    overRoot: (a) => mixGroups(a, reciprocals, 1 / (1 - lambda), -lambda / ((1 - lambda) * (1 + (P - 1) * lambda))),
  };
}
