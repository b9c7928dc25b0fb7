import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, type TestContext } from "vitest";
import { until } from "./support/cluster.js";
import { expectLocalRows, scenario, SLOW } from "./support/scenario.js";

const account = (limits: string) =>
  `accounts { GRID { jetstream { ${limits} }, users [{ user: grid, password: grid }] } }\nno_auth_user: grid`;

async function natsWith(text: string, context: TestContext) {
  const parts = await scenario(context);
  const config = join(parts.cluster.folder, "nats.conf");
  writeFileSync(config, text);
  parts.gate.open();
  return { ...parts, config, nats: await parts.cluster.nats(0, "--config", config) };
}

describe.concurrent("a NATS with limits", SLOW, () => {
  test("gets streams and consumers that fit its account", async (context) => {
    const limits = "max_file: 100MB, max_bytes_required: true, disk_max_stream_bytes: 40MB, max_ack_pending: 1";
    const { cluster, follow } = await natsWith(account(limits), context);
    const coordinator = cluster.coordinator();
    cluster.worker({ MCGRID_THREADS: "2" });
    await expectLocalRows(follow());
    const [, chosen] = await coordinator.logged(/"limits":(\{.*?\})/);
    expect(JSON.parse(chosen)).toEqual({ ledger: 40 * 2 ** 20, blobs: 30 * 2 ** 20, queue: 2.5 * 2 ** 20 });
    await coordinator.logged(/hold only 1 shard at once: raise its max_ack_pending/);
    await coordinator.stop();
    const greedy = await cluster.mcgrid("coordinator --listen 127.0.0.1:0 --ledger-limit 50");
    expect(greedy).toMatchObject({ status: 2, stderr: expect.stringContaining("Lower --ledger-limit") });
  });

  test("gets a consumer that fits the server's own cap", async (context) => {
    const { cluster } = await natsWith("jetstream { limits { max_ack_pending: 50 } }", context);
    await cluster.coordinator().ready();
  });

  test("that leave no room is named in the coordinator's readiness and log, until they are raised", async (context) => {
    const { cluster, config, nats } = await natsWith(account("max_streams: 2"), context);
    const coordinator = cluster.coordinator();
    const reason = /maximum number of streams.*room for at least 4 streams/;
    await coordinator.logged(reason);
    // Also in the middle of the next attempts.
    for (let look = 0; look < 50; look++)
      expect(await coordinator.get("/readyz")).toMatchObject({ status: 503, text: expect.stringMatching(reason) });
    await nats.stop();
    await until("it says so", async () =>
      /cannot reach NATS at .*REFUSED/.test((await coordinator.get("/readyz")).text),
    );
    writeFileSync(config, account("max_streams: 4"));
    await cluster.nats(0, "--config", config);
    await coordinator.ready();
  });
});
