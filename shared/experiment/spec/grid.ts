import { InputError } from "../../errors.js";
import type { CellLabel, Scalar } from "../../result.js";
import type { Grid } from "../../study/study.js";
import type { Parameter, Parameters } from "../../study/parameters.js";
import { spacedItems, withCommas } from "../../wording.js";
import { MAX_CELLS } from "./limits.js";
import { valuesIn } from "./ranges.js";
import { inDeclaredOrder, parameterNamed, parseSetting, withDefaults } from "./settings.js";
import { type Origin, type Origins, placed } from "./spec.js";

/** "T: 60,120" is how --set takes an axis, but in a file it is one value. */
function refuseUnbracketed(parameter: Parameter, name: string, given: Scalar, origin?: Origin): void {
  const parts = String(given).split(/\s*,\s*/);
  if (parameter.parse(given) !== undefined || parts.some((part) => parameter.parse(part) === undefined)) return;
  const remedy = `For several values, write [${parts.join(", ")}]; for one, leave out the commas.`;
  throw new InputError(placed(origin, `${name} = ${given} is not allowed. ${remedy}`));
}

/** A word such as the 000 of "10 000" is part of a number, and no value. */
function spacedValues(parameter: Parameter, given: string): string[] {
  const isValue = (word: string): boolean => parameter.parse(word) !== undefined || /^[-\d.e]+:[-\d.e:]+$/.test(word);
  return /\s0\d/.test(given) ? [given] : spacedItems(given, isValue);
}

/** The cells of an experiment, in order, with the last axis changing fastest. */
export function expandGrid(
  declared: Parameters,
  { parameters = {}, cells, grid = {}, exclude = [] }: Grid,
  origins: Origins,
  onIdleExclusion: (entry: CellLabel) => void = () => {},
): CellLabel[] {
  const parse = (name: string, given: Scalar, origin: Origin | undefined = origins[`set ${name}`]): Scalar =>
    parseSetting(parameterNamed(declared, name, origin), name, given, origin) as Scalar;
  const parseAll = (given: CellLabel, origin?: Origin): CellLabel =>
    Object.fromEntries(Object.entries(given).map(([name, value]) => [name, parse(name, value, origin)]));

  const shared = parseAll(parameters);
  let labels = (cells ?? [{}]).map((cell) => ({ ...shared, ...parseAll(cell) }));
  const axes = Object.entries(grid).map(([name, given]): [string, Scalar[]] => {
    const origin = origins[`set ${name}`];
    if (given.length === 0) throw new InputError(placed(origin, `${name} has no values. Give it at least one.`));
    if (labels.some((label) => Object.hasOwn(label, name))) {
      throw new InputError(placed(origin, `${name} is set both in the grid and outside it. Keep one of the two.`));
    }
    const parameter = parameterNamed(declared, name, origin);
    refuseUnbracketed(parameter, name, given[0], origin);
    const values = given
      .flatMap((value) => (origin?.place === "--set" ? spacedValues(parameter, String(value)) : [value]))
      .flatMap((value) => valuesIn(parameter, name, value, origin));
    return [name, [...new Set(values.map((value) => parse(name, value)))]];
  });
  const count = axes.reduce((product, [, values]) => product * values.length, labels.length);
  if (count > MAX_CELLS) {
    throw new InputError(
      `The grid has ${withCommas(count)} cells, and the limit is ${withCommas(MAX_CELLS)}. Split it into several experiments.`,
    );
  }
  for (const [name, values] of axes)
    labels = labels.flatMap((label) => values.map((value) => ({ ...label, [name]: value })));

  const exclusions = exclude.map((entry) => parseAll(entry, origins.exclude));
  const idle = new Set(exclusions);
  const isExcluded = (label: CellLabel): boolean => {
    const values = { ...withDefaults(declared, label), ...label };
    const matching = exclusions.filter((entry) => Object.keys(entry).every((name) => values[name] === entry[name]));
    for (const entry of matching) idle.delete(entry);
    return matching.length > 0;
  };
  const kept = labels.filter((label) => !isExcluded(label)).map((label) => inDeclaredOrder(declared, label));
  for (const entry of idle) onIdleExclusion(entry);
  if (kept.length === 0)
    throw new InputError(
      placed(origins.exclude ?? origins.cells, "no cell is left to run. Remove an exclusion, or add a cell."),
    );
  return [...new Map(kept.map((label) => [JSON.stringify(label), label])).values()];
}
