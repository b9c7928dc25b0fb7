import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { credentials, makeGenericClientConstructor } from "@grpc/grpc-js";
import { service as healthService } from "grpc-health-check";
import { nkeys } from "nats";
import { describe, expect, test } from "vitest";
import { MAX_BLOB_BYTES } from "../../shared/experiment/spec/limits.js";
import { planSimulation } from "../../shared/experiment/plan/plan-simulation.js";
import { State } from "../../shared/messages.js";
import { CoordinatorClient, TokenRefused, Unavailable } from "../../shared/transport/grpc/client.js";
import { DOWNLOADS, UNARY } from "../../shared/transport/grpc/service.js";
import { certificate } from "../support/certificates.js";
import { until } from "./support/cluster.js";
import { expectLocalRows, scenario, SLOW } from "./support/scenario.js";

const SMALL = "run beta-pricing --reps 40";

describe.concurrent("security", SLOW, () => {
  test("the token guards every call but health, and is never logged", async (context) => {
    const { cluster, client: withoutToken, follow } = await scenario(context);
    const [token, natsToken] = ["correct-horse", "battery-staple"];
    Object.assign(cluster.variables, { MCGRID_TOKEN: token, MCGRID_LOG_LEVEL: "debug", MCGRID_NATS_TOKEN: natsToken });
    await cluster.nats(0, "--auth", natsToken);
    await cluster.coordinator().ready();
    const withPrefix = new CoordinatorClient({ addresses: cluster.addresses[0], token: token.slice(0, -1), tls: {} });
    for (const client of [withoutToken, withPrefix]) {
      for (const name of UNARY) await expect(client.call(name, {})).rejects.toThrow(TokenRefused);
      for (const name of DOWNLOADS)
        await expect(Readable.from(client.download(name, {} as never)).toArray()).rejects.toThrow(TokenRefused);
      await expect(client.putBlob(new Uint8Array(1))).rejects.toThrow(TokenRefused);
      client.hangUp();
    }
    const Health = makeGenericClientConstructor(healthService, "Health");
    const health = new Health(cluster.addresses[0], credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
    expect(await new Promise((done) => health.Check({}, (error, reply) => done(error ?? reply)))).toEqual({
      status: "SERVING",
    });
    health.close();

    const strangers = [cluster.worker({ MCGRID_TOKEN: "other" }), cluster.worker({ MCGRID_NATS_TOKEN: "other" })];
    expect(await Promise.all(strangers.map(({ exited }) => exited))).toEqual([2, 2]);
    expect(strangers.map(({ lines }) => lines.at(-1))).toEqual([
      expect.stringContaining("Set MCGRID_TOKEN"),
      expect.stringContaining("NATS refused the credentials"),
    ]);
    cluster.worker();
    await expectLocalRows(follow(SMALL), SMALL);
    expect(cluster.logs(Infinity)).not.toMatch(/correct-hors|battery-staple/);
  });

  test("listening beyond loopback without a token is refused", async (context) => {
    const { cluster } = await scenario(context);
    const refused = await cluster.mcgrid("coordinator --listen 0.0.0.0:0", {
      MCGRID_ALLOW_UNAUTHENTICATED: "false",
      MCGRID_TOKEN: "",
    });
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("--allow-unauthenticated") });
  });

  test("mutual TLS for gRPC, and mutual TLS with a password for NATS", async (context) => {
    const { cluster, follow } = await scenario(context, { coordinators: 2 });
    const [server, caller, outsider] = ["server", "caller", "outsider"].map((name) =>
      certificate(cluster.folder, name, ["DNS:localhost"]),
    );
    const [mutual, oneWay] = cluster.addresses.map((address) => address.replace("127.0.0.1", "localhost"));
    Object.assign(cluster.variables, {
      MCGRID_COORDINATOR: mutual,
      MCGRID_TLS_CA: server.cert,
      MCGRID_TLS_CERT: caller.cert,
      MCGRID_TLS_KEY: caller.key,
      MCGRID_NATS: `tls://mcgrid:open%40sesame@localhost:${cluster.natsPorts[0]}`,
      MCGRID_NATS_TLS_CA: server.cert,
      MCGRID_NATS_TLS_CERT: caller.cert,
      MCGRID_NATS_TLS_KEY: caller.key,
    });
    const tls = ["--tlsverify", "--tlscert", server.cert, "--tlskey", server.key, "--tlscacert", caller.cert];
    await cluster.nats(0, ...tls, "--user", "mcgrid", "--pass", "open@sesame");
    const own = { MCGRID_TLS_CERT: server.cert, MCGRID_TLS_KEY: server.key };
    await cluster.coordinator(0, { ...own, MCGRID_TLS_CA: caller.cert }).ready();
    cluster.worker();
    await expectLocalRows(follow(SMALL), SMALL);

    const list = (addresses: string, tls: object) => {
      const client = new CoordinatorClient({ addresses, tls });
      return client.call("List", {}).finally(() => client.hangUp());
    };
    for (const tls of [{}, { ca: server.cert }, { ca: server.cert, ...outsider }, { ca: outsider.cert, ...caller }])
      await expect(list(mutual, tls)).rejects.toThrow(Unavailable);
    await cluster.coordinator(1, { ...own, MCGRID_TLS_CA: "" }).logged(/standing by/);
    await expect(list(oneWay, { ca: server.cert })).rejects.toThrow(/standing by/);
    await cluster.worker({ MCGRID_NATS_TLS_CA: outsider.cert }).logged(/certificate.*cannot reach NATS/);
    expect(() => list(mutual, { cert: caller.cert, key: outsider.key })).toThrow(
      /the key that belongs to the certificate/,
    );
    expect(cluster.logs(Infinity)).not.toContain("sesame");
  });

  test("a NATS credentials file signs the server's challenge", async (context) => {
    const { cluster } = await scenario(context);
    const user = nkeys.createUser();
    const [config, creds] = ["nats.conf", "user.creds"].map((name) => join(cluster.folder, name));
    const block = (title: string, text: string) => `-----BEGIN ${title}-----\n${text}\n------END ${title}------\n`;
    writeFileSync(config, `authorization { users = [{ nkey: ${user.getPublicKey()} }] }`);
    writeFileSync(
      creds,
      block("NATS USER JWT", "unused") + block("USER NKEY SEED", Buffer.from(user.getSeed()).toString()),
    );
    await cluster.nats(0, "--config", config);
    expect(await cluster.coordinator().exited).toBe(2);
    await cluster.coordinator(0, { MCGRID_NATS_CREDS: creds }).ready();
  });

  test("servers check again what a client should have, and open no path", async (context) => {
    const { cluster, client } = await scenario(context);
    await cluster.nats();
    await cluster.coordinator().ready();
    const { experiment } = await planSimulation(
      { spec: { study: "beta-pricing", replications: 10 }, origins: {} },
      { note() {} },
    );
    const submit = (changes: object) => client.call("Submit", { experiment: { ...experiment, ...changes } });
    await expect(submit({ replications: 4_100_000_000 })).rejects.toThrow(/range is 1 to 4,000,000,000/);
    await expect(client.putBlob(new Uint8Array(MAX_BLOB_BYTES + 1))).rejects.toThrow(/limit of 256 MiB/);

    cluster.worker();
    const failureOf = async (changes: object) => {
      const { id } = await submit(changes);
      const status = async () => (await client.call("GetStatus", { id })).status;
      await until("it ends", async () => (await status()).state !== State.STATE_RUNNING);
      return (await status()).failedCells[0]?.reason;
    };
    const withSettings = (settings: object) => ({
      cells: [{ ...experiment.cells[0], settings: JSON.stringify(settings) }],
    });
    expect(await failureOf(withSettings({ T: 1e12 }))).toMatch(/T = 1000000000000 is not allowed/);
    // Opening a named pipe would block the worker for good.
    const pipe = join(cluster.folder, "pipe.js");
    execFileSync("mkfifo", [pipe]);
    expect(await failureOf({ work: { ...experiment.work, study: pipe } })).toMatch(/unknown study/);
    expect(await failureOf(withSettings({ calibration: pipe }))).toBeDefined();
    expect(await failureOf(withSettings({ calibration: { blob: pipe } }))).toMatch(/is missing/);
    await expect(submit({ work: { ...experiment.work, bundle: pipe } })).rejects.toThrow(/SHA-256/);
  });
});
