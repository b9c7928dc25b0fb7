import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../../support/cli.js";
import { outputOf } from "../../support/tools.js";

/** A TLS Secret's keys. Each certificate is its own authority, so a mix-up of two Secrets cannot pass. */
export function tlsSecret(addresses: string[]) {
  const folder = scratchFolder();
  const [certificate, key] = [join(folder, "tls.crt"), join(folder, "tls.key")];
  const names = `subjectAltName=${addresses.map((address) => `IP:${address}`).join()}`;
  const request = "req -x509 -nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=mcgrid".split(" ");
  outputOf("openssl", [...request, "-addext", names, "-out", certificate, "-keyout", key]);
  const pem = readFileSync(certificate, "utf8");
  return { certificate, key, data: { "tls.crt": pem, "ca.crt": pem, "tls.key": readFileSync(key, "utf8") } };
}
