// One cell's estimators, prepared for its fixed regressor.
import type { ClusteredRegressors } from "../../estimators/clusters/cluster-covariance.js";
import type { AggregateRegressors } from "../../estimators/clusters/cluster-means.js";
import type { ClusterInstruments } from "../../estimators/clusters/cluster-two-step.js";
import { fixRegressors } from "../../estimators/clusters/fixed-regressors.js";
import { withIntercept } from "../../estimators/regression.js";
import { Matrix } from "../../numerics/index.js";
import { counted } from "../../wording.js";
import type { CellContext } from "../../study/study.js";
import { type OrReason, orReason } from "../common/left-out.js";
import { feasibleAggregate, feasibleInstruments, feasiblePolynomial } from "./feasibility.js";
import { historyInstruments } from "./history.js";
import { type Panel, preparePanel, refuseShortFile } from "./panel.js";
import type { Settings } from "./parameters.js";

export const TWO_STEP_FAMILIES = ["cragg-history", "cragg-polynomial"] as const;

export type TwoStepFamily = (typeof TWO_STEP_FAMILIES)[number];

export interface Design {
  panel: Panel;
  /** These and the others report the slope alone. */
  regressors: ClusteredRegressors;
  aggregate: OrReason<AggregateRegressors>;
  /** The GLS slope is this vector's product with y. */
  glsWeights: Matrix;
  instruments: Record<TwoStepFamily, OrReason<ClusterInstruments>>;
}

export function prepareDesign(settings: Settings, context: CellContext): Design {
  const { N, P, degree, history, "history-length": H } = settings;
  const panel = preparePanel(settings, context);
  if (history !== "seeded") refuseShortFile("history", history, N * H * P, "N × history-length × P");
  const x = withIntercept(panel.x);
  const slope = Matrix.vector([0, 1]);
  const regressors = { ...fixRegressors(x, slope), clusters: panel.clusters };
  function ifWanted(family: TwoStepFamily, build: () => OrReason<ClusterInstruments>): OrReason<ClusterInstruments> {
    if (!["", "-df", "-windmeijer"].some((suffix) => context.wants(family + suffix))) return "it is not wanted";
    const instruments = orReason(build);
    if (typeof instruments !== "string" && instruments.dropped.length > 0) {
      const dropped = counted(instruments.dropped.length, "instrument");
      context.note(`${family} drops ${dropped} that the others span, which leaves R = ${instruments.count}.`);
    }
    return instruments;
  }
  return {
    panel,
    regressors,
    aggregate: feasibleAggregate(regressors),
    glsWeights: panel.overRoot(fixRegressors(panel.overRoot(x), slope).weights),
    instruments: {
      "cragg-history": ifWanted("cragg-history", () =>
        H < P
          ? `it needs history-length ≥ P, and history-length = ${H}, P = ${P}`
          : feasibleInstruments(regressors, historyInstruments(settings, panel, context)),
      ),
      "cragg-polynomial": ifWanted("cragg-polynomial", () => feasiblePolynomial(regressors, panel.x, degree)),
    },
  };
}
