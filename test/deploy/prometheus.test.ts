import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, type TestContext } from "vitest";
import { parse, stringify } from "yaml";
import { ServerProcess } from "../../cli/cluster/server-process.js";
import { until } from "../cluster/support/cluster.js";
import { SLOW } from "../cluster/support/scenario.js";
import { mcgrid, scratchFolder } from "../support/cli.js";
import { CHART, type Manifest, MONITORED, named, NAMESPACE, ofKind, render, selects } from "./support/chart.js";
import { Loopback } from "./support/loopback.js";
import { portOf, Release } from "./support/release.js";
import { helm, installed, natsServer, needs, outputOf } from "../support/tools.js";

const RULE_TESTS = join(import.meta.dirname, "alerts.promtool.yaml");

test("each alert fires when it should, and not otherwise", (context) => {
  needs(context, installed("promtool"));
  expect(outputOf("promtool", ["test", "rules", RULE_TESTS])).toContain("SUCCESS");
  const { groups } = parse(readFileSync(join(CHART, "files/alerts.yaml"), "utf8"));
  for (const { alert } of groups[0].rules) expect(readFileSync(RULE_TESTS, "utf8")).toContain(`alertname="${alert}"`);
});

/** A Prometheus with the release's rules, which scrapes the pods that the ServiceMonitor leads to. */
function prometheusFor(release: Release, network: Loopback) {
  const { manifests } = release;
  const [{ selector, endpoints }] = ofKind(manifests, "ServiceMonitor").map(({ spec }) => spec);
  const services = ofKind(manifests, "Service").filter(({ metadata }) =>
    selects(selector.matchLabels, metadata.labels),
  );
  const targets = () =>
    services.flatMap(({ spec }) => {
      const { targetPort } = spec.ports.find(({ name }: Manifest) => name === endpoints[0].port);
      return release.podsOf(spec.selector).map((pod) => `${pod.address}:${portOf(pod, targetPort)}`);
    });
  const relabelings = endpoints[0].relabelings.map(({ targetLabel, ...rest }: Manifest) => ({
    ...rest,
    target_label: targetLabel,
  }));
  const folder = scratchFolder();
  const write = (name: string, content: object) => writeFileSync(join(folder, name), stringify(content));
  const discover = () => write("targets.yaml", [{ targets: targets(), labels: { namespace: NAMESPACE } }]);
  discover();
  write("rules.yaml", ofKind(manifests, "PrometheusRule")[0].spec);
  write("prometheus.yaml", {
    global: { scrape_interval: "1s", evaluation_interval: "1s" },
    rule_files: ["rules.yaml"],
    scrape_configs: [
      {
        job_name: "operator",
        file_sd_configs: [{ files: ["targets.yaml"], refresh_interval: "1s" }],
        relabel_configs: relabelings,
      },
    ],
  });
  const address = `${network.addressOf("prometheus")}:9090`;
  const files = [`--config.file=${folder}/prometheus.yaml`, `--storage.tsdb.path=${folder}/data`];
  const server = network.adopt(
    new ServerProcess("Prometheus", ["prometheus", ...files, `--web.listen-address=${address}`]),
  );

  async function ask(path: string, parameters: Record<string, string> = {}) {
    await server.logged(/Server is ready/);
    const answer = await (await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`)).json();
    if (answer.status !== "success") throw new Error(`${JSON.stringify(parameters)}: ${answer.error}`);
    return answer.data;
  }
  /** NaN unless there is exactly one series. */
  async function valueOf(query: string, secondsAhead = 0): Promise<number> {
    const { result } = await ask("query", { query, time: String(Date.now() / 1000 + secondsAhead) });
    return result.length === 1 ? Number(result[0].value[1]) : NaN;
  }
  return { discover, ask, valueOf };
}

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
  const { ask, valueOf, discover } = prometheus;
  const answered = (query: string) => until(`${query} has a value`, async () => (await valueOf(query)) >= 0);
  const env = release.clientVariables();
  const scaler = ofKind(release.manifests, "ScaledObject")[0].spec.triggers[0].metadata;
  await until("KEDA would keep no workers", async () => (await valueOf(scaler.query)) === 0);

  const { stdout: id } = await mcgrid("run beta-pricing --reps 100000000 --shard-size 256 --detach", { env });
  await until("KEDA would start a worker", async () => (await valueOf(scaler.query)) > +scaler.activationThreshold);
  await answered('ALERTS{alertname="McgridNoWorkers"}');

  const worker = await release.addPod("worker");
  discover();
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
