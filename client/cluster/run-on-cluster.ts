// A run on a cluster: the plan is submitted, and then only watched.
import type { Ledger } from "../../coordinator/ledger/ledger.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import type { StreamedResult } from "../../shared/result.js";
import { RemoteCluster } from "./remote-cluster.js";
import type { Listener } from "../options.js";

export function submitToCluster(plan: Plan, coordinator: string, listener: Listener): Promise<string> {
  return RemoteCluster.use(coordinator, listener, async (cluster) => {
    const id = await cluster.submit(plan);
    const { obstacle } = await cluster.ask("GetStatus", { id });
    if (obstacle !== "") listener.onNote?.(obstacle);
    return id;
  });
}

/** `copy` receives the experiment's ledger once it has ended. */
export function runOnCluster(
  plan: Plan,
  coordinator: string,
  listener: Listener,
  copy?: Ledger,
): Promise<StreamedResult> {
  return RemoteCluster.use(coordinator, listener, async (cluster) => {
    const id = await cluster.submit(plan);
    listener.onNote?.(`Experiment ${id} is on the cluster at ${coordinator}.`);
    const result = await cluster.follow(id, plan.experiment.description);
    if (copy) await cluster.copyTo(copy, id);
    return result;
  });
}
