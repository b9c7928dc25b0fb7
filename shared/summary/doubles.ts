export function bytesOf(values: Float64Array): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

/** Copies, because decoded bytes may be unaligned and would keep their whole message alive. */
export function doublesOf(bytes: Uint8Array): Float64Array {
  const values = new Float64Array(bytes.length / 8);
  bytesOf(values).set(bytes);
  return values;
}
