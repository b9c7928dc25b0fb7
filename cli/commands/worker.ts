import type { Command } from "commander";
import { integer, optional, text, toggle } from "../../shared/study/parameters.js";
import { DEFAULT_COORDINATOR } from "../../shared/transport/address.js";
import { createLog } from "../../shared/transport/log.js";
import { defaultThreadCount } from "../../worker/threads/thread-count.js";
import { Worker } from "../../worker/service/worker.js";
import { clusterToken } from "../../client/cluster/environment.js";
import {
  addServerFlags,
  COMMON_FLAGS,
  commonSettings,
  MEBIBYTE,
  optionalText,
  seconds,
} from "../flags/server-flags.js";
import { THREADS } from "../../client/execute.js";
import { withExamples } from "../flags/flags.js";
import { Interrupted } from "../terminal/interrupted.js";
import { compileSooner } from "../v8-settings.js";

export const FLAGS = {
  coordinator: text({ description: "HOST:PORT, or several with commas between them", default: DEFAULT_COORDINATOR }),
  threads: optional({ ...THREADS, description: "threads (default: the container's CPU limit, or one for each core)" }),
  "allow-custom-studies": toggle({ description: "run the code of whoever may submit experiments" }),
  "shard-deadline": seconds("seconds after which a shard is stopped as hung", 600, 0.1),
  "drain-timeout": seconds("seconds that shards may go on after SIGTERM", 20, 0),
  "thread-heap": optional(
    integer({ description: "MiB of JavaScript heap for each thread (default: Node's)", min: 32 }),
  ),
  "blob-cache": integer({ description: "MiB of data and custom studies to keep in memory", default: 256, min: 0 }),
  "tls-ca": optionalText("PEM certificate of the authority that signed the coordinator's"),
  ...COMMON_FLAGS,
};

export function register(command: Command): void {
  const flagValues = addServerFlags(command, FLAGS);
  withExamples(command, "worker --nats nats://127.0.0.1:4222 --coordinator 127.0.0.1:7420 --threads 4");
  command.action(async () => {
    const flags = flagValues();
    const { nats, tls, metrics } = commonSettings(flags);
    const settings = {
      nats,
      coordinator: { addresses: flags.coordinator, token: clusterToken(), tls },
      metrics,
      threads: flags.threads ?? defaultThreadCount(),
      allowCustomStudies: flags["allow-custom-studies"],
      shardDeadline: flags["shard-deadline"],
      drainTimeout: flags["drain-timeout"],
      threadHeapMiB: flags["thread-heap"],
      blobCacheBytes: flags["blob-cache"] * MEBIBYTE,
    };
    compileSooner();
    const worker = new Worker(settings, createLog("worker", flags["log-level"]));
    await Interrupted.during("", (signal) => worker.run(signal));
  });
}
