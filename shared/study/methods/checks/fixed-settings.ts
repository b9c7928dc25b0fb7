// A cell's rows are laid out once, so the settings that they rest on must be the same in every replication.
import { UsageError } from "../../../numerics/failure.js";
import { Matrix } from "../../../numerics/linear/matrix.js";

const REMEDIES: Record<string, string> = {
  truth: "Return the estimate less the truth, with truth: 0",
  criticalValue: "Return the statistic less its critical value, with criticalValue: 0, or return a pValue",
  criticalValues: "Return a pValue",
  nullValue: "Subtract it from the estimate, and from any truth",
  quantities: "Return the same quantities in the same order",
};

/** A copy that outlasts the replication's matrices. A lone value is a list of one. */
export function listOf(value: unknown): unknown[] {
  if (value instanceof Matrix) return value.toArray();
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>);
  const isTable = typeof value === "object" && value !== null;
  return isTable ? Object.entries(value).flatMap(([key, entry]) => [key, ...listOf(entry)]) : [value];
}

/** A lone value equals a list that repeats it. */
function isSame(fixed: unknown[], given: unknown): boolean {
  const list = Array.isArray(given) ? (given as unknown[]) : listOf(given);
  if (list.length === fixed.length) return list.every((value, q) => value === fixed[q]);
  if (list.length === 1) return fixed.every((value) => value === list[0]);
  return fixed.length === 1 && list.length > 0 && list.every((value) => value === fixed[0]);
}

/**
 * Returns a check that an outcome agrees with the `settings` from which its rows were laid out. It may leave out those
 * that are not `required`, and a failed outcome, whose `mainField` is not finite, may say anything.
 */
export function settingsCheck(
  method: string,
  mainField: string,
  settings: Record<string, unknown>,
  required: readonly string[] = [],
): (outcome: unknown) => void {
  const fixed = Object.entries(settings).map(([field, value]) => {
    const list = listOf(value);
    return { field, list, lone: list.length === 1 ? list[0] : list, isRequired: required.includes(field) };
  });
  const isFailure = (value: unknown): boolean =>
    typeof value === "number" && (mainField === "lower" ? Number.isNaN(value) : !Number.isFinite(value));
  // Written out as source, since reading a field whose name is in a variable costs more than many an estimator.
  const tests = fixed.map(({ field, list, isRequired }, i) => {
    const entries = list.map((_, q) => ` && given[${q}] === fixed[${i}].list[${q}]`).join("");
    return `((given = outcome[${JSON.stringify(field)}]) === fixed[${i}].lone || (given === undefined ? ${!isRequired} : Array.isArray(given) && given.length === ${list.length}${entries}))`;
  });
  const source = `return (outcome) => { let given; return ${tests.join(" && ") || true}; };`;
  const isPlainlySame = new Function("fixed", source)(fixed) as (outcome: unknown) => boolean;
  return (outcome) => {
    if (isPlainlySame(outcome)) return;
    const fields = outcome as Record<string, unknown>;
    for (const { field, list, lone, isRequired } of fixed) {
      const given = fields[field] ?? undefined;
      if (given === lone || (given === undefined && !isRequired) || isSame(list, given)) continue;
      if (listOf(fields[mainField]).some(isFailure)) return;
      throw new UsageError(
        `method ${method}: its ${field} must be the same in every replication of a cell, but it was ${String(lone)} ` +
          `and is now ${listOf(given).map(String).join()}. ${REMEDIES[field] ?? `Return a method for each ${field}`}`,
      );
    }
  };
}
