// The distribution that draws are compared with.
import { InputError } from "../../../shared/errors.js";
import {
  chiSquare,
  type Distribution,
  fisherF,
  standardNormal,
  studentT,
} from "../../../shared/numerics/distributions.js";
import type { Tail } from "../../../shared/study/methods/types.js";
import { firstIndex } from "../../../shared/summary/quantiles/ordered.js";
import type { Extent } from "../drawing/axes.js";

export interface Reference {
  name: string;
  support: Extent;
  quantile(probability: number): number;
  pValue(statistic: number, tail: Tail): number;
}

function symmetric(name: string, { pValue, criticalValue }: Distribution): Reference {
  return {
    name,
    support: [-Infinity, Infinity],
    quantile: (p) => (p === 0.5 ? 0 : Math.sign(p - 0.5) * criticalValue(2 * Math.min(p, 1 - p))),
    pValue: (x, tail) =>
      tail === "both" ? pValue(x) : x > 0 === (tail === "upper") ? pValue(x) / 2 : 1 - pValue(x) / 2,
  };
}

function positive(name: string, { pValue, criticalValue }: Distribution): Reference {
  return {
    name,
    support: [0, Infinity],
    quantile: (p) => criticalValue(1 - p),
    pValue: (x, tail) => (tail === "lower" ? 1 - pValue(x) : pValue(tail === "both" ? Math.abs(x) : x)),
  };
}

export const NORMAL = symmetric("N(0, 1)", standardNormal);
/** That of a p-value. */
export const UNIFORM: Reference = { name: "uniform", support: [0, 1], quantile: (p) => p, pValue: (p) => p };
export const tWith = (df: number): Reference => (df === Infinity ? NORMAL : symmetric(`t(${df})`, studentT(df)));
const chiSquareWith = (df: number): Reference => positive(`χ²(${df})`, chiSquare(df));
const fWith = (df: number, df2: number): Reference => positive(`F(${df}, ${df2})`, fisherF(df, df2));

const FAMILIES: Record<string, (...df: number[]) => Reference> = {
  normal: () => NORMAL,
  t: tWith,
  chi2: chiSquareWith,
  f: fWith,
};

export const DISTRIBUTION_EXAMPLES = "normal, t:20, chi2:3 or F:3,20";

export function referenceNamed(text: string): Reference {
  const [name, ...rest] = text.toLowerCase().replace(/\)$/, "").split(/[:,(]/);
  const degrees = rest.map(Number);
  const family = Object.hasOwn(FAMILIES, name) ? FAMILIES[name] : undefined;
  if (family?.length === degrees.length && degrees.every((df) => df > 0 && df <= 1e6)) return family(...degrees);
  throw new InputError(`--distribution ${text} is not a distribution. Write it as in ${DISTRIBUTION_EXAMPLES}.`);
}

const MAX_DF = 20_000;
const MAX_NUMERATOR_DF = 300;
const MAX_ROUNDED_DF = 10;

/**
 * The distribution from which a test took its critical value. It must agree to nine digits, or be the normal or a small
 * chi-square as tables print them (1.96, 3.84), so that a value from some other table is not mistaken for one of these.
 */
export function referenceWith(criticalValue: number, tail: Tail, level: number): Reference | undefined {
  const excess = (reference: Reference): number => reference.pValue(criticalValue, tail) / level - 1;
  const isExact = (reference: Reference): boolean => Math.abs(excess(reference)) < 1e-9;
  const isRounded = ({ quantile }: Reference): boolean => {
    const exact = quantile(tail === "lower" ? level : 1 - (tail === "both" ? level / 2 : level));
    return [2, 3, 4, 5, 6].some((decimals) => Number(exact.toFixed(decimals)) === criticalValue);
  };
  /** `sign` says whether the p-value rises or falls with the degrees of freedom. */
  const among = (family: (df: number) => Reference, sign: number): Reference =>
    family(1 + firstIndex(MAX_DF, (i) => sign * excess(family(i + 1)) > -1e-9));

  if (tail === "lower" && isExact(UNIFORM)) return UNIFORM;
  const exact = [NORMAL, among(tWith, -1), ...(tail === "upper" ? [among(chiSquareWith, 1)] : [])].find(isExact);
  if (exact || isRounded(NORMAL)) return exact ?? NORMAL;
  for (let df = 1; tail === "upper" && df <= MAX_NUMERATOR_DF; df++) {
    if (df <= MAX_ROUNDED_DF && isRounded(chiSquareWith(df))) return chiSquareWith(df);
    const f = among((df2) => fWith(df, df2), -1);
    if (isExact(f)) return f;
  }
  return undefined;
}
