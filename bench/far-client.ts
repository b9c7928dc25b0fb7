// A data set of 100 MiB goes to a cluster that is 100 ms away, against a plain TCP copy over the same link.
// It needs root, iproute2, nftables, vde-switch and vde-wirefilter. With arguments, this file is one end of the link.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { ServerProcess } from "../cli/cluster/server-process.js";
import { sha256 } from "../shared/experiment/identity/hashing.js";
import { CoordinatorClient } from "../shared/transport/grpc/client.js";
import { TestCluster } from "../test/cluster/support/cluster.js";
import { namespaces, type Network } from "../test/cluster/support/network.js";
import { installed } from "../test/support/tools.js";
import { whyNot } from "./support/servers.js";

const MEBIBYTES = 100;
const ROUND_TRIP_MILLISECONDS = 100;
const ROUNDS = 3;
const SINK_PORT = 7000;
const FILE = fileURLToPath(import.meta.url);
const SELF = [process.execPath, "--import", "tsx", FILE];

async function secondsOf(action: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await action();
  return (performance.now() - began) / 1000;
}

/** Each transfer makes its own connection. The upload ends when NATS has stored the data. */
async function transfer(address: string): Promise<Record<string, number>> {
  const bytes = randomBytes(MEBIBYTES * 2 ** 20);
  const client = new CoordinatorClient({ addresses: address, tls: {} });
  const copy = await secondsOf(() => once(connect(SINK_PORT, address.split(":")[0]).end(bytes).resume(), "close"));
  const upload = await secondsOf(() => client.putBlob(bytes));
  client.hangUp();
  const [hash, chunks] = [sha256(bytes), [] as Uint8Array[]];
  const download = await secondsOf(async () => {
    for await (const { chunk } of client.download("GetBlob", { hash })) chunks.push(chunk);
  });
  client.hangUp();
  if (sha256(Buffer.concat(chunks)) !== hash) throw new Error("the data came back changed");
  return { copy, upload, download };
}

export async function* measure(): AsyncIterable<string> {
  const obstacle = whyNot(namespaces, installed("vde_switch"), installed("wirefilter"));
  if (obstacle) return yield obstacle;
  const cluster = await TestCluster.plan({ natsServers: 3, workerHosts: 1 });
  const network = cluster.network as Network;
  const sink = new ServerProcess("the TCP sink", [...network.host("coordinator-0").enter, ...SELF, "sink"]);
  process.once("exit", () => sink.signal("SIGKILL"));
  try {
    await network.delay("client", ROUND_TRIP_MILLISECONDS, cluster.folder);
    await Promise.all([0, 1, 2].map((index) => cluster.nats(index)));
    await Promise.all([cluster.coordinator().logged(/"in charge"/), sink.logged(/listening/)]);
    const [program, ...words] = [...network.host("client").enter, ...SELF, cluster.addresses[0]];
    for (let round = 0; round < ROUNDS; round++) {
      const { copy, upload, download } = JSON.parse((await promisify(execFile)(program, words)).stdout);
      yield (
        `${MEBIBYTES} MiB with round trips of ${ROUND_TRIP_MILLISECONDS} ms: TCP ${copy.toFixed(1)} s, ` +
        `upload ${upload.toFixed(1)} s (${Math.round((100 * copy) / upload)}% of TCP's speed), download ${download.toFixed(1)} s`
      );
    }
  } finally {
    await Promise.all([sink.stop(), cluster.close()]);
  }
}

if (process.argv[1] === FILE) {
  const [role] = process.argv.slice(2);
  if (role === "sink") createServer((socket) => socket.resume()).listen(SINK_PORT, () => console.error("listening"));
  else console.log(JSON.stringify(await transfer(role)));
}
