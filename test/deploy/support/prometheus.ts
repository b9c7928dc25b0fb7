import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { ServerProcess } from "../../../cli/cluster/server-process.js";
import { scratchFolder } from "../../support/cli.js";
import { type Manifest, NAMESPACE, ofKind, selects } from "./chart.js";
import type { Network } from "./network.js";
import { portOf, type Release } from "./release.js";

/** A Prometheus with the release's rules, which scrapes the pods that the ServiceMonitor leads to. */
export function prometheusFor(release: Release, network: Network) {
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
  function write(name: string, content: object): void {
    // Prometheus must not see half a file.
    writeFileSync(join(folder, "next"), stringify(content));
    renameSync(join(folder, "next"), join(folder, name));
  }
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
    discover();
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
  return { ask, valueOf };
}
