import { beforeEach, expect, test } from "vitest";
import { type Manifest, named, NAMESPACE, ofKind, render, selects } from "./support/chart.js";
import { helm, needs } from "../support/tools.js";

interface Party {
  name: string;
  labels: Record<string, string>;
  ports: number[];
  /** Absent for the release's own. */
  namespace?: string;
}

function includes({ podSelector, namespaceSelector }: Manifest, party: Party): boolean {
  const labels = { "kubernetes.io/metadata.name": party.namespace ?? NAMESPACE };
  const namespaceFits = namespaceSelector ? selects(namespaceSelector.matchLabels, labels) : !party.namespace;
  return namespaceFits && selects(podSelector?.matchLabels, party.labels);
}

/** A pod that no policy selects is open; so is a rule's list of peers or of ports when it is empty. */
function permits(policies: Manifest[], own: Party, direction: "Ingress" | "Egress", other: Party, port: number) {
  const binding = policies.filter((policy) => policy.policyTypes.includes(direction) && includes(policy, own));
  const rules = binding.flatMap((policy) => policy[direction.toLowerCase()] ?? []);
  const fits = (list: Manifest[] = [], match: (entry: Manifest) => boolean) => list.length === 0 || list.some(match);
  return (
    binding.length === 0 ||
    rules.some(
      ({ from, to, ports }) =>
        fits(from ?? to, (peer) => includes(peer, other)) && fits(ports, (entry) => entry.port === port),
    )
  );
}

/** Every connection to or from the release's pods that its policies allow. */
function openPaths(values: object, others: Party[] = []): string[] {
  const manifests = render(values);
  const policies = ofKind(manifests, "NetworkPolicy").map(({ spec }) => spec);
  const ours = ofKind(manifests, "Deployment", "StatefulSet").map(({ spec: { template } }) => ({
    name: template.spec.containers[0].name,
    labels: template.metadata.labels,
    ports: template.spec.containers[0].ports.map(({ containerPort }: Manifest) => containerPort),
  }));
  const parties = [
    ...ours,
    ...others,
    { name: "neighbour", labels: {}, ports: [80] },
    { name: "stranger", labels: {}, ports: [53, 80, 4443, 5353], namespace: "elsewhere" },
  ];
  return parties.flatMap((from) =>
    (ours.includes(from) ? parties : ours).flatMap((to) =>
      to.ports
        .filter((port: number) => permits(policies, from, "Egress", to, port))
        .filter((port: number) => permits(policies, to, "Ingress", from, port))
        .map((port: number) => `${from.name} > ${to.name}:${port}`),
    ),
  );
}

beforeEach((context) => needs(context, helm));

test("only what the cluster needs is open", () => {
  expect(openPaths({}).sort()).toEqual([
    "coordinator > nats:4222",
    "coordinator > stranger:53",
    "nats > nats:6222",
    "nats > stranger:53",
    "neighbour > coordinator:7420",
    "neighbour > coordinator:7421",
    "neighbour > worker:7421",
    "stranger > coordinator:7421",
    "stranger > worker:7421",
    "worker > coordinator:7420",
    "worker > nats:4222",
    "worker > stranger:53",
  ]);
});

test("an empty list admits nobody, and an external NATS is reached on its port", () => {
  const nats = { external: { urls: ["tls://nats.example:4443"] } };
  expect(openPaths({ nats, networkPolicy: { clients: [], scrapers: [] } }).sort()).toEqual([
    "coordinator > stranger:4443",
    "coordinator > stranger:53",
    "worker > coordinator:7420",
    "worker > stranger:4443",
    "worker > stranger:53",
  ]);
});

test("every pod reaches OpenShift's DNS", () => {
  const paths = openPaths({}, [{ name: "dns", labels: {}, ports: [5353, 9154], namespace: "openshift-dns" }]);
  expect(paths.filter((path) => path.includes("> dns")).sort()).toEqual(
    ["coordinator", "nats", "worker"].map((name) => `${name} > dns:5353`),
  );
});

test.for([
  [{ type: "LoadBalancer" }, true, "Local"],
  [{ type: "NodePort" }, true, "Local"],
  [{ type: "LoadBalancer" }, false, "Cluster"],
  [{ type: "NodePort", externalTrafficPolicy: "Cluster" }, true, "Cluster"],
  // The API server refuses the field on a ClusterIP.
  [{ type: "ClusterIP", externalTrafficPolicy: "Local" }, true, undefined],
] as const)("a Service %j, with policies %s, has the traffic policy %s", ([service, enabled, expected]) => {
  const manifests = render({ coordinator: { service }, networkPolicy: { enabled } });
  expect(named(manifests, "Service", "mcgrid-coordinator").spec.externalTrafficPolicy).toBe(expected);
});
