// The part of R's serialization format that the bridge uses (R Internals, section 1.8: version 2, big-endian). R reads
// and writes it in C, with no package, and every double crosses exactly.

const TYPE = { symbol: 1, pairs: 2, text: 9, logical: 10, integer: 13, double: 14, texts: 16, list: 19 };
const [NULL, REFERENCE] = [254, 255];
const [HAS_ATTRIBUTES, HAS_TAG, IS_UTF8] = [1 << 9, 1 << 10, 1 << 15];
const NA_INTEGER = -(2 ** 31);
/** "X\n", the format's version, and the versions of R that wrote it and that can read it. */
const HEADER = Buffer.from("580a000000020004000000020300", "hex");

function integers(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  values.forEach((value, index) => bytes.writeInt32BE(value, 4 * index));
  return bytes;
}

function text(value: string): Buffer[] {
  return [integers(TYPE.text | IS_UTF8, Buffer.byteLength(value)), Buffer.from(value)];
}

function partsOf(value: unknown): Buffer[] {
  if (value === null || value === undefined) return [integers(NULL)];
  if (typeof value === "boolean") return [integers(TYPE.logical, 1, Number(value))];
  if (typeof value === "number" || typeof value === "string") return partsOf([value]);
  if (value instanceof Buffer) return [integers(TYPE.integer, value.length / 4), value];
  if (value instanceof Float64Array)
    return [integers(TYPE.double, value.length), Buffer.from(value.slice().buffer).swap64()];
  if (Array.isArray(value)) {
    if (value.every((it) => typeof it === "string"))
      return [integers(TYPE.texts, value.length), ...value.flatMap(text)];
    if (value.every((it) => typeof it === "number")) return partsOf(Float64Array.from(value));
    return [integers(TYPE.list, value.length), ...value.flatMap(partsOf)];
  }
  const names = Object.keys(value);
  return [
    integers(TYPE.list | HAS_ATTRIBUTES, names.length),
    ...Object.values(value).flatMap(partsOf),
    integers(TYPE.pairs | HAS_TAG, TYPE.symbol),
    ...text("names"),
    ...partsOf(names),
    integers(NULL),
  ];
}

/** An object becomes a named list, and a Buffer is read as big-endian integers. */
export function serializeForR(value: unknown): Uint8Array {
  return Buffer.concat([HEADER, ...partsOf(value)]);
}

/**
 * A vector of one element becomes that element, and NA becomes NaN. Whatever has names becomes { names, values },
 * unless it has a class, which marks the bridge's own records.
 */
export function unserializeFromR(bytes: Uint8Array): unknown {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const symbols: unknown[] = [];
  let offset = HEADER.length;
  const integer = (): number => buffer.readInt32BE((offset += 4) - 4);

  function element(type: number): unknown {
    if (type === TYPE.double) return buffer.readDoubleBE((offset += 8) - 8);
    if (type === TYPE.list || type === TYPE.texts) return item();
    if (type !== TYPE.integer && type !== TYPE.logical) throw new Error(`R sent a value of type ${type}`);
    const value = integer();
    return value === NA_INTEGER ? NaN : type === TYPE.logical ? value !== 0 : value;
  }

  function item(): unknown {
    const flags = integer();
    const type = flags & 0xff;
    if (type === NULL) return null;
    if (type === REFERENCE) return symbols[(flags >> 8) - 1];
    if (type === TYPE.symbol) return symbols[symbols.push(item()) - 1];
    const length = integer();
    if (type === TYPE.text) return length < 0 ? NaN : buffer.toString("utf8", offset, (offset += length));
    if (type === TYPE.double && length === 1 && !(flags & HAS_ATTRIBUTES)) return element(type);
    const values: unknown[] = [];
    while (values.length < length) values.push(element(type));
    let [names, isRecord]: [unknown[] | undefined, boolean] = [undefined, false];
    while (flags & HAS_ATTRIBUTES && integer() !== NULL) {
      const [attribute, value] = [item(), item()];
      if (attribute === "names") names = Array.isArray(value) ? value : [value];
      isRecord ||= attribute === "class";
    }
    if (!names) return type !== TYPE.list && length === 1 ? values[0] : values;
    return isRecord ? Object.fromEntries(names.map((name, i) => [name, values[i]])) : { names, values };
  }

  return item();
}
