// Does with a rendered chart the little that Kubernetes would have to do for its pods to run.
import { readFileSync } from "node:fs";
import type { ServerProcess } from "../../../cli/cluster/server-process.js";
import { until } from "../../cluster/support/cluster.js";
import { certificate } from "../../support/certificates.js";
import { scratchFolder } from "../../support/cli.js";
import { type Manifest, named, NAMESPACE, ofKind, selects, workload } from "./chart.js";
import type { Container, Files, Network } from "./network.js";

export interface Pod {
  address: string;
  container: Container;
  template: Manifest;
  process: ServerProcess;
  ready: boolean;
}

export function portOf({ template }: Pick<Pod, "template">, name: string): number {
  return template.spec.containers[0].ports.find((port: Manifest) => port.name === name).containerPort;
}

/** A certificate's paths, and its files as the keys of a TLS Secret. */
export function tlsSecret(addresses: string[]) {
  const hosts = addresses.map((address) => `IP:${address}`);
  const { cert, key } = certificate(scratchFolder(), "mcgrid", hosts);
  const pem = readFileSync(cert, "utf8");
  return { cert, key, data: { "tls.crt": pem, "ca.crt": pem, "tls.key": readFileSync(key, "utf8") } };
}

export class Release {
  readonly pods: Pod[] = [];
  private podsAdded = 0;

  /** `secrets` are those that the user would have made. */
  constructor(
    readonly manifests: Manifest[],
    private readonly network: Network,
    private readonly secrets: Record<string, Files> = {},
  ) {
    for (const { metadata, data } of ofKind(manifests, "Secret")) {
      const decoded = Object.entries<string>(data).map(([key, base64]) => [key, atob(base64)]);
      this.secrets = { ...this.secrets, [metadata.name]: Object.fromEntries(decoded) };
    }
  }

  /** Starts all that the manifests ask for, and waits until it is ready. */
  async install(): Promise<void> {
    for (const { metadata, spec } of ofKind(this.manifests, "Service").filter(({ spec }) => !spec.clusterIP)) {
      const [{ port, targetPort }] = spec.ports;
      await this.network.balance(metadata.name, port, () =>
        this.podsOf(spec.selector)
          .filter(({ ready }) => ready)
          .map((pod) => ({ host: pod.address, port: portOf(pod, targetPort) })),
      );
    }
    await Promise.all(ofKind(this.manifests, "StatefulSet").flatMap((set) => this.startStatefulSet(set)));
    for (const component of ["coordinator", "worker"]) {
      const { replicas = 0 } = workload(this.manifests, component).spec;
      await Promise.all(Array.from({ length: replicas }, () => this.addPod(component)));
    }
  }

  podsOf(selector: Record<string, string>): Pod[] {
    return this.pods.filter(({ template }) => selects(selector, template.metadata.labels));
  }

  addPod(component: string): Promise<Pod> {
    const name = `${component}-${this.podsAdded++}`;
    return this.startPod(name, name, workload(this.manifests, component).spec);
  }

  runPreStopHook({ container, template }: Pod): void {
    this.network.exec(container, template.spec.containers[0].lifecycle.preStop.exec.command);
  }

  /** Waits until each of the pod's own probes has passed. */
  async probe(pod: Pod): Promise<void> {
    const [{ startupProbe, livenessProbe, readinessProbe }] = pod.template.spec.containers;
    for (const probe of [startupProbe, livenessProbe, readinessProbe]) if (probe) await passes(pod, probe);
  }

  /** Resolves to the exit status, which is null if the pod outstayed its grace period. */
  removePod(pod: Pod): Promise<number | null> {
    this.pods.splice(this.pods.indexOf(pod), 1);
    pod.process.signal("SIGTERM");
    const grace = setTimeout(
      () => pod.process.signal("SIGKILL"),
      1000 * pod.template.spec.terminationGracePeriodSeconds,
    );
    return pod.process.exited.finally(() => clearTimeout(grace));
  }

  /** What a user outside the pods would set. */
  clientVariables(secretName: string = "mcgrid-auth"): Record<string, string> {
    const [{ port }] = named(this.manifests, "Service", "mcgrid-coordinator").spec.ports;
    return {
      MCGRID_COORDINATOR: `${this.network.addressOf("mcgrid-coordinator")}:${port}`,
      MCGRID_TOKEN: this.secret(secretName, "token"),
      MCGRID_CONNECT_TIMEOUT: "120",
    };
  }

  private startStatefulSet({ metadata, spec }: Manifest): Promise<Pod>[] {
    const service = named(this.manifests, "Service", spec.serviceName).metadata.name;
    const names = Array.from({ length: spec.replicas }, (_, index) => `${metadata.name}-${index}`);
    const hosts = names.map((name) => `${name}.${service}.${NAMESPACE}.svc.cluster.local`);
    for (const host of hosts) this.network.addressOf(host);
    return names.map((name, index) => this.startPod(name, hosts[index], spec));
  }

  private async startPod(name: string, host: string, { template, volumeClaimTemplates = [] }: Manifest): Promise<Pod> {
    const [container] = template.spec.containers;
    const claims = volumeClaimTemplates.map(({ metadata }: Manifest) => ({ name: metadata.name }));
    const volumes: Manifest[] = [...template.spec.volumes, ...claims];
    const mounts = container.volumeMounts.map(({ name, mountPath }: Manifest) => [
      mountPath,
      this.filesIn(volumes.find((volume) => volume.name === name)),
    ]);
    const resolved = {
      name: host,
      image: container.image,
      args: container.args,
      env: this.variablesOf(container, name),
      mounts: Object.fromEntries(mounts),
      template,
    };
    const process = this.network.start(resolved);
    const pod = { address: this.network.addressOf(host), container: resolved, template, process, ready: false };
    this.pods.push(pod);
    await this.probe(pod);
    pod.ready = true;
    return pod;
  }

  private variablesOf({ env }: Manifest, podName: string): Record<string, string> {
    const variables: Record<string, string> = {};
    for (const { name, value, valueFrom: from } of env) {
      if (!from) variables[name] = value.replace(/\$\((\w+)\)/g, (all: string, key: string) => variables[key] ?? all);
      else if (from.secretKeyRef) variables[name] = this.secret(from.secretKeyRef.name, from.secretKeyRef.key);
      else if (from.fieldRef?.fieldPath === "metadata.name") variables[name] = podName;
      else throw new Error(`cannot resolve ${name}`);
    }
    return variables;
  }

  private filesIn({ configMap, projected }: Manifest): Files {
    if (configMap) return named(this.manifests, "ConfigMap", configMap.name).data;
    const files = (projected?.sources ?? []).flatMap(
      ({ secret: { name, items } }: Manifest) =>
        items?.map(({ key, path }: Manifest) => [path, this.secret(name, key)]) ?? Object.entries(this.secrets[name]),
    );
    return Object.fromEntries(files);
  }

  private secret(name: string, key: string): string {
    const value = this.secrets[name]?.[key];
    if (value === undefined) throw new Error(`there is no key ${key} in a Secret ${name}`);
    return value;
  }
}

async function passes(pod: Pod, { httpGet: { port, path } }: Manifest): Promise<void> {
  const url = `http://${pod.address}:${portOf(pod, port)}${path}`;
  let stopped = false;
  void pod.process.exited.then(() => (stopped = true));
  await until(`${url} answers`, async () => {
    if (stopped) throw pod.process.stoppedEarly();
    return (await fetch(url).catch(() => undefined))?.ok;
  });
}
