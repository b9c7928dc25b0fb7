// A read-only server on loopback, which answers only at an address that cannot be guessed.
import { randomBytes, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { codeOf, InputError, messageOf } from "../../shared/errors.js";

const HOST = "127.0.0.1";
/** Another site can point its own name at loopback. The port is free, since an SSH tunnel may change it. */
const OWN_NAMES = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const HEADERS = { "Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff" };
/** How long a viewer has to receive the last update, before its connection is closed. */
const CLOSING_MILLISECONDS = 1000;

export interface PrivateServer {
  address: string;
  close(): Promise<void>;
}

/** `path` is what follows the secret. Returns false if there is no such page. */
type Handler = (path: string, query: URLSearchParams, response: ServerResponse) => boolean;

export async function servePrivately(port: number, handle: Handler): Promise<PrivateServer> {
  const secret = Buffer.from(`/${randomBytes(16).toString("hex")}/`);

  function refusalOf({ method, headers, url = "" }: IncomingMessage, response: ServerResponse): number | undefined {
    if (!OWN_NAMES.test(headers.host ?? "")) return 403;
    if (method !== "GET") return 405;
    const given = Buffer.from(url).subarray(0, secret.length);
    if (given.length !== secret.length || !timingSafeEqual(given, secret)) return 404;
    const [path, query] = url.slice(secret.length).split("?");
    return handle(path, new URLSearchParams(query), response) ? undefined : 404;
  }

  const server = createServer((request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    const refusal = refusalOf(request, response);
    if (refusal) {
      response.writeHead(refusal, { "Content-Type": "text/plain", Allow: "GET" });
      response.end("Open the address that mcgrid printed. The page can only be read.\n");
    }
  });
  await once(server.listen(port, HOST), "listening").catch((error: unknown) => {
    const cause = codeOf(error) === "EADDRINUSE" ? "is in use" : `cannot be opened (${messageOf(error)})`;
    throw new InputError(`Port ${port} ${cause}. Give --live another port, or none to have a free one chosen.`);
  });
  // Running out of file descriptors for a viewer is no reason to lose a run.
  server.on("error", () => {});
  return {
    address: `http://${HOST}:${(server.address() as AddressInfo).port}${secret}`,
    async close() {
      const timer = setTimeout(() => server.closeAllConnections(), CLOSING_MILLISECONDS);
      await new Promise((closed) => server.close(closed));
      clearTimeout(timer);
    },
  };
}
