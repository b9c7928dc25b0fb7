// CoordinatorService of proto/mcgrid/v1/coordinator.proto, as both ends see it.
import type { MethodDefinition } from "@grpc/grpc-js";
import type { mcgrid } from "../../generated/protos.js";
import { type Codec, codecOf, type Plain, v1 } from "../../messages.js";

/** For a report, or an experiment without its blobs. */
export const MAX_MESSAGE_BYTES = 64 * 2 ** 20;
/** Small, since on a slow link a keepalive ping waits behind a chunk. */
export const BLOB_CHUNK_BYTES = 2 ** 17;
/** What may be on its way at once. HTTP/2's own 64 KiB allows only 0.6 MiB/s when a round trip takes 100 ms. */
export const WINDOW_BYTES = 2 ** 24;

/** Without keepalive, a frozen peer goes unnoticed. */
export const KEEPALIVE = { "grpc.keepalive_time_ms": 10_000, "grpc.keepalive_timeout_ms": 20_000 };

export const UNARY = [
  "Submit",
  "GetExperiment",
  "GetStatus",
  "List",
  "Cancel",
  "Delete",
  "Heartbeat",
  "ClaimShard",
  "ReportShard",
] as const;
export const DOWNLOADS = ["GetBlob", "ReadResults", "ReadLedger"] as const;

export type Unary = (typeof UNARY)[number];
export type Download = (typeof DOWNLOADS)[number];
export type MethodName = Unary | Download | "PutBlob";

type Message<Name extends keyof typeof mcgrid.v1> = (typeof mcgrid.v1)[Name] extends { prototype: infer Instance }
  ? Plain<Instance>
  : never;
export type RequestOf<Name extends MethodName> = Message<`${Name}Request`>;
export type ResponseOf<Name extends MethodName> = Message<`${Name}Response`>;

export type Handlers = {
  [Name in Unary]: (request: RequestOf<Name>) => Promise<Partial<ResponseOf<Name>>>;
} & {
  [Name in Download]: (request: RequestOf<Name>) => AsyncIterable<Partial<ResponseOf<Name>>>;
} & {
  PutBlob(requests: AsyncIterable<RequestOf<"PutBlob">>): Promise<object>;
};

function serializer({ encode }: Codec<object>): (message: object) => Buffer {
  return (message) => {
    const bytes = encode(message);
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  };
}

function definitionOf(name: MethodName): MethodDefinition<object, object> {
  const [request, response] = [codecOf<object>(v1[`${name}Request`]), codecOf<object>(v1[`${name}Response`])];
  return {
    path: `/mcgrid.v1.CoordinatorService/${name}`,
    requestStream: name === "PutBlob",
    responseStream: DOWNLOADS.some((download) => download === name),
    requestSerialize: serializer(request),
    requestDeserialize: request.decode,
    responseSerialize: serializer(response),
    responseDeserialize: response.decode,
  };
}

export const SERVICE = Object.fromEntries(
  [...UNARY, ...DOWNLOADS, "PutBlob" as const].map((name) => [name, definitionOf(name)]),
) as Record<MethodName, MethodDefinition<object, object>>;
