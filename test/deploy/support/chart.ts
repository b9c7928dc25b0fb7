import { join } from "node:path";
import { parseAllDocuments } from "yaml";
import { ROOT } from "../../support/cli.js";
import { helm, outputOf } from "../../support/tools.js";

export const CHART = join(ROOT, "deploy/helm/mcgrid");
export const NAMESPACE = "research";

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- schema.ts checks them against their real types
export type Manifest = any;

export const MUTUAL_TLS = {
  tls: { secretName: "grpc-server", clientSecretName: "grpc-client" },
  nats: { tls: { secretName: "nats-server", clientSecretName: "nats-client" } },
};

export const MONITORED = {
  serviceMonitor: { enabled: true, labels: { release: "monitoring" } },
  prometheusRule: { enabled: true, labels: { release: "monitoring" } },
  dashboard: { enabled: true },
  autoscaling: { enabled: true, prometheusUrl: "http://prometheus.monitoring:9090" },
};

function runHelm(words: string[], values: object): string {
  const flags = ["--namespace", NAMESPACE, "--values", "-"];
  return outputOf(helm(), [...words, ...flags], JSON.stringify({ image: { repository: "mcgrid" }, ...values }));
}

export function lint(values: object): string {
  return runHelm(["lint", "--strict", CHART], values);
}

export function render(values: object = {}, release: string = "mcgrid"): Manifest[] {
  return parseAllDocuments(runHelm(["template", release, CHART], values), { version: "1.1" }).map((document) => {
    if (document.errors.length > 0) throw document.errors[0];
    return document.toJS();
  });
}

export function ofKind(manifests: Manifest[], ...kinds: string[]): Manifest[] {
  return manifests.filter(({ kind }) => kinds.includes(kind));
}

export function named(manifests: Manifest[], kind: string, name: string): Manifest {
  const found = ofKind(manifests, kind).find(({ metadata }) => metadata.name === name);
  if (!found) throw new Error(`there is no ${kind} ${name}`);
  return found;
}

export function workload(manifests: Manifest[], component: string): Manifest {
  return named(manifests, component === "nats" ? "StatefulSet" : "Deployment", `mcgrid-${component}`);
}

export function selects(selector: Record<string, string> = {}, labels: Record<string, string>): boolean {
  return Object.entries(selector).every(([key, value]) => labels[key] === value);
}
