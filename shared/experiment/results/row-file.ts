// A result's rows, packed into a temporary file. Cells end in any order, and a large grid's rows do not fit in memory.
import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type CellResult, QuantileSource } from "../../messages.js";
import type { CellLabel, Row } from "../../result.js";
import { RowNames } from "./rows.js";

/** So many bytes wait in memory, which spares most results the file. */
const BUFFER_BYTES = 2 ** 22;
/** A byte of flags, the name's number, n and failed in 32 bits, and the value and its MCSE in 64. The rest follows. */
const FIXED_BYTES = 29;
const MAX_ROW_BYTES = FIXED_BYTES + 3 * 8;
const [INTERVAL, EXACT, HISTOGRAM, UNSTABLE, LEVEL] = [1, 2, 4, 8, 16];

/** The file has no name, so the system frees it when it is closed, or when the process ends in any way. */
const unreachable = new FinalizationRegistry(closeSync);

/** A cell's rows: their bytes, or where those lie in the file. */
interface Block {
  label: CellLabel;
  bytes: ArrayBuffer | { position: number; length: number };
}

function orNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

function packed({ replications, methods }: CellResult, names: RowNames): ArrayBuffer {
  const count = methods.reduce((sum, { measurements }) => sum + measurements.length, 0);
  const view = new DataView(new ArrayBuffer(count * MAX_ROW_BYTES));
  let at = 0;
  const put = (value: number): void => (view.setFloat64(at, value), void (at += 8));
  for (const { name: method, failed, measurements } of methods) {
    for (const measurement of measurements) {
      const { quantity, measure, value, mcse, baselineFailed, interval, quantiles, unstable, level } = measurement;
      const flags =
        (interval.length === 2 ? INTERVAL : 0) |
        (quantiles === QuantileSource.QUANTILE_SOURCE_EXACT ? EXACT : 0) |
        (quantiles === QuantileSource.QUANTILE_SOURCE_HISTOGRAM ? HISTOGRAM : 0) |
        (unstable ? UNSTABLE : 0) |
        (level > 0 ? LEVEL : 0);
      view.setUint8(at, flags);
      view.setUint32(at + 1, names.numberOf({ method, quantity, measure }));
      view.setUint32(at + 5, replications - failed - baselineFailed);
      view.setUint32(at + 9, failed + baselineFailed);
      at += 13;
      put(value);
      put(mcse);
      if (flags & INTERVAL) interval.forEach(put);
      // 1 - 0.9 is not quite 0.1.
      if (flags & LEVEL) put(Number(level.toPrecision(12)));
    }
  }
  return view.buffer.slice(0, at);
}

function unpacked(bytes: ArrayBuffer, cell: CellLabel, names: RowNames): Row[] {
  const view = new DataView(bytes);
  const rows: Row[] = [];
  let at = 0;
  const take = (): number => view.getFloat64((at += 8) - 8);
  while (at < bytes.byteLength) {
    const flags = view.getUint8(at);
    const { method, quantity, measure } = names.all[view.getUint32(at + 1)];
    const n = view.getUint32(at + 5);
    const failed = view.getUint32(at + 9);
    at += 13;
    const row: Row = { cell, method, quantity, measure, value: orNull(take()), mcse: orNull(take()), n, failed };
    if (flags & INTERVAL) row.interval = [take(), take()];
    if (flags & (EXACT | HISTOGRAM)) row.quantiles = flags & EXACT ? "exact" : "histogram";
    if (flags & UNSTABLE) row.unstable = true;
    if (flags & LEVEL) row.level = take();
    rows.push(row);
  }
  return rows;
}

/** Gives its rows in the order of the cells, as often as it is asked. A cell's rows always share one label. */
export class RowFile implements Iterable<Row> {
  readonly names = new RowNames();
  private readonly blocks = new Map<number, Block>();
  private buffered = 0;
  private descriptor?: number;
  private size = 0;

  add(result: CellResult, label: CellLabel): void {
    const bytes = packed(result, this.names);
    const position = this.buffered < BUFFER_BYTES ? undefined : this.append(bytes);
    if (position === undefined) this.buffered += bytes.byteLength;
    this.blocks.set(result.cell, {
      label,
      bytes: position === undefined ? bytes : { position, length: bytes.byteLength },
    });
  }

  *[Symbol.iterator](): Iterator<Row> {
    for (const [, { label, bytes }] of [...this.blocks].sort(([a], [b]) => a - b))
      yield* unpacked(
        bytes instanceof ArrayBuffer ? bytes : this.read(bytes.position, bytes.length),
        label,
        this.names,
      );
  }

  /** Undefined if the disk is full or read-only. That is no reason to lose a finished run, so the rows stay in memory. */
  private append(bytes: ArrayBuffer): number | undefined {
    try {
      this.descriptor ??= this.open();
      if (writeSync(this.descriptor, new Uint8Array(bytes), 0, bytes.byteLength, this.size) < bytes.byteLength)
        return undefined;
    } catch {
      return undefined;
    }
    return (this.size += bytes.byteLength) - bytes.byteLength;
  }

  private open(): number {
    const path = join(tmpdir(), `mcgrid-rows-${randomUUID()}`);
    const descriptor = openSync(path, "wx+", 0o600);
    unreachable.register(this, descriptor);
    unlinkSync(path);
    return descriptor;
  }

  private read(position: number, length: number): ArrayBuffer {
    const bytes = new Uint8Array(length);
    if (readSync(this.descriptor as number, bytes, 0, length, position) < length)
      throw new Error("the temporary file of rows was cut short");
    return bytes.buffer;
  }
}
