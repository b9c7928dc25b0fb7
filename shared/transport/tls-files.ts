import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { createSecureContext } from "node:tls";
import { codeOf, InputError, messageOf } from "../errors.js";

/** Paths of PEM files. */
export interface TlsFiles {
  ca?: string;
  cert?: string;
  key?: string;
}

export function readCredentialFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`Cannot read ${path} (${codeOf(error)}). Check the path and its permissions.`);
  }
}

/** The files' contents, or undefined if none is named. */
export function readTlsFiles(files: TlsFiles): Partial<Record<keyof TlsFiles, Buffer>> | undefined {
  const named = [files.ca, files.cert, files.key].filter((path) => path !== undefined);
  if (named.length === 0) return undefined;
  if ((files.cert === undefined) !== (files.key === undefined))
    throw new InputError(`${files.cert ?? files.key} is half of a pair. Give both a TLS certificate and its key.`);
  const [ca, cert, key] = [files.ca, files.cert, files.key].map((path) =>
    path ? readCredentialFile(path) : undefined,
  );
  try {
    if (ca) new X509Certificate(ca);
    createSecureContext({ ca, cert, key });
  } catch (error) {
    throw new InputError(
      `Cannot use ${named.join(", ")} for TLS (${messageOf(error)}). Give PEM files, and the key that belongs to the certificate.`,
    );
  }
  return { ca, cert, key };
}
