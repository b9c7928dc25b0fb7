// Hosts in network namespaces, on a bridge in another namespace, with no route to the machine's own network.
// Each namespace is held by a process that ends with this one, so nothing is left behind after a crash.
import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pause } from "../../../shared/transport/waiting.js";
import { NotObtainable } from "../../support/pinned-package.js";
import { installed, outputOf } from "../../support/tools.js";

export interface Host {
  address: string;
  /** The words to put before a command, to run it on this host. */
  enter: string[];
}

/** For `needs`. */
export function namespaces(): void {
  for (const tool of ["unshare", "nsenter", "ip", "nft"]) installed(tool)();
  if (spawnSync("unshare", ["--net", "true"]).status !== 0) throw new NotObtainable("network namespaces need root");
}

export function runOn({ enter }: Pick<Host, "enter">, words: string[], input?: string): string {
  return outputOf(enter[0], [...enter.slice(1), ...words], input);
}

const ip = (where: Pick<Host, "enter">, ...commands: string[]) =>
  runOn(where, ["ip", "-batch", "-"], commands.join("\n"));

export class Network {
  private readonly hosts = new Map<string, Host>();
  private readonly children: ChildProcess[] = [];
  private hub = { enter: [] as string[] };

  static async of(names: string[]): Promise<Network> {
    namespaces();
    const network = new Network();
    const hub = (network.hub = await network.namespace());
    ip(hub, "link add bridge0 type bridge", "link set bridge0 up");
    for (const [index, name] of names.entries()) {
      const { enter, pid } = await network.namespace();
      const host = { address: `10.77.0.${index + 1}`, enter };
      ip(hub, `link add ${name} type veth peer name eth0 netns ${pid}`, `link set ${name} master bridge0 up`);
      ip(host, "link set lo up", `address add ${host.address}/24 dev eth0`, "link set eth0 up");
      network.hosts.set(name, host);
    }
    return network;
  }

  host(name: string): Host {
    const host = this.hosts.get(name);
    if (!host) throw new Error(`there is no host ${name}`);
    return host;
  }

  /** The hosts whose names begin with one of these words. */
  named(...words: string[]): Host[] {
    return [...this.hosts].filter(([name]) => words.some((word) => name.startsWith(word))).map(([, host]) => host);
  }

  /** Packets from any of `senders` to any of `receivers` vanish without a word. The other way is left open. */
  drop(senders: Host[], receivers: Host[]): void {
    for (const receiver of receivers) {
      const addresses = senders.filter((sender) => sender !== receiver).map(({ address }) => address);
      if (addresses.length === 0) continue;
      const chain = `chain input { type filter hook input priority 0; ip saddr { ${addresses} } drop; }`;
      runOn(receiver, ["nft", "-f", "-"], `table ip cuts {\n${chain}\n}\n`);
    }
  }

  heal(): void {
    for (const host of this.hosts.values()) runOn(host, ["nft", "flush", "ruleset"]);
  }

  /** Adds a round trip's delay to a host's link, with vde_switch and wirefilter, which need no help from the kernel. */
  async delay(name: string, milliseconds: number, folder: string): Promise<void> {
    const [near, far, side, socket] = [`${name}-a`, `${name}-b`, `${name}-br`, join(folder, `${name}-switch`)];
    ip(
      this.hub,
      `link add ${side} type bridge`,
      ...[near, far].map((tap) => `tuntap add ${tap} mode tap`),
      ...[name, near].map((link) => `link set ${link} master ${side} up`),
      `link set ${far} master bridge0 up txqueuelen 10000`,
      `link set ${near} txqueuelen 10000`,
      `link set ${side} up`,
    );
    this.start([...this.hub.enter, installed("vde_switch")(), "--hub", "--tap", near, "--sock", socket]);
    await pause(1);
    const wire = ["-v", `${socket}:tap://${far}`, "-d", String(milliseconds / 2)];
    this.start([...this.hub.enter, installed("wirefilter")(), ...wire]);
    await pause(1);
  }

  close(): void {
    for (const child of this.children) child.kill("SIGKILL");
  }

  private start([program, ...words]: string[]) {
    const child = spawn(program, words, { stdio: ["pipe", "pipe", "ignore"] });
    this.children.push(child);
    return child;
  }

  private async namespace() {
    const { stdout, pid } = this.start(["unshare", "--net", "sh", "-c", "echo; exec cat"]);
    await once(stdout, "data");
    return { pid, enter: ["nsenter", `--net=/proc/${pid}/ns/net`] };
  }
}
