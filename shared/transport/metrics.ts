import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Counter, Gauge, Histogram, Registry } from "prom-client";
import { ENGINE_VERSION, PACKAGE_VERSION } from "../experiment/identity/versions.js";
import { type Address, cannotListen, formatAddress } from "./address.js";
import type { Log } from "./log.js";

/** A process's metrics. Each name gets the prefix mcgrid_. */
export class Metrics {
  readonly registry = new Registry();

  constructor() {
    const build = { version: PACKAGE_VERSION, engine: ENGINE_VERSION };
    new Gauge({ ...this.named("build_info", "The release and its engine."), labelNames: Object.keys(build) }).set(
      build,
      1,
    );
    this.gauge("process_resident_memory_bytes", "Memory in use.", () => process.memoryUsage.rss());
    new Counter({
      ...this.named("process_cpu_seconds_total", "Processor time used, by all threads."),
      collect(): void {
        const { user, system } = process.cpuUsage();
        this.reset();
        this.inc((user + system) / 1e6);
      },
    });
  }

  private named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `mcgrid_${name}`, help, registers: [this.registry] };
  }

  counter(name: string, help: string): Counter {
    return new Counter(this.named(name, help));
  }

  histogram(name: string, help: string, buckets: number[]): Histogram {
    return new Histogram({ ...this.named(name, help), buckets });
  }

  /** `read` is called at each scrape. */
  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      ...this.named(name, help),
      collect(): void {
        this.set(read());
      },
    });
  }

  /** `read` gives a number for each value of the label. */
  gaugeBy(label: string, name: string, help: string, read: () => Record<string, number>): void {
    new Gauge({
      ...this.named(name, help),
      labelNames: [label],
      collect(): void {
        for (const [key, value] of Object.entries(read())) this.set({ [label]: key }, value);
      },
    });
  }
}

/**
 * Serves /metrics, /healthz and /readyz, and returns the function that stops. `whyNotReady` is empty when ready,
 * and `caveat` is then added to the answer.
 */
export async function serveMetrics(
  address: Address | undefined,
  { registry }: Metrics,
  whyNotReady: () => string,
  log: Log,
  caveat: () => string = () => "",
): Promise<() => void> {
  if (!address) return () => {};
  async function answer(path: string): Promise<[status: number, body: string]> {
    if (path === "/metrics") return [200, await registry.metrics()];
    if (path === "/healthz") return [200, "alive\n"];
    if (path === "/readyz")
      return whyNotReady() ? [503, `${whyNotReady()}\n`] : [200, caveat() ? `ready. ${caveat()}\n` : "ready\n"];
    return [404, "There are /metrics, /healthz and /readyz.\n"];
  }
  const server = createServer(({ url = "" }, response) => {
    answer(url.split("?")[0]).then(
      ([status, body]) => response.writeHead(status, { "content-type": registry.contentType }).end(body),
      () => response.writeHead(500).end(),
    );
  });
  await once(server.listen(address), "listening").catch((error: unknown) => {
    throw cannotListen(address, "--metrics", error);
  });
  log.info({ address: formatAddress({ ...address, port: (server.address() as AddressInfo).port }) }, "serving metrics");
  return () => server.close().closeAllConnections();
}
