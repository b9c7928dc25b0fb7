import { InputError } from "../../errors.js";
import { centred, columnNorms } from "../../estimators/regression.js";
import { leastSquares, Matrix } from "../../numerics/index.js";
import { orthonormalise } from "../../numerics/linear/rank.js";
import { listed } from "../../wording.js";

/** A column is collinear if its part orthogonal to the earlier ones has under this share of its norm. */
const MIN_NEW_SHARE = 1e-6;

/** Refuses a column that is constant or a combination of a constant and the columns before it, naming those involved. */
export function refuseCollinear(columns: Matrix, names: readonly string[], remedy: string): void {
  const deviations = centred(columns);
  const [spreads, sizes] = [deviations, columns].map((a) => columnNorms(a, 1 / a.rows));
  const constant = names.findIndex((_, j) => !(spreads.get(j) > 1e-12 * sizes.get(j)));
  if (constant >= 0) throw new InputError(`${names[constant]} is constant over the sample. ${remedy}`);

  const [first] = orthonormalise(deviations, MIN_NEW_SHARE).dependent;
  if (first === undefined) return;
  const standardised = centred(columns).scaleColumns(Matrix.ones(names.length).overEach(spreads));
  const weights = leastSquares(standardised.columnRange(0, first), standardised.column(first));
  const involved = names.slice(0, first).filter((_, j) => Math.abs(weights.get(j)) > 1e-4);
  throw new InputError(`${names[first]} is collinear with ${listed(involved)}. ${remedy}`);
}
