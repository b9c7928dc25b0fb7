// Reads a column of a Parquet file page by page. hyparquet decodes the pages, but believes the counts in them: one wrong
// byte can make it fill the memory. So each page is unpacked and checked here first.
import { brotliDecompressSync, crc32, gunzipSync } from "node:zlib";
import type { ColumnMetaData, Compressors } from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert } from "hyparquet/src/convert.js";
import { decompressPage } from "hyparquet/src/datapage.js";
import { deltaBinaryUnpack } from "hyparquet/src/delta.js";
import { readVarInt } from "hyparquet/src/thrift.js";

export type Decoder = Parameters<typeof convert>[1];
type Header = ReturnType<typeof parquetHeader>;
type Reader = { view: DataView; offset: number };

/** Writers fill up their last group of packed values. */
const LONGEST_PADDING = 1024;

/** Node's own unpackers can be told where to stop. Snappy is part of hyparquet. */
export async function unpackersFor(codecs: readonly string[]): Promise<Compressors> {
  const needsMore = codecs.some((codec) => /ZSTD|LZ4/.test(codec));
  return {
    ...(needsMore ? (await import("hyparquet-compressors")).compressors : {}),
    SNAPPY: undefined,
    GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length || 1 }),
    BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length || 1 }),
  };
}

function check(holds: boolean, fault: string): asserts holds {
  if (!holds) throw new Error(fault);
}

function readerOf(bytes: Uint8Array): Reader {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

/** Walks through runs of repeated or packed values of `bits` bits, and returns how many values they hold. */
function checkRuns(bytes: Uint8Array, bits: number, most: number): number {
  const reader = readerOf(bytes);
  let seen = 0;
  while (seen < most && reader.offset < bytes.length) {
    const head = readVarInt(reader) >>> 0;
    const [isPacked, length] = [head & 1, head >>> 1];
    seen += isPacked ? 8 * length : length;
    reader.offset += isPacked ? length * bits : Math.ceil(bits / 8);
  }
  check(bits <= 32 && seen <= most + LONGEST_PADDING, "a page holds more values than it says");
  return seen;
}

/** A page without its compression, in a buffer of its own so that nothing beyond it can be read. */
function unpackPage(stored: Uint8Array, header: Header, { codec, compressors }: Decoder): Uint8Array {
  check(header.crc === undefined || header.crc >>> 0 === crc32(stored), "a page's checksum is wrong");
  const second = header.data_page_header_v2;
  const levels = second?.definition_levels_byte_length ?? 0;
  const length = header.uncompressed_page_size - levels;
  const page = new Uint8Array(header.uncompressed_page_size);
  page.set(stored.subarray(0, levels));
  const method = second?.is_compressed === false ? "UNCOMPRESSED" : codec;
  if (length !== 0) page.set(decompressPage(stored.subarray(levels), length, method, compressors), levels);
  return page;
}

/** A page of data begins with runs that say which values are null. The other values follow. */
function checkDataPage(page: Uint8Array, header: Header, { element }: Decoder, spend: (bytes: number) => void): void {
  const second = header.data_page_header_v2;
  const { num_values: count = 0, encoding = "" } = second ?? header.data_page_header ?? {};
  check(!second || (second.repetition_levels_byte_length === 0 && second.num_nulls >= 0), "a page's header is wrong");
  let start = second?.definition_levels_byte_length ?? 0;
  if (element.repetition_type !== "REQUIRED") {
    if (!second) start = 4 + readerOf(page).view.getUint32(0, true);
    check(checkRuns(page.subarray(second ? 0 : 4, start), 1, count) >= count, "a page lacks values");
  }
  const values = page.subarray(start);
  if (values.length === 0) return;
  if (encoding === "RLE" || encoding.endsWith("DICTIONARY")) {
    const isBoolean = second ? encoding === "RLE" : element.type === "BOOLEAN";
    checkRuns(values.subarray(isBoolean ? 4 : 1), isBoolean ? 1 : values[0], count);
  } else if (encoding === "DELTA_BYTE_ARRAY") {
    // Each text repeats the start of the one before, so the page's size does not bound theirs.
    const head = readerOf(values);
    const [, , texts] = [readVarInt(head), readVarInt(head), readVarInt(head)];
    const repeated = new Int32Array(Math.min(texts, count));
    deltaBinaryUnpack(readerOf(values), repeated.length, repeated);
    spend(repeated.reduce((total, length) => total + Math.abs(length), 0));
  }
}

/** A flat column's values in one group of rows, a list for each page. `spend` is told of bytes before they are unpacked. */
export function* readPages(
  file: Uint8Array,
  chunk: ColumnMetaData,
  rows: number,
  decoder: Decoder,
  spend: (bytes: number) => void,
): Generator<ArrayLike<unknown>> {
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  const bytes = file.subarray(start, start + Number(chunk.total_compressed_size));
  const reader = readerOf(bytes);
  const unpacked: Decoder = { ...decoder, codec: "UNCOMPRESSED" };
  let dictionary: ReturnType<typeof convert> | undefined;
  for (let left = rows; left > 0;) {
    const header = parquetHeader(reader);
    const { compressed_page_size: storedSize, uncompressed_page_size: size } = header;
    const parts = [header.dictionary_page_header, header.data_page_header, header.data_page_header_v2].filter(Boolean);
    const count = parts[0]?.num_values ?? NaN;
    const isDictionary = header.dictionary_page_header !== undefined;
    const fits = count >= 0 && count <= (isDictionary ? size : left) && size >= 0 && storedSize >= 0;
    check(parts.length === 1 && fits && storedSize <= bytes.length - reader.offset, "a page's header is wrong");
    spend(size);
    const page = unpackPage(bytes.subarray(reader.offset, (reader.offset += storedSize)), header, decoder);
    if (!isDictionary) checkDataPage(page, header, decoder, spend);
    const isCoded = !isDictionary && parts[0]?.encoding.endsWith("DICTIONARY");
    check(!isCoded || dictionary !== undefined, "a dictionary is missing");
    const { data = [] } = readPage(
      readerOf(page),
      { ...header, compressed_page_size: size },
      unpacked,
      dictionary,
      undefined,
      0,
    );
    // As a plain list, a dictionary gives undefined for a code that it lacks, where a typed array would give 0.
    if (isDictionary) dictionary = Array.from<unknown>(convert(data, decoder));
    else {
      check(data.length >= count, "a page lacks values");
      left -= count;
      yield data.length > count ? data.slice(0, count) : data;
    }
  }
}
