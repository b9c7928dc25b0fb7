// Unsigned 32-bit numbers, seven bits to a byte, as protobuf writes them.

export const MAX_VARINT_LENGTH = 5;

/** Returns the position after the number. */
export function writeVarint(bytes: Uint8Array, at: number, value: number): number {
  for (; value > 127; value >>>= 7) bytes[at++] = value | 128;
  bytes[at] = value;
  return at + 1;
}

export class VarintReader {
  at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  next(): number {
    for (let value = 0, shift = 0; !this.done && shift < 7 * MAX_VARINT_LENGTH; shift += 7) {
      const byte = this.bytes[this.at++];
      value |= (byte & 127) << shift;
      if (byte < 128) return value >>> 0;
    }
    throw new Error("a histogram is cut short");
  }
}
