// From what a short-form bootstrap's `statistic` returns on the data to the methods of the full form.
import { UsageError } from "../../numerics/failure.js";
import type { Matrix } from "../../numerics/index.js";
import type { CellContext } from "../study.js";
import { COEFFICIENT_MEASURES } from "../methods/bootstrap.js";
import { outcomeWarnings } from "../methods/checks/fields.js";
import { settingsCheck } from "../methods/checks/fixed-settings.js";
import type { BootstrapCoefficients, CoefficientMeasure, Estimate, Method, Tail, Values } from "../methods/types.js";
import { significanceOf } from "../methods/values.js";
import type { Interval } from "./bootstrap-flags.js";
import { type Fields, mainField, measuresAmong, quantitiesOf, resolved, valuesIn } from "./outcomes.js";

/** With `se`, the percentile-t bootstrap; without it, the basic bootstrap. --interval chooses another interval. */
export interface BootstrapEstimate extends Estimate, Pick<BootstrapCoefficients<never>, "level" | "measures"> {
  quantities?: readonly string[];
  /** The value that the p-value tests; zero by default. */
  nullValue?: Values;
}

/** A test, whose draws `resample` must make under the null. */
export interface BootstrapStatistic {
  statistic: Values;
  quantities?: readonly string[];
  tail?: Tail;
}

export interface Sample {
  data: Matrix;
  outcomes: Fields;
}

const FIELDS = { estimate: ["se", "nullValue"], statistic: ["tail"] };

function isCoefficientMeasure(measure: string): boolean {
  return COEFFICIENT_MEASURES.includes(measure as CoefficientMeasure) || /^(t|q\d+(\.\d+)?)$/.test(measure);
}

function testLike(name: string, observed: Fields): Method<Sample> {
  const { statistic, tail = "upper" } = observed as unknown as BootstrapStatistic;
  const quantities = quantitiesOf(observed, "statistic", "model");
  const check = settingsCheck(name, "statistic", { quantities, tail });
  function compute({ outcomes }: Sample): Values {
    const outcome = resolved(outcomes[name]);
    check(outcome);
    return valuesIn(outcome, "statistic");
  }
  return { kind: "bootstrap-test", quantities, observed: statistic, tail, compute };
}

function coefficientsLike(
  name: string,
  observed: Fields,
  { note }: CellContext,
  asked?: Interval,
): BootstrapCoefficients<Sample> {
  const { estimate, se, nullValue, level } = observed as unknown as BootstrapEstimate;
  const quantities = quantitiesOf(observed, "estimate", "parameter");
  const check = settingsCheck(name, "estimate", { quantities, nullValue: nullValue ?? 0, level: level ?? 0.05 });
  // With standard errors of one, the percentile-t interval is the basic interval.
  const ones = quantities.map(() => 1);
  if (asked === "percentile-t" && se === undefined)
    throw new UsageError("--interval percentile-t needs its se. Return { estimate, se }, or choose another interval");
  const percent = Number((100 - 100 * (significanceOf(level) ?? 0.05)).toPrecision(10));
  const [usual, pivot] = se === undefined ? ["basic", "|estimate* - estimate|"] : ["percentile-t", "|t*|"];
  const interval = asked
    ? `a ${percent}% ${asked === "bca" ? "BCa" : asked} interval`
    : `the ${usual} bootstrap, with a ${percent}% interval`;
  note(`${name}: ${interval}; the p-value and the quantiles are of ${pivot}.`);
  return {
    kind: "bootstrap-coefficients",
    quantities,
    observed: { estimate, se: se ?? ones },
    nullValue,
    level,
    measures: measuresAmong<CoefficientMeasure>(observed.measures, isCoefficientMeasure),
    basic: se === undefined,
    ciRule: asked === "basic" || asked === "percentile" ? { kind: asked } : undefined,
    compute({ outcomes }) {
      const outcome = resolved(outcomes[name]);
      check(outcome);
      return { estimate: valuesIn(outcome, "estimate"), se: se === undefined ? ones : valuesIn(outcome, "se") };
    },
  };
}

export function methodLike(
  name: string,
  entry: unknown,
  imposesNull: boolean,
  context: CellContext,
  interval?: Interval,
): Method<Sample> {
  const onData = resolved(entry);
  const observed = typeof onData === "number" ? { estimate: onData } : onData;
  const field = mainField(observed, FIELDS);
  valuesIn(observed, field);
  if (field === "statistic" && !imposesNull) {
    throw new UsageError(
      "a statistic needs draws under its null. Give resample a function that imposes it, or return { estimate, se }",
    );
  }
  const method = field === "statistic" ? testLike(name, observed) : coefficientsLike(name, observed, context, interval);
  const used = [field, "quantities", ...FIELDS[field]];
  if (method.kind === "bootstrap-coefficients") used.push("level", ...(method.measures ? ["measures"] : []));
  for (const warning of outcomeWarnings(name, observed, used)) context.warn?.(warning);
  return method;
}
