import { once } from "node:events";
import { connect, createServer, type Http2Session } from "node:http2";
import type { AddressInfo } from "node:net";
import tls from "node:tls";
import { expect, onTestFinished, test, vi } from "vitest";
import { CoordinatorClient } from "../../../shared/transport/grpc/client.js";
import { serve } from "../../../shared/transport/grpc/server.js";
import type { Handlers } from "../../../shared/transport/grpc/service.js";
import type { TlsFiles } from "../../../shared/transport/tls-files.js";
import { certificate } from "../../support/certificates.js";
import { scratchFolder } from "../../support/cli.js";
import { installed, needs } from "../../support/tools.js";

/** Enough for 100 MiB/s when a round trip takes 100 ms. */
const WIDE = 10 * 2 ** 20;

async function server(files: TlsFiles = {}): Promise<number> {
  const handlers = { List: async () => ({ experiments: [] }) } as unknown as Handlers;
  const running = await serve(handlers, { listen: { host: "127.0.0.1", port: 0 }, tls: files });
  onTestFinished(() => running.close());
  return running.address.port;
}

function list(port: number, files: TlsFiles = {}) {
  const client = new CoordinatorClient({ addresses: `127.0.0.1:${port}`, tls: files });
  onTestFinished(() => client.hangUp());
  return client.call("List", {});
}

async function expectWideWindows(session: Http2Session) {
  onTestFinished(() => session.destroy());
  const narrowest = () => Math.min(session.remoteSettings.initialWindowSize ?? 0, session.state.remoteWindowSize ?? 0);
  await expect.poll(narrowest, { timeout: 20_000 }).toBeGreaterThan(WIDE);
}

test("the coordinator lets a far client send many MiB without waiting", async () => {
  await expectWideWindows(connect(`http://127.0.0.1:${await server()}`));
});

test("a client lets a far coordinator do the same", async () => {
  const http2 = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void http2.close());
  await once(http2, "listening");
  list((http2.address() as AddressInfo).port).catch(() => {});
  await expectWideWindows((await once(http2, "session"))[0]);
});

test("TLS to an IP address checks the certificate against it, and does not send it as the server's name", async (context) => {
  needs(context, installed("openssl"));
  const dialled = vi.spyOn(tls, "connect");
  const folder = scratchFolder();
  const own = certificate(folder, "own", ["IP:127.0.0.1"]);
  await expect(list(await server(own), { ca: own.cert })).resolves.toEqual({ experiments: [] });
  // Node 26 throws on an address here.
  expect(dialled.mock.calls[0][0]).toMatchObject({ servername: "mcgrid.invalid" });
  const other = certificate(folder, "other", ["IP:127.0.0.2", "DNS:mcgrid.invalid", "DNS:localhost"]);
  await expect(list(await server(other), { ca: other.cert })).rejects.toThrow(/does not match/);
});
