import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import type * as grpc from "@grpc/grpc-js";
import { credentials, makeClientConstructor, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import { InputError, RunError } from "../../errors.js";
import { type Address, addressesIn, formatAddress, parseAddress } from "../address.js";
import { chunksOf } from "../chunks.js";
import { readTlsFiles, type TlsFiles } from "../tls-files.js";
import { pause } from "../waiting.js";
import {
  BLOB_CHUNK_BYTES,
  type Download,
  KEEPALIVE,
  MAX_MESSAGE_BYTES,
  type RequestOf,
  type ResponseOf,
  SERVICE,
  type Unary,
  WINDOW_BYTES,
} from "./service.js";

const CALL_SECONDS = 60;
const RETRY_SECONDS = 0.25;
const RETRYABLE = [status.UNAVAILABLE, status.DEADLINE_EXCEEDED, status.CANCELLED, status.INTERNAL];
/**
 * The library always sends a server name, and Node 26 refuses an IP address as one. This is sent in its place, and the
 * certificate is still checked against the address.
 */
const NO_SERVER_NAME = "mcgrid.invalid";

/** A channel to one address, with a method for each call of the service. */
const Link = makeClientConstructor(SERVICE, "CoordinatorService");
type Link = InstanceType<typeof Link>;
type Call = { cancel(): void };

export interface ClientSettings {
  /** HOST:PORT, or several with commas between them, of which one at a time is in charge. */
  addresses: string;
  token?: string;
  tls: TlsFiles;
}

/** No coordinator answered, or the one that did is not in charge. */
export class Unavailable extends Error {}

export class TokenRefused extends InputError {}

export interface RetryOptions {
  /** How long to keep trying; by default, for ever. */
  seconds?: number;
  signal?: AbortSignal;
  onRetry?(reason: string): void;
}

/** Calls whichever coordinator is in charge. Each call is one attempt; `persist` repeats it. */
export class CoordinatorClient {
  private readonly addresses: Address[];
  private readonly pem: ReturnType<typeof readTlsFiles>;
  private readonly calls = new Set<Call>();
  private turn = 0;
  private link?: Link;

  constructor(private readonly settings: ClientSettings) {
    this.addresses = addressesIn(settings.addresses).map((text) => parseAddress(text, "--coordinator"));
    this.pem = readTlsFiles(settings.tls);
  }

  async persist<Value>(
    attempt: () => Promise<Value>,
    { seconds = Infinity, signal, onRetry }: RetryOptions,
  ): Promise<Value> {
    const giveUpAt = performance.now() + 1000 * seconds;
    const reasons = new Map<number, string>();
    for (let tries = 1; ; tries++) {
      signal?.throwIfAborted();
      try {
        return await attempt();
      } catch (error) {
        signal?.throwIfAborted();
        if (!(error instanceof Unavailable)) throw error;
        reasons.set(tries % this.addresses.length, error.message);
        if (tries % this.addresses.length > 0) continue;
        const reason = [...reasons.values()].join("; ");
        if (performance.now() > giveUpAt) {
          throw new RunError(
            `No coordinator is ready (${reason}). Check --coordinator and the TLS settings; \`mcgrid up\` starts a cluster on this machine.`,
          );
        }
        onRetry?.(reason);
        await pause(RETRY_SECONDS * Math.min(4, tries) * (0.5 + Math.random() / 2), signal);
      }
    }
  }

  call<Name extends Unary>(
    name: Name,
    request: Partial<RequestOf<Name>>,
    seconds: number = CALL_SECONDS,
  ): Promise<ResponseOf<Name>> {
    const options = { deadline: Date.now() + 1000 * seconds };
    return this.answerTo((link, answer) => link[name](request, this.metadata(), options, answer));
  }

  async putBlob(bytes: Uint8Array): Promise<void> {
    await this.answerTo((link, answer) => {
      const call: grpc.ClientWritableStream<RequestOf<"PutBlob">> = link.PutBlob(this.metadata(), answer);
      for (const chunk of chunksOf(bytes, BLOB_CHUNK_BYTES)) call.write({ chunk });
      return call.end();
    });
  }

  async *download<Name extends Download>(name: Name, request: RequestOf<Name>): AsyncIterable<ResponseOf<Name>> {
    const link = this.currentLink();
    const call: grpc.ClientReadableStream<ResponseOf<Name>> = link[name](request, this.metadata());
    this.calls.add(call);
    try {
      yield* call.on("error", () => {}) as AsyncIterable<ResponseOf<Name>>;
    } catch (error) {
      throw this.translate(error as ServiceError, link);
    } finally {
      this.calls.delete(call);
      call.cancel();
    }
  }

  /** Fails the calls that are under way. A later call connects again. */
  hangUp(): void {
    for (const call of this.calls) call.cancel();
    this.link?.close();
    this.link = undefined;
  }

  private answerTo<Reply>(start: (link: Link, answer: grpc.requestCallback<Reply>) => Call): Promise<Reply> {
    const link = this.currentLink();
    return new Promise((resolve, reject) => {
      const call = start(link, (error, response) => {
        this.calls.delete(call);
        if (error) reject(this.translate(error, link));
        else resolve(response as Reply);
      });
      this.calls.add(call);
    });
  }

  private metadata(): Metadata {
    const metadata = new Metadata();
    if (this.settings.token !== undefined) metadata.set("authorization", `Bearer ${this.settings.token}`);
    return metadata;
  }

  private currentLink(): Link {
    return (this.link ??= this.linkTo(this.addresses[this.turn]));
  }

  private linkTo(address: Address): Link {
    const { pem } = this;
    const identity: grpc.VerifyOptions = {
      checkServerIdentity: (_, shown) => checkServerIdentity(address.host, shown),
    };
    const security = pem ? credentials.createSsl(pem.ca, pem.key, pem.cert, identity) : credentials.createInsecure();
    return new Link(`dns:${formatAddress(address)}`, security, {
      ...KEEPALIVE,
      ...(pem && isIP(address.host) !== 0 && { "grpc.ssl_target_name_override": NO_SERVER_NAME }),
      "grpc-node.flow_control_window": WINDOW_BYTES,
      "grpc.max_receive_message_length": -1,
      "grpc.enable_http_proxy": 0,
      "grpc.enable_channelz": 0,
      "grpc.enable_retries": 0,
      "grpc.service_config_disable_resolution": 1,
      "grpc.use_local_subchannel_pool": 1,
    });
  }

  private translate({ code, details }: ServiceError, link: Link): Error {
    const address = link.getChannel().getTarget().replace(/^dns:/, "");
    if (code === status.INVALID_ARGUMENT) return new InputError(details);
    if (code === status.UNAUTHENTICATED)
      return new TokenRefused(`The coordinator at ${address} says that ${details}. Set MCGRID_TOKEN to the cluster's.`);
    if (code === status.RESOURCE_EXHAUSTED && details.includes("larger than max"))
      return new InputError(`It is over the coordinator's limit of ${MAX_MESSAGE_BYTES / 2 ** 20} MiB for a message.`);
    if (code === status.FAILED_PRECONDITION) return new RunError(details);
    if (!RETRYABLE.includes(code)) return new RunError(`${address} does not answer as a coordinator would: ${details}`);
    if (link === this.link) {
      // A new channel even for the same address: it looks the name up again, and a load balancer chooses again.
      link.close();
      this.link = undefined;
      this.turn = (this.turn + 1) % this.addresses.length;
    }
    const cause =
      code === status.DEADLINE_EXCEEDED
        ? "no answer"
        : details.replace(
            /^No connection established\. Last error: (Error: )?|\.? Resolution note:.*$| \(\d{4}-[^)]*\)/gs,
            "",
          );
    return new Unavailable(`${address}: ${cause.trim()}`);
  }
}
