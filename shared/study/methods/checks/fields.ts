// A study's types are not checked, so a field may be misspelt or in the wrong place. These warn of such fields.
import { UsageError } from "../../../numerics/failure.js";
import { WARNING } from "../../../result.js";
import { didYouMean } from "../../../wording.js";
import { isComparison } from "../baselines.js";
import { listOf } from "./fixed-settings.js";
import type { Estimator, EstimatorResult, Method } from "../types.js";
import { significanceOf } from "../values.js";

type Kind = Method<never>["kind"];

const BOOTSTRAP = {
  kind: 1,
  constants: 1,
  quantities: 1,
  compute: 1,
  observed: 1,
  quantileRule: 1,
  exhaustive: 1,
} as const;
const SIMULATED = { kind: 1, constants: 1, quantities: 1, compute: 1, measures: 1, finiteMoments: 1 } as const;

/** Objects instead of lists, so that the compiler asks for each field that a kind gains. */
const FIELDS: { [Name in Kind]: Record<keyof Extract<Method<never>, { kind: Name }>, 1> } = {
  estimator: {
    ...SIMULATED,
    truth: 1,
    nullValue: 1,
    level: 1,
    criticalValue: 1,
    criticalValues: 1,
    df: 1,
    baseline: 1,
    knownFields: 1,
    asymptoticSe: 1,
    ratios: 1,
    powerOf: 1,
  },
  statistic: { ...SIMULATED, criticalValue: 1, criticalValues: 1, level: 1, tail: 1 },
  "bootstrap-test": { ...BOOTSTRAP, tail: 1 },
  "bootstrap-coefficients": {
    ...BOOTSTRAP,
    nullValue: 1,
    level: 1,
    centre: 1,
    measures: 1,
    spread: 1,
    basic: 1,
    ciRule: 1,
  },
  constants: { kind: 1, constants: 1 },
  infeasible: { kind: 1, reason: 1, variantOf: 1 },
};

/** The settings that are one of a few words. */
const WORDS: Record<string, string[]> = {
  tail: ["upper", "lower", "both"],
  quantileRule: ["interpolated", "order-statistic"],
  spread: ["sd", "about-centre"],
};

const INTERVAL =
  "A simulation takes an interval as the numbers lower and upper, beside a truth. An open end is Infinity or -Infinity.";
const DEGREES =
  "df goes beside an estimate and its se, in a simulation. For a statistic, give a criticalValue or return a pValue.";
const NULL_VALUE = "nullValue goes beside an estimate and its se. Subtract it from a statistic yourself.";
const LEVEL = "level goes beside a pValue, or an estimate and its se. A simulated statistic takes a criticalValue.";

/** Names that their author may expect to count, in lower case, with what to do instead. */
const ADVICE: Record<string, string> = {
  ...Object.fromEntries(
    Object.values(FIELDS).flatMap((fields) => Object.keys(fields).map((it) => [it.toLowerCase(), ""])),
  ),
  ...Object.fromEntries(["lower", "upper", "ci", "interval"].map((name) => [name, INTERVAL])),
  ...Object.fromEntries(["df", "df2", "dof", "degreesoffreedom"].map((name) => [name, DEGREES])),
  ...Object.fromEntries(["nullvalue", "null", "h0"].map((name) => [name, NULL_VALUE])),
  ...Object.fromEntries(["level", "alpha", "confidence", "conflevel"].map((name) => [name, LEVEL])),
  ...Object.fromEntries(
    ["tail", "alternative"].map((name) => [name, "tail goes beside a statistic. For a one-sided test, return one."]),
  ),
  se: "se goes beside an estimate.",
  truth: "truth goes beside an estimate, in a simulation.",
  criticalvalue: "criticalValue goes beside a statistic, or an estimate and its se, in a simulation.",
  pvalue: "Return a pValue as a method of its own, in a simulation.",
  baseline: "baseline is the name of a method, and goes beside an estimate, in a simulation.",
};

const plain = (field: string): string => field.toLowerCase().replace(/[-_.]/g, "");

function ignored(method: string, field: string, known: readonly string[]): string {
  const advice = Object.hasOwn(ADVICE, plain(field)) && ADVICE[plain(field)];
  const remedy = (known.includes(field) ? "" : didYouMean(field, known).trim()) || advice || "Remove it.";
  return `Warning: method ${method}: ${field} has no effect here. ${remedy}`;
}

function othersThan(known: readonly string[], given: object): string[] {
  return Object.entries(given).flatMap(([field, value]) => (value === undefined || known.includes(field) ? [] : field));
}

/** For the fields of an outcome that mean something elsewhere. Others, such as a fit's residuals, pass in silence. */
export function outcomeWarnings(method: string, outcome: object, used: readonly string[]): string[] {
  return othersThan(used, outcome)
    .filter((field) => Object.hasOwn(ADVICE, plain(field)) || (field.length > 5 && didYouMean(field, used)))
    .map((field) => ignored(method, field, used));
}

/** Whether these are an outcome's fields, in order. It runs in every replication, and so makes no list. */
function hasJust(fields: readonly string[], outcome: object): boolean {
  let count = 0;
  for (const field in outcome)
    if ((outcome as Record<string, unknown>)[field] !== undefined && field !== fields[count++]) return false;
  return count === fields.length;
}

/**
 * Has a full-form method report the fields that its compute returns to no effect, which only a replication can show.
 * The short forms look at their own outcomes.
 */
export function reportingFields<Sample>(
  name: string,
  method: Method<Sample>,
  report: (warnings: string[]) => void,
): Method<Sample> {
  const isFullForm =
    method.kind === "estimator"
      ? !method.knownFields
      : method.kind === "bootstrap-coefficients" && method.basic === undefined;
  if (!isFullForm || !("compute" in method)) return method;
  function warningsOn(outcome: EstimatorResult): string[] {
    const used = ["estimate", "se"];
    // compute may repeat the last four, since settingsCheck compares them with the method's own.
    if (method.kind === "estimator") used.push("df", "truth", "nullValue", "level", "criticalValue");
    if (method.kind === "estimator" && outcome.lower !== undefined && outcome.upper !== undefined)
      used.push("lower", "upper");
    const misplaced = othersThan(used, outcome).filter((field) => Object.hasOwn(FIELDS[method.kind], field));
    return [
      ...misplaced.map(
        (field) => `method ${name}: ${field} has no effect in what compute returns. Put it beside compute.`,
      ),
      ...outcomeWarnings(name, outcome, [...used, ...misplaced]).map((text) => text.slice(WARNING.length)),
    ];
  }
  let [fields, warnings]: string[][] = [[], []];
  function compute(sample: Sample): unknown {
    const outcome = (method as Estimator<Sample>).compute(sample);
    if (typeof outcome !== "object" || outcome === null) return outcome;
    if (!hasJust(fields, outcome)) [fields, warnings] = [othersThan([], outcome), warningsOn(outcome)];
    if (warnings.length > 0) report(warnings);
    return outcome;
  }
  return { ...method, compute } as Method<Sample>;
}

/** Beside such measures, `level` says which of them the critical value is for. */
function namesLevels({ measures = [] }: { measures?: readonly string[] }): boolean {
  return measures.some((measure) => /^(rejection|coverage)\d/.test(measure));
}

/** The critical values of a statistic whose author has not said on which side it rejects. */
function criticalValuesWithoutTail(method: Method<never>): number[] {
  if (method.kind !== "statistic" || method.tail !== undefined) return [];
  return [method.criticalValue ?? [], ...Object.values(method.criticalValues ?? {})].flatMap(listOf) as number[];
}

/** The upper tail is right for a chi-square and halves the size of a t-test, and only the author knows which this is. */
export function tailNotes(name: string, method: Method<never>): string[] {
  const values = criticalValuesWithoutTail(method);
  if (!values.some((value) => value > 0) || values.some((value) => value < 0)) return [];
  return [
    `${name} has no tail, so it rejects only above its critical value. ` +
      'For a two-sided test, such as a t-ratio against 1.96, set tail to "both". Setting it to "upper" removes this note.',
  ];
}

/** For a method in the full form, to which the short forms are brought too. */
export function methodWarnings(name: string, method: Method<never>): string[] {
  const known = Object.keys(FIELDS[method.kind]);
  const warnings = othersThan(known, method).map((field) => ignored(name, field, known));
  if (method.kind === "bootstrap-coefficients") {
    const misplaced = othersThan(["estimate", "se"], method.observed).filter((field) => known.includes(field));
    for (const field of misplaced)
      warnings.push(`Warning: method ${name}: ${field} has no effect inside observed. Put it beside observed.`);
  }
  if (method.kind === "estimator" && method.baseline !== undefined && method.measures?.some(isComparison) === false)
    warnings.push(
      `Warning: method ${name}: baseline has no effect unless measures has relative-precision or mse-ratio.`,
    );
  if (criticalValuesWithoutTail(method).some((value) => value < 0))
    warnings.push(
      `Warning: method ${name}: it has a negative critical value and no tail, so it rejects above that value. ` +
        'To reject below it, set tail to "lower". If above is meant, set tail to "upper".',
    );
  if (method.kind === "estimator" && method.quantities.length > 1) {
    const truths = listOf(method.truth);
    if (truths.length === 1 && truths[0] !== 0)
      warnings.push(
        `Warning: method ${name}: its one truth is used for each of its ${method.quantities.length} quantities, ` +
          "an intercept included. Give truth as a list with a value for each quantity, even if they are equal.",
      );
  }
  if (!known.includes("level") || !("level" in method) || method.level === undefined) return warnings;
  const noEffect = `Warning: method ${name}: level has no effect`;
  if (significanceOf(method.level) === undefined)
    warnings.push(`${noEffect} unless it is a number between 0 and 1, such as 0.9 for a 90% interval.`);
  else if (method.kind === "statistic" && (method.criticalValue ?? method.criticalValues) === undefined)
    warnings.push(`${noEffect} on a statistic without a criticalValue. Give one, or return a pValue.`);
  else if (method.kind === "estimator" && method.criticalValue !== undefined && !namesLevels(method))
    warnings.push(`${noEffect} beside criticalValue, which sets the interval and the test. It only marks the charts.`);
  return warnings;
}

/** A method less the fields of its author's own, which its compute reads through `this` and which deserve no warning. */
export function withoutOwnFields<Given extends Method<never> & { compute: unknown }>(method: Given): Given {
  const isOwn = (field: string): boolean =>
    !(field in (FIELDS[method.kind] ?? {})) && String(method.compute).includes(`this.${field}`);
  return Object.fromEntries(Object.entries(method).filter(([field]) => !isOwn(field))) as Given;
}

export function checkWords(method: Method<never>): void {
  for (const [field, value] of Object.entries(method)) {
    if (value === undefined || !Object.hasOwn(WORDS, field) || !(field in (FIELDS[method.kind] ?? {}))) continue;
    if (WORDS[field].includes(value as string)) continue;
    const words = WORDS[field].map((word) => `"${word}"`);
    throw new UsageError(
      `its ${field} must be ${words.slice(0, -1).join(", ")} or ${words.at(-1)}, not ${JSON.stringify(value)}`,
    );
  }
}
