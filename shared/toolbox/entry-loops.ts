// V8 inlines a callback only into a loop that has seen no other, and otherwise boxes each number that passes. So each
// of an author's callbacks to `map` and `Matrix.from` gets a copy of the loop, which is several times as fast.
import { heap } from "../numerics/arena.js";
import { Matrix } from "../numerics/linear/matrix.js";

type Callback = (...values: number[]) => number;
type Loop = (out: Matrix, callback: Callback, source?: Matrix) => Matrix;

/** With fewer, finding the copy costs more than it saves. */
const MIN_ENTRIES = 32;
/** A study that writes its callbacks as it runs must not fill the memory with copies. */
const MAX_COPIES = 200;

/** Gives a callback's own copy of the loop that makes this `call`. Closures with the same text share one. */
function loopsOf(call: string): (callback: Callback) => Loop | undefined {
  const copies = new Map<string, Loop>();
  return (callback) => {
    const text = Function.prototype.toString.call(callback);
    const known = copies.get(text);
    if (known || copies.size === MAX_COPIES) return known;
    // The number keeps V8 from sharing one compiled function among the copies.
    const source = `"use strict"; ${copies.size};
      return function (out, callback, source = out) {
        for (let j = 0, at = out.address >> 3; j < out.columns; j++) {
          for (let i = 0, from = (source.address + j * source.stride) >> 3, rows = out.rows; i < rows; i++, at++) {
            const value = ${call};
            if (typeof value === "number") heap.numbers[at] = value;
            else out.set(i, j, value);
          }
        }
        return out;
      };`;
    const loop = new Function("heap", source)(heap) as Loop;
    copies.set(text, loop);
    return loop;
  };
}

export function copyLoopsForCallbacks(): void {
  const [mapLoops, fromLoops] = [loopsOf("callback(heap.numbers[from + i], i, j)"), loopsOf("callback(i, j)")];
  const { map } = Matrix.prototype as { map: (this: Matrix, transform: Callback) => Matrix };
  const from = Matrix.from.bind(Matrix);
  Matrix.prototype.map = function (this: Matrix, transform: Callback): Matrix {
    const loop = this.rows * this.columns >= MIN_ENTRIES && mapLoops(transform);
    return loop ? loop(Matrix.uninitialised(this.rows, this.columns), transform, this) : map.call(this, transform);
  };
  Matrix.from = (rows: number, columns: number, entry: Callback): Matrix => {
    const loop = rows * columns >= MIN_ENTRIES && fromLoops(entry);
    return loop ? loop(Matrix.uninitialised(rows, columns), entry) : from(rows, columns, entry);
  };
}
