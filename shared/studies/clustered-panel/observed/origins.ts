// Each column is measured from an origin near its mean, so that a large mean costs no digits.
import type { Columns } from "../../../data/source.js";
import { arrangeRows, type Clusters } from "../../../estimators/clusters/clusters.js";
import { heap } from "../../../numerics/arena.js";
import { cumulativeSums, largestMagnitude, Matrix, withScratch } from "../../../numerics/index.js";

/**
 * Subtracts origin / scale as a decimal, into `out`: 100000001.349 less 100000000 is then 1.349, and not 1.34900000691.
 * False if some value is not a whole number over `scale`.
 */
function subtractDecimal(out: Matrix, column: Matrix, origin: number, scale: number): boolean {
  const [{ numbers }, from, to] = [heap, column.address >> 3, out.address >> 3];
  for (let row = 0; row < column.rows; row++) {
    // Math.round has a branch that the processor cannot predict.
    const digits = Math.floor(numbers[from + row] * scale + 0.5);
    if (digits / scale !== numbers[from + row]) return false;
    numbers[to + row] = (digits - origin) / scale;
  }
  return true;
}

function lessOrigin(column: Matrix): { origin: number; shifted: Matrix } {
  const largest = largestMagnitude(column);
  // Summed in the order of the rows, which `mean` does not keep to.
  const mean = withScratch(() => cumulativeSums(column).get(column.rows - 1)) / column.rows;
  const shifted = Matrix.uninitialised(column.rows, 1);
  for (let scale = 1; scale <= 1e22 && largest * scale < 1e15; scale *= 10) {
    const origin = Math.round(mean * scale);
    if (subtractDecimal(shifted, column, origin, scale)) return { origin: origin / scale, shifted };
  }
  return { origin: mean, shifted: column.scaled(1, -mean) };
}

/** Fills `target` with the columns, each less its origin and with its rows arranged for `clusters`. Returns the origins. */
export function fillShifted(target: Matrix, clusters: Clusters, { values }: Columns): number[] {
  return values.map((entries, j) =>
    withScratch(() => {
      const { origin, shifted } = lessOrigin(Matrix.vector(entries));
      target.setBlock(0, j, arrangeRows(clusters, shifted));
      return origin;
    }),
  );
}
