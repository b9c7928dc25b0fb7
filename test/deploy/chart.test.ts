import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { parse } from "yaml";
import { PACKAGE_VERSION } from "../../shared/experiment/identity/versions.js";
import {
  CHART,
  lint,
  type Manifest,
  MONITORED,
  MUTUAL_TLS,
  ofKind,
  render,
  selects,
  workload,
} from "./support/chart.js";
import { apiTypes, schemaErrors } from "./support/schema.js";
import { helm, needs } from "../support/tools.js";

const external = (auth: string, secretName = "their-nats") => ({
  nats: { replicas: 1, external: { urls: ["tls://nats.example:4443"], auth, secretName } },
});

const PLACEMENT = {
  podAnnotations: { note: "a: b" },
  priorityClassName: "batch",
  nodeSelector: { spot: "true" },
  tolerations: [{ key: "spot", operator: "Exists" }],
  affinity: { podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [{ topologyKey: "rack" }] } },
};

const VALUE_SETS = {
  defaults: {},
  monitored: { ...MONITORED, autoscaling: { ...MONITORED.autoscaling, authenticationRef: "prometheus" } },
  "mutual TLS": { ...MUTUAL_TLS, existingSecret: "ours" },
  "external NATS with a password": external("password"),
  "external NATS with a credentials file": external("creds"),
  bare: { ...external("none", ""), networkPolicy: { enabled: false }, disruptionBudget: { enabled: false } },
  placed: {
    image: { repository: "mcgrid", tag: "7", pullSecrets: ["registry"] },
    coordinator: { ...PLACEMENT, replicas: 2, extraArgs: ["--lease", "30"], service: { type: "LoadBalancer" } },
    worker: PLACEMENT,
    nats: { ...PLACEMENT, replicas: 5, storageClassName: "fast", storageGiB: 2000 },
    networkPolicy: { clients: [{ ipBlock: { cidr: "192.0.2.0/24" } }], extraEgress: [{ ports: [{ port: 443 }] }] },
  },
};

const variablesOf = (manifests: Manifest[], component: string) =>
  Object.fromEntries(
    workload(manifests, component).spec.template.spec.containers[0].env.map(({ name, value }: Manifest) => [
      name,
      value,
    ]),
  );

beforeEach((context) => needs(context, helm));

test.for(Object.entries(VALUE_SETS))("%s: lints, and every pod is restricted", ([, values]) => {
  expect(lint(values)).toContain("0 chart(s) failed");
  const workloads = ofKind(render(values), "Deployment", "StatefulSet");
  expect(workloads.length).toBeGreaterThanOrEqual(2);
  for (const { selector, template } of workloads.map(({ spec }) => spec)) {
    expect(workloads.filter(({ spec }) => selects(selector.matchLabels, spec.template.metadata.labels))).toHaveLength(
      1,
    );
    expect(template.spec).toMatchObject({
      enableServiceLinks: false,
      automountServiceAccountToken: false,
      securityContext: { runAsNonRoot: true, seccompProfile: { type: "RuntimeDefault" } },
      containers: [
        {
          securityContext: {
            readOnlyRootFilesystem: true,
            allowPrivilegeEscalation: false,
            capabilities: { drop: ["ALL"] },
          },
          resources: { limits: { memory: expect.any(String) } },
        },
      ],
    });
  }
});

test("every manifest has the types of its API", (context) => {
  needs(context, apiTypes);
  const manifests = Object.values(VALUE_SETS).flatMap((values) => render(values));
  expect(new Set(manifests.map(({ kind }) => kind)).size).toBe(10);
  expect(schemaErrors(manifests)).toEqual([]);
});

test("that check catches misspelt, mistyped and missing fields", (context) => {
  needs(context, apiTypes);
  const faulty = JSON.stringify(render(MONITORED))
    .replace('"startupProbe"', '"startUpProbe"')
    .replace('"cooldownPeriod"', '"coolDownPeriod"')
    .replace('"relabelings"', '"relabellings"')
    .replace('"minReadySeconds":10', '"minReadySeconds":"10"')
    .replace('"port":7420,"targetPort"', '"targetPort"');
  const errors = schemaErrors(JSON.parse(faulty)).join("\n");
  for (const sign of ["startUpProbe", "coolDownPeriod", "relabellings", "to type 'number'", "'port' is missing"])
    expect(errors).toContain(sign);
});

test.for<[object, string]>([
  [{ image: { repository: "" } }, "Set image.repository"],
  [{ worker: { replica: 3 } }, "'replica' not allowed"],
  [{ nats: { replicas: 2 } }, "/nats/replicas"],
  [{ tls: { clientSecretName: "client" } }, "/tls/secretName"],
  [{ nats: { tls: { clientSecretName: "client" } } }, "/nats/tls/secretName"],
  [external("token", ""), "/nats/external/secretName"],
  [{ nats: { external: { urls: ["nats://user:password@nats.example:4222"] } } }, "/nats/external/urls"],
  [{ worker: { resources: { limits: null, requests: null } } }, "no CPU limit or request"],
  [{ autoscaling: { enabled: true } }, "Set autoscaling.prometheusUrl"],
  [{ autoscaling: { ...MONITORED.autoscaling, minReplicas: 30 } }, "is above autoscaling.maxReplicas"],
])("%j is refused", ([values, message]) => {
  expect(() => render(values)).toThrow(message);
});

test.for<[object, number]>([
  [{ resources: { limits: { cpu: 8 } } }, 8],
  [{ resources: { limits: { cpu: "3500m" } } }, 3],
  [{ resources: { limits: { cpu: 0.5 } } }, 1],
  [{ resources: { limits: { cpu: null }, requests: { cpu: "6" } } }, 6],
  [{ threads: 5 }, 5],
])("a worker with %j has %i threads, and KEDA knows it", ([worker, threads]) => {
  const manifests = render({ ...MONITORED, worker });
  expect(variablesOf(manifests, "worker").MCGRID_THREADS).toBe(String(threads));
  const [{ spec }] = ofKind(manifests, "ScaledObject");
  expect(spec.triggers[0].metadata.threshold).toBe(String(120 * threads));
  expect(spec.scaleTargetRef.name).toBe(workload(manifests, "worker").metadata.name);
  // Or each upgrade would undo the scaling.
  expect(workload(manifests, "worker").spec.replicas).toBeUndefined();
});

test.for<[string | number | null, string | undefined]>([
  ["2Gi", "1932735283"],
  ["1.5G", "1350000000"],
  ["2e9", "1800000000"],
  [4_000_000_000, "3600000000"],
  [null, undefined],
])("NATS with a memory limit of %s keeps a tenth of it spare", ([memory, bytes]) => {
  expect(variablesOf(render({ nats: { resources: { limits: { memory } } } }), "nats").GOMEMLIMIT).toBe(bytes);
});

test("no budget holds on to a pod that is not ready", () => {
  const policies = ofKind(render(), "PodDisruptionBudget").map(({ spec }) => spec.unhealthyPodEvictionPolicy);
  expect(policies).toEqual(["AlwaysAllow", "AlwaysAllow"]);
});

test("a worker has time to drain", () => {
  const manifests = render({ worker: { drainSeconds: 100 } });
  expect(variablesOf(manifests, "worker").MCGRID_DRAIN_TIMEOUT).toBe("100");
  expect(workload(manifests, "worker").spec.template.spec.terminationGracePeriodSeconds).toBe(115);
});

test("no worker is given a server's private key", () => {
  const { volumes } = workload(render(MUTUAL_TLS), "worker").spec.template.spec;
  const keys = volumes
    .flatMap(({ projected }: Manifest) => projected?.sources ?? [])
    .filter(({ secret }: Manifest) => secret.name.endsWith("-server"))
    .map(({ secret }: Manifest) => secret.items.map(({ key }: Manifest) => key));
  expect(keys).toEqual([["ca.crt"], ["ca.crt"]]);
});

test("the longest release name leaves room for every suffix", () => {
  for (const { kind, metadata } of render(MONITORED, "x".repeat(53)))
    expect(metadata.name.length).toBeLessThanOrEqual(kind === "StatefulSet" ? 52 : 63);
});

test("the chart has the package's version", () => {
  const chart = parse(readFileSync(join(CHART, "Chart.yaml"), "utf8"));
  expect(chart).toMatchObject({ version: PACKAGE_VERSION, appVersion: PACKAGE_VERSION });
});
