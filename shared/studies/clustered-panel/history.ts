// Instruments from each group's covariance over past periods. Froot (1989), eq. 28.
import { arrangeRows } from "../../estimators/clusters/clusters.js";
import { withIntercept } from "../../estimators/regression.js";
import { cholesky, exp, gram, Matrix, multiply, solveCholesky, withScratch } from "../../numerics/index.js";
import type { CellContext } from "../../study/study.js";
import type { Panel } from "./panel.js";
import type { Settings } from "./parameters.js";

/** Gives each group's past regressors and shocks, H × P. The groups must be asked for in order. */
function pastOfGroups(settings: Settings, context: CellContext): (group: number) => Matrix[] {
  const { P, history, "history-length": H, "design-seed": seed } = settings;
  if (history !== "seeded")
    return (group) => history.map((column) => Matrix.from(H, P, (h, p) => column[(group * H + h) * P + p]));
  const random = context.fixedRandom("history", seed);
  return () => [random.normals(H, P).map(exp), random.normals(H, P)];
}

/** S_i⁻¹X_g in each cluster, where S_i is the mean of group i's past yy', not demeaned. */
export function historyInstruments(settings: Settings, panel: Panel, context: CellContext): Matrix {
  const { N, P, T } = settings;
  const { clusters, groupScales, lambda } = panel;
  const pastOf = pastOfGroups(settings, context);
  const x = withIntercept(panel.listedX);
  const instruments = Matrix.zeros(x.rows, x.columns);
  groupScales.forEach((scale, group) =>
    withScratch(() => {
      const [pastX, shocks] = pastOf(group);
      const pastY = pastX.plus(shocks, scale * (1 - lambda)).plus(multiply(shocks, Matrix.ones(P)), scale * lambda);
      const root = cholesky(gram(pastY, 1 / pastY.rows), `the historical covariance of group ${group + 1}`);
      for (let period = 0; period < T; period++) {
        const first = (period * N + group) * P;
        instruments.setBlock(first, 0, solveCholesky(root, x.rowRange(first, first + P)));
      }
    }),
  );
  return arrangeRows(clusters, instruments);
}
