// The messages of proto/, as plain types with their codecs.
import type { Writer } from "protobufjs";
import { mcgrid } from "./generated/protos.js";

export const { v1 } = mcgrid;

/** The fields that only a part of an experiment has. */
type OfParts<T> = T extends mcgrid.v1.Experiment | mcgrid.v1.Cell ? keyof T & ("part" | "share") : never;

/** A generated message class without its bookkeeping, so that an object literal can stand for it. */
export type Plain<T> = T extends Uint8Array | string | number | boolean | null | undefined
  ? T
  : T extends (infer Item)[]
    ? Plain<Item>[]
    : { [Field in keyof T as Exclude<Field, "$unknowns" | OfParts<T>>]: Plain<T[Field]> } & {
        [Field in OfParts<T>]?: Plain<T[Field]>;
      };

export interface Codec<Message> {
  /** Fields that are left out take their defaults. */
  encode(message: Partial<Message>): Uint8Array;
  /** Default values sit on the result's prototype, so pass on the bytes, never a spread or a clone. */
  decode(bytes: Uint8Array): Message;
}

interface Generated {
  encode(message: never, writer?: Writer): Writer;
  decode(bytes: Uint8Array): unknown;
}

/** A new writer doubles its buffer again and again, which was most of a busy coordinator's garbage. */
let spareWriter: Writer | undefined;
const MAX_SPARE_BYTES = 2 ** 20;

function encoded(type: Generated, message: unknown): Uint8Array {
  const spare = spareWriter;
  spareWriter = undefined;
  const writer = type.encode(message as never, spare);
  if (writer.len > MAX_SPARE_BYTES) return writer.finish(true);
  const bytes = writer.finish();
  spareWriter = writer.reset();
  return bytes;
}

export function codecOf<Message>(type: Generated): Codec<Message> {
  return { encode: (message) => encoded(type, message), decode: (bytes) => type.decode(bytes) as Message };
}

export type SummaryMessage = Plain<mcgrid.v1.Summary>;
export type QuantileSampleMessage = Plain<mcgrid.v1.QuantileSample>;
export type FailureTally = Plain<mcgrid.v1.FailureTally>;
export type Layout = Plain<mcgrid.v1.Layout>;
export type MethodLayout = Plain<mcgrid.v1.MethodLayout>;
export type Recipe = Plain<mcgrid.v1.Recipe>;
export type Work = Plain<mcgrid.v1.Work>;
export type Cell = Plain<mcgrid.v1.Cell>;
export type Part = Plain<mcgrid.v1.Part>;
export type Share = Plain<mcgrid.v1.Share>;
export type Precision = Plain<mcgrid.v1.Precision>;
export type StoppingRule = Plain<mcgrid.v1.StoppingRule>;
export type Experiment = Plain<mcgrid.v1.Experiment>;
export type ShardId = Plain<mcgrid.v1.ShardId>;
export type Shard = Plain<mcgrid.v1.Shard>;
export type ShardReport = Plain<mcgrid.v1.ShardReport>;
export type CellResult = Plain<mcgrid.v1.CellResult>;
export type PackedResult = Plain<mcgrid.v1.PackedResult>;
export type MethodResult = Plain<mcgrid.v1.MethodResult>;
export type Measurement = Plain<mcgrid.v1.Measurement>;
export type DistributionShape = Plain<mcgrid.v1.DistributionShape>;
export type FailedCell = Plain<mcgrid.v1.FailedCell>;
export type Status = Plain<mcgrid.v1.Status>;
export type ResultPart = Plain<mcgrid.v1.ResultPart>;
export type JournalRecord = Plain<mcgrid.v1.JournalRecord>;
export type PassRecord = Plain<mcgrid.v1.PassRecord>;
export type Formula = mcgrid.v1.Formula;
export type State = mcgrid.v1.State;

export const SummaryMessage = codecOf<SummaryMessage>(v1.Summary);
export const Layout = codecOf<Layout>(v1.Layout);
export const Experiment = codecOf<Experiment>(v1.Experiment);
export const Shard = codecOf<Shard>(v1.Shard);
export const ShardReport = codecOf<ShardReport>(v1.ShardReport);
export const CellResult = codecOf<CellResult>(v1.CellResult);
export const PackedResult = codecOf<PackedResult>(v1.PackedResult);
export const Status = codecOf<Status>(v1.Status);
export const JournalRecord = codecOf<JournalRecord>(v1.JournalRecord);
export const PassRecord = codecOf<PassRecord>(v1.PassRecord);
export const { Formula, QuantileSource, State } = v1;

/** What a Shard's optional fields hold when they are not set. */
export const SHARD_DEFAULTS: Omit<Shard, "id" | "work" | "cell"> = {
  firstPassMeans: [],
  wantsLayout: false,
  wantsHistograms: false,
  timeLimit: 0,
  wantsResult: false,
  wantsPacked: false,
  followers: [],
  stopping: null,
  threads: 0,
};
