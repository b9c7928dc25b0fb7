import type { Command } from "commander";
import { Coordinator } from "../../coordinator/service/coordinator.js";
import { InputError } from "../../shared/errors.js";
import { integer, text, toggle } from "../../shared/study/parameters.js";
import { DEFAULT_COORDINATOR, isLoopback, parseAddress } from "../../shared/transport/address.js";
import { createLog } from "../../shared/transport/log.js";
import { clusterToken } from "../../client/cluster/environment.js";
import {
  addServerFlags,
  COMMON_FLAGS,
  commonSettings,
  MEBIBYTE,
  optionalText,
  seconds,
} from "../flags/server-flags.js";
import { withExamples } from "../flags/flags.js";
import { Interrupted } from "../terminal/interrupted.js";
import { cheapenBuffers } from "../v8-settings.js";

export const FLAGS = {
  listen: text({ description: "HOST:PORT for gRPC", default: DEFAULT_COORDINATOR }),
  "allow-unauthenticated": toggle({ description: "listen beyond loopback without MCGRID_TOKEN" }),
  replicas: integer({ description: "NATS servers that keep each stream", default: 1, min: 1, max: 5 }),
  "ledger-limit": integer({ description: "MiB for the ledger; 0 leaves it to NATS", default: 0, min: 0 }),
  "blob-limit": integer({ description: "MiB for data and custom studies; 0 leaves it to NATS", default: 0, min: 0 }),
  lease: seconds("seconds of a coordinator's silence after which a standby takes over", 15, 1),
  "worker-timeout": seconds("seconds of a worker's silence after which its shards go to others", 15, 1),
  "tls-ca": optionalText("PEM certificate of the authority whose certificates callers must show"),
  ...COMMON_FLAGS,
};

export function register(command: Command): void {
  const flagValues = addServerFlags(command, FLAGS);
  withExamples(command, "coordinator --nats nats://127.0.0.1:4222 --metrics 127.0.0.1:7421");
  command.action(async () => {
    const flags = flagValues();
    const { nats, tls, metrics } = commonSettings(flags);
    const [listen, token] = [parseAddress(flags.listen, "--listen"), clusterToken()];
    if (token === undefined && !isLoopback(listen) && !flags["allow-unauthenticated"]) {
      throw new InputError(
        `Anyone who can reach ${flags.listen} could use the cluster and delete its results. Set MCGRID_TOKEN, or pass --allow-unauthenticated.`,
      );
    }
    const settings = {
      nats,
      server: { listen, token, tls },
      metrics,
      replicas: flags.replicas,
      ledgerLimit: flags["ledger-limit"] * MEBIBYTE,
      blobLimit: flags["blob-limit"] * MEBIBYTE,
      lease: flags.lease,
      workerTimeout: flags["worker-timeout"],
    };
    cheapenBuffers();
    const coordinator = new Coordinator(settings, createLog("coordinator", flags["log-level"]));
    await Interrupted.during("", (signal) => coordinator.run(signal));
  });
}
