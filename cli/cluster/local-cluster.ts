import { codeOf, InputError } from "../../shared/errors.js";
import { fromEnvironment } from "../../client/cluster/environment.js";
import { ServerProcess } from "./server-process.js";

export interface LocalClusterSettings {
  listen: string;
  metrics: string;
  store: string;
  /** One entry for each worker. */
  threads: number[];
  allowCustomStudies: boolean;
}

export interface LocalAddresses {
  nats: string;
  coordinator: string;
  metrics: string;
}

function natsIsMissing(program: string): InputError {
  return new InputError(
    `mcgrid up needs the NATS server, and ${program === "nats-server" ? "there is no nats-server on PATH" : `MCGRID_NATS_SERVER names ${program}, which is not there`}.\n` +
      "Install version 2.9 or later (`apt install nats-server`, `brew install nats-server`, or from\n" +
      "https://github.com/nats-io/nats-server/releases), or set MCGRID_NATS_SERVER to its path.\n" +
      "`mcgrid run` without --coordinator uses every core of this machine and needs no server.",
  );
}

/** NATS, a coordinator and workers, as child processes. */
export class LocalCluster {
  /** In the order in which they were started. */
  readonly servers: ServerProcess[] = [];
  private stopping = false;

  async start({ listen, metrics, store, threads, allowCustomStudies }: LocalClusterSettings): Promise<LocalAddresses> {
    const nats = await this.startNats(store);
    const addresses = ["--nats", nats, "--listen", listen, "--metrics", metrics];
    const coordinatorProcess = this.startOwn("The coordinator", "coordinator", ...addresses);
    const addressOf = async (message: string): Promise<string> =>
      (await coordinatorProcess.logged(new RegExp(`"address":"([^"]+)","msg":"${message}"`)))[1];
    const coordinator = await addressOf("listening");
    const flags = ["--nats", nats, "--coordinator", coordinator, "--drain-timeout", "0"];
    if (allowCustomStudies) flags.push("--allow-custom-studies");
    const workers = threads.map((count) => this.startOwn("A worker", "worker", ...flags, "--threads", String(count)));
    await Promise.race([Promise.all(workers.map((worker) => worker.logged(/"msg":"ready"/))), this.broken()]);
    return { nats, coordinator, metrics: await addressOf("serving metrics") };
  }

  /** Rejects when NATS or the coordinator ends. The cluster can do without any one worker. */
  async broken(): Promise<never> {
    throw await Promise.race(this.servers.slice(0, 2).map((server) => server.exited.then(() => server.stoppedEarly())));
  }

  async stop(): Promise<void> {
    this.stopping = true;
    const [nats, coordinator, ...workers] = this.servers;
    await Promise.all(workers.map((worker) => worker.stop()));
    await coordinator?.stop();
    await nats?.stop();
  }

  private async startNats(store: string): Promise<string> {
    const program = fromEnvironment("nats-server") ?? "nats-server";
    const anyLoopbackPort = ["--addr", "127.0.0.1", "--port", "-1"];
    const nats = this.add("NATS", [program, "--jetstream", "--store_dir", store, ...anyLoopbackPort]);
    const [, address] = await nats.logged(/Listening for client connections on (\S+)/).catch((error: unknown) => {
      throw codeOf(nats.startFailure) === "ENOENT" ? natsIsMissing(program) : error;
    });
    return `nats://${address}`;
  }

  private startOwn(name: string, ...words: string[]): ServerProcess {
    // These variables are meant for other servers than the ones here, and readiness is read from the log.
    const inherited = Object.entries(process.env).filter(
      ([key]) => !/^MCGRID_(NATS|TLS|METRICS|REPLICAS|LOG_LEVEL)/.test(key),
    );
    return this.add(name, [process.execPath, process.argv[1], ...words], Object.fromEntries(inherited));
  }

  private add(...definition: ConstructorParameters<typeof ServerProcess>): ServerProcess {
    if (this.stopping) throw new Error("the cluster is stopping");
    const server = new ServerProcess(...definition);
    this.servers.push(server);
    return server;
  }
}
