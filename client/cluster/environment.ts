// How a client finds and enters a cluster. Secrets come only from variables, since any user can read a command line.
import { InputError } from "../../shared/errors.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import { real } from "../../shared/study/parameters.js";
import type { TlsFiles } from "../../shared/transport/tls-files.js";

const DEFAULT_CONNECT_SECONDS = 30;

export function variableFor(flag: string): string {
  return `MCGRID_${flag.toUpperCase().replaceAll("-", "_")}`;
}

/** A variable that is empty counts as not set. */
export function fromEnvironment(flag: string): string | undefined {
  return process.env[variableFor(flag)]?.trim() || undefined;
}

export function clusterToken(): string | undefined {
  const token = fromEnvironment("token");
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new InputError(
      "MCGRID_TOKEN may hold only ASCII letters, digits and signs. Make one with: openssl rand -hex 32",
    );
  return token;
}

export function clientTlsFiles(): TlsFiles {
  return { ca: fromEnvironment("tls-ca"), cert: fromEnvironment("tls-cert"), key: fromEnvironment("tls-key") };
}

export function connectSeconds(): number {
  const given = fromEnvironment("connect-timeout") ?? DEFAULT_CONNECT_SECONDS;
  return parseSetting(real({ above: 0 }), variableFor("connect-timeout"), given);
}
