import { allocate, heap, withScratch } from "../arena.js";
import { kernels } from "../kernels/instance.js";
import { asMatrix } from "../linear/entries.js";
import { Matrix, misfit, type Numbers } from "../linear/matrix.js";

/** Each column in ascending order, with NaN last. */
export function sorted(x: Matrix | Numbers): Matrix {
  const out = asMatrix(x).copy();
  for (let j = 0, start = out.address >> 3; j < out.columns; j++, start += out.rows)
    heap.numbers.subarray(start, start + out.rows).sort();
  return out;
}

/** The positions, from 0, that sort a vector: `x.pickRows(order(x))` is `sorted(x)`. Ties keep their order. */
export function order(x: Matrix | Numbers): Matrix {
  const keys = asMatrix(x);
  if (keys.columns !== 1) throw misfit("order", keys);
  const out = Matrix.uninitialised(keys.rows, 1);
  withScratch(() => kernels.order(out.address, keys.address, keys.rows, allocate(4 * keys.rows) << 3));
  return out;
}

/** Hyndman and Fan's (1996) type 7, the default of R and NumPy. It is NaN if an entry is, or if there are none. */
export function quantile(x: Matrix | Numbers, probability: number): number;
export function quantile(x: Matrix | Numbers, probability: Numbers): number[];
export function quantile(x: Matrix | Numbers, probability: number | Numbers): number | number[] {
  return withScratch(() => {
    const values = sorted(x);
    if (values.columns !== 1) throw misfit("quantile", values);
    const last = values.rows - 1;
    const at = (p: number): number => {
      if (last < 0 || Number.isNaN(values.get(last)) || Number.isNaN(p)) return NaN;
      const place = last * p;
      const share = place - Math.floor(place);
      const [below, above] = [values.get(Math.floor(place)), values.get(Math.ceil(place))];
      return below === above ? below : (1 - share) * below + share * above;
    };
    return typeof probability === "object" ? Array.from(probability, at) : at(probability);
  });
}
