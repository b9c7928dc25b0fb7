// The settings of `coordinator` and `worker`. Each is a flag and a MCGRID_ variable, and the flag wins.
import type { Command } from "commander";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import {
  choice,
  optional,
  type Parameter,
  type Parameters,
  real,
  text,
  type ValuesOf,
} from "../../shared/study/parameters.js";
import { type Address, parseAddress } from "../../shared/transport/address.js";
import type { NatsSettings } from "../../shared/transport/nats/connection.js";
import type { TlsFiles } from "../../shared/transport/tls-files.js";
import { fromEnvironment, variableFor } from "../../client/cluster/environment.js";

export const MEBIBYTE = 2 ** 20;

export function seconds(description: string, fallback: number, min: number): Parameter<number> {
  // Node's timers stop at 24 days.
  return real({ description, default: fallback, min, max: 2_000_000 });
}

export function optionalText(description: string): Parameter<string> & { optional: true } {
  return optional(text({ description }));
}

export const COMMON_FLAGS = {
  nats: text({ description: "NATS URLs, with commas between them", default: "nats://127.0.0.1:4222" }),
  metrics: optionalText("HOST:PORT for /metrics, /healthz and /readyz"),
  "tls-cert": optionalText("PEM certificate for gRPC"),
  "tls-key": optionalText("its key"),
  "nats-retry": seconds("seconds between attempts to reach NATS", 0.5, 0.01),
  "nats-creds": optionalText("a NATS credentials file"),
  "nats-tls-ca": optionalText("PEM certificate of the authority that signed the NATS server's"),
  "nats-tls-cert": optionalText("PEM certificate to show to NATS"),
  "nats-tls-key": optionalText("its key"),
  "log-level": choice(["info", "debug", "warn", "error"], { description: "debug, info, warn or error" }),
};

/** Declares the flags, and returns the function that gives their values once the command is parsed. */
export function addServerFlags<Declared extends Parameters>(
  command: Command,
  declared: Declared,
): () => ValuesOf<Declared> {
  const readers = Object.entries(declared).map(([flag, parameter]) => {
    const fallback = parameter.default === undefined || parameter.isSwitch ? "" : ` (default: ${parameter.default})`;
    const option = command.createOption(
      `--${flag}${parameter.isSwitch ? "" : " <value>"}`,
      parameter.description + fallback,
    );
    command.addOption(option);
    return (): [string, unknown] => {
      const [typed, inherited] = [command.getOptionValue(option.attributeName()), fromEnvironment(flag)];
      if (typed === undefined && inherited === undefined) return [flag, parameter.default];
      const source = typed === undefined ? variableFor(flag) : `--${flag}`;
      return [flag, parseSetting(parameter, source, typed ?? inherited)];
    };
  });
  command.addHelpText(
    "after",
    "\nEach flag is also a variable, as --log-level is MCGRID_LOG_LEVEL. Secrets are variables only:\n" +
      "MCGRID_TOKEN, MCGRID_NATS_USER, MCGRID_NATS_PASSWORD and MCGRID_NATS_TOKEN.",
  );
  return () => Object.fromEntries(readers.map((read) => read())) as ValuesOf<Declared>;
}

export function commonSettings(flags: ValuesOf<typeof COMMON_FLAGS> & { "tls-ca"?: string }): {
  nats: NatsSettings;
  tls: TlsFiles;
  metrics?: Address;
} {
  return {
    nats: {
      urls: flags.nats,
      user: fromEnvironment("nats-user"),
      password: fromEnvironment("nats-password"),
      token: fromEnvironment("nats-token"),
      retrySeconds: flags["nats-retry"],
      credentialsFile: flags["nats-creds"],
      tls: { ca: flags["nats-tls-ca"], cert: flags["nats-tls-cert"], key: flags["nats-tls-key"] },
    },
    tls: { ca: flags["tls-ca"], cert: flags["tls-cert"], key: flags["tls-key"] },
    metrics: flags.metrics === undefined ? undefined : parseAddress(flags.metrics, "--metrics"),
  };
}
