// This folder is all that imports `nats`, which is deprecated in favour of packages that need Node 22.
import { isIP } from "node:net";
import { checkServerIdentity, type PeerCertificate } from "node:tls";
import { connect, type ConnectionOptions, credsAuthenticator, ErrorCode, type NatsConnection } from "nats";
import { codeOf, InputError, messageOf } from "../../errors.js";
import { addressesIn } from "../address.js";
import { type Log, occasionalWarning } from "../log.js";
import { readCredentialFile, readTlsFiles, type TlsFiles } from "../tls-files.js";
import { pause } from "../waiting.js";

export type Connection = NatsConnection;

export interface NatsSettings {
  /** With commas between them. */
  urls: string;
  user?: string;
  password?: string;
  token?: string;
  credentialsFile?: string;
  tls: TlsFiles;
  /** The wait between attempts to connect. */
  retrySeconds: number;
}

function parseUrl(text: string): URL {
  const full = text.includes("://") ? text.trim() : `nats://${text.trim()}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  // The text is not repeated, since it may hold a password.
  if (!url?.hostname || !["nats:", "tls:"].includes(url.protocol))
    throw new InputError("--nats is not a list of NATS URLs. Write it as in nats://127.0.0.1:4222 or tls://HOST:4222.");
  return url;
}

function decodeCredential(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new InputError("--nats has a stray % in its user, password or token. In a URL, write % as %25.");
  }
}

/** The library checks a server that it dials by IP address against the name "localhost". */
function identityCheck(servers: URL[]): object {
  const hosts = servers.map(({ hostname }) => hostname.replace(/^\[|\]$/g, ""));
  if (!hosts.some(isIP)) return {};
  return {
    checkServerIdentity(_: string, certificate: PeerCertificate): Error | undefined {
      const errors = hosts.map((host) => checkServerIdentity(host, certificate));
      return errors.includes(undefined) ? undefined : errors[0];
    },
  };
}

function optionsFrom(settings: NatsSettings): ConnectionOptions {
  const { urls, user, password, token, credentialsFile, tls } = settings;
  const servers = addressesIn(urls).map(parseUrl);
  const [nameInUrl, passwordInUrl] = [servers[0].username, servers[0].password].map(decodeCredential);
  const pem = readTlsFiles(tls) ?? (servers.some(({ protocol }) => protocol === "tls:") ? {} : undefined);
  return {
    servers: servers.map(({ host }) => host),
    user: passwordInUrl ? nameInUrl : user,
    pass: passwordInUrl || password,
    token: nameInUrl && !passwordInUrl ? nameInUrl : token,
    ...(credentialsFile && { authenticator: credsAuthenticator(readCredentialFile(credentialsFile)) }),
    ...(pem && {
      tls: { ca: pem.ca?.toString(), cert: pem.cert?.toString(), key: pem.key?.toString(), ...identityCheck(servers) },
    }),
    timeout: 5000,
    pingInterval: 5000,
    maxPingOut: 3,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 1000 * settings.retrySeconds,
    ignoreAuthErrorAbort: true,
    noAsyncTraces: true,
  };
}

/**
 * Checks the settings, and returns a function that connects, trying until it succeeds or `signal` is aborted.
 * Without `reconnect`, a connection closes when it is broken, and whatever was waiting on it fails at once.
 */
export function natsDialler(
  settings: NatsSettings,
  { name, reconnect }: { name: string; reconnect: boolean },
  log: Log,
): (signal: AbortSignal, onFailure?: (reason: string) => void) => Promise<Connection | undefined> {
  const options = optionsFrom(settings);
  const warn = occasionalWarning(log, `cannot reach NATS at ${options.servers}`);
  return async (signal, onFailure) => {
    while (!signal.aborted) {
      try {
        return await connect({ ...options, name, reconnect });
      } catch (error) {
        if (codeOf(error) === ErrorCode.AuthorizationViolation) {
          throw new InputError(
            "NATS refused the credentials. Set MCGRID_NATS_USER and MCGRID_NATS_PASSWORD, MCGRID_NATS_TOKEN or --nats-creds.",
          );
        }
        warn(messageOf(error));
        onFailure?.(`cannot reach NATS at ${options.servers} (${messageOf(error)})`);
        await pause(settings.retrySeconds, signal);
      }
    }
    return undefined;
  };
}

/** Calls `changed` whenever a reconnecting connection is broken or restored. */
export async function watchConnection(connection: Connection, changed: (connected: boolean) => void): Promise<void> {
  for await (const { type } of connection.status()) {
    if (type === "disconnect" || type === "reconnect") changed(type === "reconnect");
  }
}
