import { InputError } from "../../errors.js";
import { centred } from "../../estimators/regression.js";
import { independentColumns, leastSquares, Matrix } from "../../numerics/index.js";
import { listed } from "../../wording.js";

/** Refuses a column that is constant or a combination of a constant and the columns before it, naming those involved. */
export function refuseCollinear(columns: Matrix, names: readonly string[], remedy: string): void {
  const deviations = centred(columns);
  const spreads = deviations.timesEach(deviations).columnMeans().sqrt();
  const sizes = columns.timesEach(columns).columnMeans().sqrt();
  const constant = names.findIndex((_, j) => !(spreads.get(j) > 1e-12 * sizes.get(j)));
  if (constant >= 0) throw new InputError(`${names[constant]} is constant over the sample. ${remedy}`);

  const standardised = deviations.scaleColumns(Matrix.ones(names.length).overEach(spreads));
  const [first] = independentColumns(standardised).dependent;
  if (first === undefined) return;
  const weights = leastSquares(standardised.columnRange(0, first), standardised.column(first));
  const involved = names.slice(0, first).filter((_, j) => Math.abs(weights.get(j)) > 1e-4);
  throw new InputError(`${names[first]} is collinear with ${listed(involved)}. ${remedy}`);
}
