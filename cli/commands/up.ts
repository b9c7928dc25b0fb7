import { once } from "node:events";
import type { Command } from "commander";
import { FolderLock } from "../../coordinator/ledger/folder-lock.js";
import { InputError, messageOf } from "../../shared/errors.js";
import { makeFolder } from "../../shared/make-folder.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import { integer } from "../../shared/study/parameters.js";
import { DEFAULT_COORDINATOR, formatAddress, parseAddress } from "../../shared/transport/address.js";
import { counted } from "../../shared/wording.js";
import { defaultThreadCount } from "../../worker/threads/thread-count.js";
import { LocalCluster, type LocalClusterSettings } from "../cluster/local-cluster.js";
import { parsedCounts } from "../../client/execute.js";
import { printNote, withExamples } from "../flags/flags.js";
import { Interrupted } from "../terminal/interrupted.js";

interface Flags {
  workers: string;
  threads?: string;
  listen: string;
  metrics?: string;
  store: string;
  allowCustomStudies?: boolean;
}

function settingsFrom(flags: Flags): LocalClusterSettings {
  const workers = parseSetting(integer({ min: 1, max: 256 }), "--workers", flags.workers);
  const given = parsedCounts(flags).threads;
  const share = (index: number): number => Math.max(1, Math.floor((defaultThreadCount() + index) / workers));
  const { port } = parseAddress(flags.listen, "--listen");
  const metrics = flags.metrics ?? formatAddress({ host: "127.0.0.1", port: port === 0 ? 0 : port + 1 });
  parseAddress(metrics, "--metrics");
  const threads = Array.from({ length: workers }, (_, index) => given ?? share(index));
  return { listen: flags.listen, metrics, store: flags.store, threads, allowCustomStudies: !!flags.allowCustomStudies };
}

/** Two NATS servers on one folder would ruin it. */
function takeStore(store: string): () => void {
  try {
    makeFolder(store);
    const lock = new FolderLock(store);
    return () => lock.release();
  } catch (error) {
    throw new InputError(
      `Cannot keep the cluster's store in ${store}: ${messageOf(error)}\nGive --store another folder.`,
    );
  }
}

async function serve(cluster: LocalCluster, settings: LocalClusterSettings, signal: AbortSignal): Promise<never> {
  const { nats, coordinator, metrics } = await cluster.start(settings);
  const threads = settings.threads.reduce((sum, count) => sum + count, 0);
  printNote(
    `A cluster of ${counted(settings.threads.length, "worker")} with ${counted(threads, "thread")} is up; Ctrl-C stops it.\n` +
      `  NATS     ${nats}\n  metrics  http://${metrics}/metrics\n  store    ${settings.store}\nIn another terminal, run:`,
  );
  console.log(
    `${process.env.npm_command === "exec" ? "npx " : ""}mcgrid run shanken-zhou/1 --coordinator ${coordinator}`,
  );
  for (const server of cluster.servers)
    server.on(
      "line",
      (line) => !signal.aborted && /"level":"(warn|error)"|\[(ERR|FTL)\]/.test(line) && printNote(line),
    );
  return cluster.broken();
}

export function register(command: Command): void {
  command
    .option("--workers <count>", "worker processes", "2")
    .option("--threads <count>", "threads in each worker (default: the cores, shared out)")
    .option("--listen <host:port>", "the coordinator's address", DEFAULT_COORDINATOR)
    .option("--metrics <host:port>", "the address of its metrics (default: loopback, on the next port)")
    .option("--store <folder>", "where NATS keeps the experiments between starts", ".mcgrid")
    .option("--allow-custom-studies", "let the workers run custom studies");
  withExamples(command, "up --workers 4");
  command.action(async (flags: Flags) => {
    const settings = settingsFrom(flags);
    const release = takeStore(settings.store);
    const cluster = new LocalCluster();
    // NATS takes the hang-up of a closed terminal as a request to reload, and would be left running.
    process.once("SIGHUP", () => process.kill(process.pid, "SIGTERM"));
    try {
      await Interrupted.during("", (signal) => Promise.race([serve(cluster, settings, signal), once(signal, "abort")]));
    } finally {
      await cluster.stop();
      release();
    }
  });
}
