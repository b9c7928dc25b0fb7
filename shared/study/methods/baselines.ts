// Compares an estimator with a baseline method, on the replications in which both succeed.
import { Formula } from "../../messages.js";
import { UsageError } from "../../numerics/failure.js";
import { WARNING } from "../../result.js";
import { SERIES_IN_PAIR, setPair } from "../../summary/ratios.js";
import { didYouMean } from "../../wording.js";
import { constant, type Frame, type LayoutBuilder, needing, type RowFormula, type Slots } from "./layout-builder.js";
import type { Estimator, Methods } from "./types.js";

export const COMPARISONS = ["relative-precision", "mse-ratio"] as const;

export type Comparison = (typeof COMPARISONS)[number];

export function isComparison(measure: string): measure is Comparison {
  return (COMPARISONS as readonly string[]).includes(measure);
}

/** Refuses a baseline that its study does not have. `methods` are all of them, whatever --methods says. */
export function checkBaseline({ baseline, measures = [] }: Estimator<never>, methods: Methods<never>): void {
  const asked = measures.find(isComparison);
  if (asked && (typeof baseline !== "string" || !Object.hasOwn(methods, baseline))) {
    const hint = typeof baseline === "string" ? didYouMean(baseline, Object.keys(methods)) : "";
    throw new UsageError(`${asked} needs a baseline, which is one of ${Object.keys(methods).join(", ")}.${hint}`);
  }
}

/** One quantity of a method, and the same of its baseline. */
interface Pair {
  /** The moment series of their errors. */
  own: number;
  baseline: number;
  /** The first of the series that hold them together. */
  first: number;
}

/** Quantities that their author did not name are called 1, 2, ... */
function isUnnamed(quantities: readonly string[]): boolean {
  return quantities.every((name, q) => name === String(q + 1));
}

/** The comparisons of one cell. */
export class Baselines {
  private readonly errors = new Map<string, Slots>();
  /** Keyed by whichever of the two methods runs later, since both errors are known once that one has run. */
  private readonly pairs = new Map<string, Pair[]>();
  /** For the text of each note, the methods that it is about. Their names take the place of the \0 in it. */
  private readonly remarks = new Map<string, Set<string>>();

  constructor(
    private readonly methods: Methods<never>,
    private readonly builder: LayoutBuilder,
  ) {}

  /** The series of an estimator's errors. A comparison may be the first to ask for them. */
  errorsOf(name: string, { quantities }: Estimator<never>): Slots {
    if (!this.errors.has(name)) this.errors.set(name, this.builder.slots("moments", quantities.length));
    return this.errors.get(name) as Slots;
  }

  private remark(name: string, text: string): undefined {
    this.remarks.set(text, (this.remarks.get(text) ?? new Set<string>()).add(name));
  }

  get notes(): string[] {
    return [...this.remarks].map(([text, names]) => text.replace("\0", () => [...names].join(", ")));
  }

  /** Returns how to make a row, which is undefined where the baseline has nothing to compare with. */
  comparisonsOf(name: string, method: Estimator<never>): (measure: Comparison, q: number) => RowFormula | undefined {
    const baseline = String(method.baseline);
    const other = Object.hasOwn(this.methods, baseline) ? this.methods[baseline] : undefined;
    const leftOut = (what: string, why: string): undefined =>
      this.remark(name, `${WARNING}left out the comparison of \0${what} with the baseline ${baseline}, which ${why}.`);
    const firsts: number[] = [];
    return (measure, q) => {
      if (baseline === name) return constant(measure === "mse-ratio" ? 1 : 0);
      if (!other || other.kind === "infeasible") return leftOut("", "is not among the methods that run");
      if (other.kind !== "estimator" || other.knownFields?.estimate === false) return leftOut("", "has no estimate");
      const { quantities } = method;
      if (isUnnamed(quantities) && quantities.length !== other.quantities.length)
        return leftOut("", "has another number of quantities. Name the quantities of both");
      const theirs = other.quantities.indexOf(quantities[q]);
      if (theirs < 0) return leftOut(` on ${quantities[q]}`, "has no quantity of that name");

      if (firsts[q] === undefined) {
        firsts[q] = this.builder.slots("moments", SERIES_IN_PAIR).of(0);
        const later = Object.keys(this.methods).findLast((it) => it === name || it === baseline) as string;
        const [own, against] = [this.errorsOf(name, method).of(q), this.errorsOf(baseline, other).of(theirs)];
        this.pairs.set(later, [...(this.pairs.get(later) ?? []), { own, baseline: against, first: firsts[q] }]);
        this.remark(name, `The baseline of \0 is ${baseline}. Comparisons use the replications in which both succeed.`);
      }
      const [mine, its] = [needing(4, method.finiteMoments), needing(4, other.finiteMoments)];
      const row = {
        source: firsts[q],
        unstable: mine.unstable || its.unstable,
        momentsKnown: mine.momentsKnown && its.momentsKnown,
      };
      return measure === "mse-ratio"
        ? { ...row, formula: Formula.FORMULA_MEAN_SQUARE_RATIO }
        : { ...row, formula: Formula.FORMULA_PRECISION_RATIO, scale: 100, shift: -100 };
    };
  }

  /** A method's `record`, followed by the comparisons that it completes. Call it only once every row is laid out. */
  after<Sample>(name: string, record: (sample: Sample, frame: Frame) => void): typeof record {
    const pairs = this.pairs.get(name);
    if (!pairs) return record;
    return (sample, frame) => {
      record(sample, frame);
      const { moments } = frame;
      for (const { own, baseline, first } of pairs)
        if (!Number.isNaN(moments[own] + moments[baseline])) setPair(moments, first, moments[own], moments[baseline]);
    };
  }
}
