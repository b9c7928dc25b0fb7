// Where a figure's results come from: a folder, a cluster, or a paper's preset, which is run on the spot.
import { existsSync } from "node:fs";
import { resultInFolder } from "../../../client/stored-experiment.js";
import type { Plan } from "../../../shared/experiment/plan/plan.js";
import { type ExperimentSpec, type Origins, withSetting } from "../../../shared/experiment/spec/spec.js";
import { groupBy } from "../../../shared/lists.js";
import type { StreamedResult } from "../../../shared/result.js";
import { BUILT_IN_STUDIES } from "../../../shared/studies/registry.js";
import { type CoordinatorFlag, isOnCluster, planAt, withCluster } from "../../flags/client-flags.js";
import { printNote } from "../../flags/flags.js";

export interface Source {
  result: StreamedResult;
  /** Fetched only for a figure that needs draws. */
  plan(): Promise<Plan>;
}

async function runPreset(name: string, wanted: [string, string][], { coordinator }: CoordinatorFlag): Promise<Source> {
  const { planSimulation } = await import("../../../shared/experiment/plan/plan-simulation.js");
  const { executeFromTerminal } = await import("../../terminal/from-terminal.js");
  let spec: ExperimentSpec = { study: name };
  const origins: Origins = {};
  for (const [parameter, settings] of groupBy(wanted, ([it]) => it)) {
    const values = settings.map(([, value]) => value);
    spec = withSetting(spec, parameter, values);
    origins[`set ${parameter}`] = { place: "--cell" };
  }
  const plan = await planSimulation({ spec, origins }, { note: printNote });
  return { result: (await executeFromTerminal(plan, { coordinator })) as StreamedResult, plan: async () => plan };
}

/** `wanted` are the settings of --cell. A folder that is named like a preset wins. */
export async function sourceAt(place: string, wanted: [string, string][], flags: CoordinatorFlag): Promise<Source> {
  if (!existsSync(place) && BUILT_IN_STUDIES.some(({ paper }) => paper === place.split("/")[0]))
    return runPreset(place, wanted, flags);
  const result = isOnCluster(place, flags)
    ? withCluster(flags, (cluster) => cluster.result(place))
    : resultInFolder(place);
  return { result: await result, plan: () => planAt(place, flags) };
}
