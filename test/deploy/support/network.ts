// Where a release's containers run: each has an address of its own, so it keeps its ports.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import type { TestContext } from "vitest";
import type { ServerProcess } from "../../../cli/cluster/server-process.js";
import { scratchFolder } from "../../support/cli.js";
import type { Manifest } from "./chart.js";

export type Files = Record<string, string>;

export interface Container {
  name: string;
  image: string;
  args: string[];
  env: Record<string, string>;
  /** The files at each mount point. */
  mounts: Record<string, Files>;
  /** The pod that it belongs to, unless it is Compose's. */
  template?: Manifest;
}

const ADDRESS_COUNT = 16;

export abstract class Network {
  readonly addresses: string[];
  protected readonly hosts = new Map<string, string>();
  private readonly processes: ServerProcess[] = [];
  protected readonly folder = scratchFolder();

  /** `subnet` is the first three numbers of every address. */
  constructor(
    private readonly context: TestContext,
    subnet: string,
  ) {
    this.addresses = Array.from({ length: ADDRESS_COUNT }, (_, index) => `${subnet}.${index + 1}`);
    context.onTestFinished(async ({ task }) => {
      if (task.result?.state === "fail")
        for (const { name, lines } of this.processes) console.error(`--- ${name}\n${lines.slice(-25).join("\n")}`);
      await Promise.all(this.processes.map((process) => process.stop("SIGKILL")));
    });
  }

  /** The address of a host, which it is given at first mention. */
  addressOf(host: string): string {
    if (!this.hosts.has(host)) this.hosts.set(host, this.addresses[this.hosts.size]);
    return this.hosts.get(host)!;
  }

  abstract start(container: Container): ServerProcess;

  /** The output of a command in a running container. */
  abstract exec(container: Container, command: string[]): string;

  /** Ends `process` with the test. */
  adopt(process: ServerProcess): ServerProcess {
    this.processes.push(process);
    return process;
  }

  /** Hands each connection to the next of `backends`, as a Service does. */
  async balance(host: string, port: number, backends: () => { host: string; port: number }[]): Promise<void> {
    let turn = 0;
    const server = createServer({ noDelay: true }, (caller) => {
      const choices = backends();
      if (choices.length === 0) caller.destroy();
      else pipeline(caller, connect({ ...choices[turn++ % choices.length], noDelay: true }), caller, () => {});
    });
    this.context.onTestFinished(() => void server.close());
    await once(server.listen(port, this.addressOf(host)), "listening");
  }
}
