// Runs pods with `podman kube play`, each in a network namespace on one bridge.
// The pod's spec goes to podman as the chart wrote it, but for its variables and volumes, which a kubelet would prepare.
import { chmodSync, chownSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "vitest";
import { ServerProcess } from "../../../cli/cluster/server-process.js";
import { outputOf } from "../../support/tools.js";
import { type Container, Network } from "../support/network.js";
import type { Podman } from "./podman.js";

const SUBNET = "10.99.0";

let linkCount = 0;

function ip(words: string): void {
  outputOf("ip", words.split(" "));
}

/** The first label of a host name. */
function podName({ name }: Container): string {
  return name.split(".")[0];
}

function containerName(container: Container): string {
  return `${podName(container)}-${container.template.spec.containers[0].name}`;
}

export class Pods extends Network {
  constructor(
    context: TestContext,
    private readonly podman: Podman,
  ) {
    super(context, SUBNET);
    // A bridge without a fixed hardware address changes it as pods come and go.
    ip("link add pods up address 02:00:00:00:00:01 type bridge");
    ip(`address add ${SUBNET}.254/24 dev pods`);
    for (const address of this.addresses) ip(`address add ${address}/24 dev pods`);
    context.onTestFinished(() => {
      podman.run(["pod", "rm", "--all", "--force", "--time", "0"]);
      ip("-all netns delete");
      ip("link delete pods");
    });
  }

  start(container: Container): ServerProcess {
    const { spec } = container.template;
    const [name, [own]] = [podName(container), spec.containers];
    const namespace = this.connect(container);
    const volumes = own.volumeMounts.map(({ name, mountPath }: Record<string, string>) => ({
      name,
      hostPath: { path: this.prepareVolume(container, mountPath, spec.securityContext.fsGroup) },
    }));
    const env = Object.entries(container.env).map(([name, value]) => ({ name, value }));
    const hosts = join(this.folder, `${name}.hosts`);
    writeFileSync(hosts, [...this.hosts].map(([host, address]) => `${address} ${host}\n`).join(""));
    volumes.push({ name: "hosts", hostPath: { path: hosts, type: "File" } });
    const volumeMounts = [...own.volumeMounts, { name: "hosts", mountPath: "/etc/hosts", readOnly: true }];
    // podman would publish the ports, and probe with a curl in the image. Release probes from outside, as a kubelet does.
    const omitted = { ports: undefined, livenessProbe: undefined, startupProbe: undefined };
    const containers = [{ ...own, ...omitted, env, volumeMounts, imagePullPolicy: "Never" }];
    // A podman pod cannot be given a namespace, so it takes the "host's" from a podman that runs in one.
    const played = { ...spec, containers, volumes, hostNetwork: true, restartPolicy: "Never" };
    this.podman.run(
      ["kube", "play", "--start=false", "-"],
      JSON.stringify({ apiVersion: "v1", kind: "Pod", metadata: { name }, spec: played }),
    );
    // Attached, it passes signals in, and the log and the exit status out.
    const attach = [...this.podman.command, "start", "--attach", "--sig-proxy", containerName(container)];
    return this.adopt(new ServerProcess(name, ["nsenter", `--net=/run/netns/${namespace}`, ...attach]));
  }

  exec(container: Container, command: string[]): string {
    return this.podman.run(["exec", containerName(container), ...command]);
  }

  pidOf(container: Container): string {
    return this.podman.run(["inspect", "--format", "{{.State.Pid}}", containerName(container)]);
  }

  /** Where a container's mount point is on this machine. */
  pathOf(container: Container, mountPath: string): string {
    return join(this.folder, container.name, mountPath);
  }

  /** Moves the container's address from the bridge to a new namespace, and gives that namespace's name. */
  private connect(container: Container): string {
    const address = this.addressOf(container.name);
    const namespace = `pod${++linkCount}`;
    ip(`address delete ${address}/24 dev pods`);
    ip(`netns add ${namespace}`);
    ip(`link add ${namespace} up master pods type veth peer name eth0 netns ${namespace}`);
    for (const words of [`address add ${address}/24 dev eth0`, "link set eth0 up", "link set lo up"])
      ip(`-netns ${namespace} ${words}`);
    return namespace;
  }

  /** It belongs to root, so the pod's user may write there only through `fsGroup`. */
  private prepareVolume(container: Container, mountPath: string, fsGroup: number): string {
    const path = this.pathOf(container, mountPath);
    mkdirSync(path, { recursive: true });
    chownSync(path, 0, fsGroup);
    chmodSync(path, 0o2770);
    for (const [file, text] of Object.entries(container.mounts[mountPath])) writeFileSync(join(path, file), text);
    return path;
  }
}
