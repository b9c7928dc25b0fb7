import type { ServerProcess } from "../../cli/cluster/server-process.js";
import { type Member, TestCluster, type Variables } from "../../test/cluster/support/cluster.js";
import { NotObtainable } from "../../test/support/pinned-package.js";

export interface Servers {
  natsUrl: string;
  address: string;
  nats: ServerProcess;
  coordinator: Member;
  workers: Member[];
  restartCoordinator(): Promise<void>;
}

/** Real servers on loopback, with their default settings, for one measurement. There is a worker for each thread count. */
export async function withServers<Value>(
  threadCounts: number[],
  action: (servers: Servers) => Promise<Value>,
  variables: Variables = {},
): Promise<Value> {
  const cluster = await TestCluster.plan();
  delete cluster.variables.MCGRID_WORKER_TIMEOUT;
  Object.assign(cluster.variables, variables);
  try {
    const servers: Servers = {
      natsUrl: String(cluster.variables.MCGRID_NATS),
      address: cluster.addresses[0],
      nats: await cluster.nats(),
      coordinator: await cluster.coordinator().ready(),
      workers: await Promise.all(
        threadCounts.map((threads) => cluster.worker({ MCGRID_THREADS: String(threads) }).ready()),
      ),
      async restartCoordinator() {
        await servers.coordinator.stop();
        servers.coordinator = cluster.coordinator();
      },
    };
    return await action(servers);
  } finally {
    await cluster.close();
  }
}

/** The line to print in place of a measurement whose tools cannot be had, or nothing if they can. */
export function whyNot(...tools: (() => unknown)[]): string | undefined {
  try {
    for (const obtain of tools) obtain();
    return undefined;
  } catch (error) {
    if (!(error instanceof NotObtainable)) throw error;
    return `Skipped: ${error.message}.`;
  }
}
