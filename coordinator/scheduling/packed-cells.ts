import { type Cell, codecOf, type Experiment, v1 } from "../../shared/messages.js";

const codec = codecOf<Cell>(v1.Cell);

/** A read-only array that decodes each cell when it is read. */
function cellsIn(bytes: Uint8Array, starts: Uint32Array): Cell[] {
  const length = starts.length - 1;
  const isIndex = (key: string | symbol): key is string =>
    typeof key === "string" && /^\d+$/.test(key) && +key < length;
  // A cell is mostly read several times in a row.
  let latest: { index: number; cell: Cell } | undefined;
  const cellAt = (index: number): Cell => {
    if (latest?.index !== index)
      latest = { index, cell: codec.decode(bytes.subarray(starts[index], starts[index + 1])) };
    return latest.cell;
  };
  return new Proxy(new Array<Cell>(length), {
    has: (array, key) => isIndex(key) || key in array,
    get: (array, key) => (isIndex(key) ? cellAt(+key) : Reflect.get(array, key)),
    set: () => false,
  });
}

/**
 * The same experiment, with its cells in one buffer. Every full garbage collection visits every object, and with a few
 * large grids in the queue that took most of a busy coordinator's time.
 */
export function withPackedCells(experiment: Experiment): Experiment {
  const encoded = experiment.cells.map((cell) => codec.encode(cell));
  const starts = new Uint32Array(encoded.length + 1);
  encoded.forEach(({ length }, cell) => (starts[cell + 1] = starts[cell] + length));
  // A decoded message has its default values on its prototype.
  const copy = Object.create(Object.getPrototypeOf(experiment)) as Experiment;
  return Object.assign(copy, experiment, { cells: cellsIn(Buffer.concat(encoded), starts) });
}
