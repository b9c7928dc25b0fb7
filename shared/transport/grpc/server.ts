import { createHash, timingSafeEqual } from "node:crypto";
import type { Http2Server } from "node:http2";
import { Readable, type Writable } from "node:stream";
import { promisify } from "node:util";
import {
  logVerbosity,
  type sendUnaryData,
  Server,
  ServerCredentials,
  ServerInterceptingCall,
  type ServerInterceptor,
  type ServerWritableStream,
  setLogVerbosity,
  status,
  type UntypedServiceImplementation,
} from "@grpc/grpc-js";
import { HealthImplementation } from "grpc-health-check";
import { InputError, messageOf, RunError } from "../../errors.js";
import { type Address, cannotListen, formatAddress } from "../address.js";
import { readTlsFiles, type TlsFiles } from "../tls-files.js";
import { within } from "../waiting.js";
import { DOWNLOADS, type Handlers, KEEPALIVE, MAX_MESSAGE_BYTES, SERVICE, UNARY, WINDOW_BYTES } from "./service.js";

const SHUTDOWN_SECONDS = 2;

export interface ServerSettings {
  listen: Address;
  token?: string;
  /** With `ca`, callers must show a certificate that it signed. */
  tls: TlsFiles;
}

export interface RunningServer {
  address: Address;
  setServing(serving: boolean): void;
  close(): Promise<void>;
}

/** Turns a caller away before its request is read. Digests are compared, so that timing hides the token's length. */
function requireToken(token: string): ServerInterceptor {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  const expected = digest(`Bearer ${token}`);
  return ({ path }, call) => {
    if (path.startsWith("/grpc.health.v1.Health/")) return new ServerInterceptingCall(call);
    return new ServerInterceptingCall(call, {
      start: (begin) =>
        begin({
          onReceiveMetadata(metadata, next) {
            if (timingSafeEqual(digest(String(metadata.get("authorization")[0])), expected)) next(metadata);
            else call.sendStatus({ code: status.UNAUTHENTICATED, details: "the token is missing or wrong" });
          },
        }),
    });
  };
}

function credentialsFrom(files: TlsFiles): ServerCredentials {
  const pem = readTlsFiles(files);
  if (!pem) return ServerCredentials.createInsecure();
  if (!pem.cert || !pem.key) throw new InputError("--tls-ca needs the coordinator's own --tls-cert and --tls-key.");
  return ServerCredentials.createSsl(pem.ca ?? null, [{ cert_chain: pem.cert, private_key: pem.key }], !!pem.ca);
}

function statusOf(error: unknown): { code: status; details: string } {
  const details = messageOf(error);
  if (error instanceof InputError) return { code: status.INVALID_ARGUMENT, details };
  return { code: error instanceof RunError ? status.FAILED_PRECONDITION : status.UNAVAILABLE, details };
}

function implementationOf(handlers: Handlers): UntypedServiceImplementation {
  const reply = (answer: Promise<object>, send: sendUnaryData<object>): void =>
    void answer.then(
      (response) => send(null, response),
      (error: unknown) => send(statusOf(error)),
    );
  const implementation: UntypedServiceImplementation = {
    // Leaving the loop early must not destroy the call, which still has to carry the refusal.
    PutBlob: (call: Readable, send: sendUnaryData<object>) =>
      reply(handlers.PutBlob(call.iterator({ destroyOnReturn: false })), send),
  };
  for (const name of UNARY) {
    implementation[name] = ({ request }: { request: unknown }, send: sendUnaryData<object>) =>
      reply(handlers[name](request as never), send);
  }
  for (const name of DOWNLOADS) {
    implementation[name] = (call: ServerWritableStream<unknown, object>) => {
      const source = Readable.from(handlers[name](call.request as never), { highWaterMark: 1 });
      call.on("cancelled", () => source.destroy());
      source.on("error", (error) => call.emit("error", statusOf(error))).pipe(call as Writable);
    };
  }
  return implementation;
}

/** The library's option for the window acts only on clients, so this reaches for the HTTP/2 servers that it makes. */
function widenWindow(server: Server): void {
  const internals = server as unknown as { createHttp2Server?(credentials: ServerCredentials): Http2Server };
  const create = internals.createHttp2Server?.bind(server);
  if (!create) return;
  internals.createHttp2Server = (credentials) => {
    const http2 = create(credentials);
    http2.updateSettings({ initialWindowSize: WINDOW_BYTES });
    return http2.on("session", (session) => session.setLocalWindowSize(WINDOW_BYTES));
  };
}

export async function serve(handlers: Handlers, { listen, token, tls }: ServerSettings): Promise<RunningServer> {
  // The library would write plain text among our JSON.
  if (!process.env.GRPC_VERBOSITY) setLogVerbosity(logVerbosity.NONE);
  const credentials = credentialsFrom(tls);
  const server = new Server({
    ...KEEPALIVE,
    "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
    "grpc.enable_channelz": 0,
    interceptors: token === undefined ? [] : [requireToken(token)],
  });
  widenWindow(server);
  server.addService(SERVICE, implementationOf(handlers));
  const health = new HealthImplementation({ "": "NOT_SERVING" });
  health.addToServer(server);
  const port = await promisify(server.bindAsync.bind(server))(formatAddress(listen), credentials).catch(
    (error: unknown) => Promise.reject(cannotListen(listen, "--listen", error)),
  );
  return {
    address: { ...listen, port },
    setServing: (serving) => health.setStatus("", serving ? "SERVING" : "NOT_SERVING"),
    close: () =>
      within(SHUTDOWN_SECONDS, "shutting down", promisify(server.tryShutdown.bind(server))()).catch(() =>
        server.forceShutdown(),
      ),
  };
}
