import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, type TestContext } from "vitest";
import { parse } from "yaml";
import { until } from "../cluster/support/cluster.js";
import { SLOW } from "../cluster/support/scenario.js";
import { mcgrid } from "../support/cli.js";
import { CHART, type Manifest, MONITORED, named, ofKind, render } from "./support/chart.js";
import { Loopback } from "./support/loopback.js";
import { prometheusFor } from "./support/prometheus.js";
import { Release } from "./support/release.js";
import { helm, installed, natsServer, needs, outputOf } from "../support/tools.js";

const RULE_TESTS = join(import.meta.dirname, "alerts.promtool.yaml");

test("each alert fires when it should, and not otherwise", (context) => {
  needs(context, installed("promtool"));
  expect(outputOf("promtool", ["test", "rules", RULE_TESTS])).toContain("SUCCESS");
  const { groups } = parse(readFileSync(join(CHART, "files/alerts.yaml"), "utf8"));
  for (const { alert } of groups[0].rules) expect(readFileSync(RULE_TESTS, "utf8")).toContain(`alertname="${alert}"`);
});

async function monitoredRelease(context: TestContext) {
  needs(context, helm, natsServer, installed("prometheus"), installed("promtool"));
  const network = new Loopback(context);
  const release = new Release(render({ ...MONITORED, nats: { replicas: 1 }, worker: { threads: 1 } }), network);
  await release.install();
  return { release, prometheus: prometheusFor(release, network) };
}

function asGrafanaWould(query: string): string {
  const variables: Record<string, string> = { namespace: ".*", job: "mcgrid", __rate_interval: "1m", __range: "1h" };
  return query.replace(/\$(\w+)/g, (_, name) => variables[name]);
}

test("Prometheus answers the dashboard, the alerts and KEDA, from no workers and back", SLOW, async (context) => {
  const { release, prometheus } = await monitoredRelease(context);
  const { ask, valueOf } = prometheus;
  const answered = (query: string) => until(`${query} has a value`, async () => (await valueOf(query)) >= 0);
  const env = release.clientVariables();
  const scaler = ofKind(release.manifests, "ScaledObject")[0].spec.triggers[0].metadata;
  await until("KEDA would keep no workers", async () => (await valueOf(scaler.query)) === 0);

  const { stdout: id } = await mcgrid("run beta-pricing --reps 100000000 --shard-size 256 --detach", { env });
  await until("KEDA would start a worker", async () => (await valueOf(scaler.query)) > +scaler.activationThreshold);
  await answered('ALERTS{alertname="McgridNoWorkers"}');

  const worker = await release.addPod("worker");
  const dashboard = JSON.parse(named(release.manifests, "ConfigMap", "mcgrid-dashboard").data["mcgrid.json"]);
  const queries: string[] = dashboard.panels.flatMap(({ targets }: Manifest) =>
    targets.map(({ expr }: Manifest) => expr),
  );
  expect(queries.length).toBeGreaterThan(20);
  for (const query of queries) await answered(asGrafanaWould(query));
  await answered("rate(mcgrid_replications_merged_total[1m]) > 0");
  for (const { query } of dashboard.templating.list.filter(({ type }: Manifest) => type === "query")) {
    const [, series, label] = /^label_values\((.*), (\w+)\)$/.exec(asGrafanaWould(query))!;
    expect(await ask(`label/${label}/values`, { "match[]": series })).toHaveLength(1);
  }

  // A rule on a misspelt metric would be silent for ever.
  const [{ rules }] = (await ask("rules")).groups;
  for (const { query, health } of rules) {
    expect(health).toBe("ok");
    for (const series of query.match(/mcgrid_\w+\{[^}]*\}/g)) await answered(series);
  }
  for (const { address } of release.podsOf({ "mcgrid/metrics": "true" }))
    outputOf("promtool", ["check", "metrics"], await (await fetch(`http://${address}:7421/metrics`)).text());

  expect((await mcgrid(["cancel", id.trim()], { env })).status).toBe(0);
  // The scaler's query looks a minute back.
  await until("KEDA would stop the workers", async () => (await valueOf(scaler.query, 58)) === 0);
  expect(await release.removePod(worker)).toBe(0);
});
