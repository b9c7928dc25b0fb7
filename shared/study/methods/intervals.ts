// The intervals and tests of an estimator: those made from its standard error, at any levels, and the study's own.
import { Formula } from "../../messages.js";
import { standardNormal, studentT } from "../../numerics/distributions.js";
import { EstimationFailure, UsageError } from "../../numerics/failure.js";
import { Z_95 } from "../../summary/measures.js";
import type { Frame, LayoutBuilder, RowFormula, Slots } from "./layout-builder.js";
import { givenCriticalValue, isOwnLevel, levelIn, noCriticalValue, tabulatedLevels, roundLevel } from "./levels.js";
import type { Estimator, EstimatorResult, Values } from "./types.js";
import { copyValues, perQuantity, significanceOf } from "./values.js";

/** A test of one size, and the interval that goes with it. */
interface Level {
  size: number;
  critical: Float64Array;
  /** The degrees of freedom that each critical value is for. It is absent if the study gives the critical values. */
  df?: Float64Array;
  covered: Slots;
  rejected: Slots;
}

/** Stands for the lower end of an empty interval among draws, which must be finite. */
const EMPTY_LOWER_END = 1e300;

function twoSidedValue(size: number, df: number): number {
  if (df < Infinity) return studentT(df).criticalValue(size);
  return size === 0.05 ? Z_95 : standardNormal.criticalValue(size);
}

function onlyAtItsLevel(measure: string): UsageError {
  return new UsageError(
    `${measure} cannot be had from lower and upper, which are one interval. Ask for coverage, and return a method for each level`,
  );
}

/** A lone infinity serves every quantity. */
function readEnds(values: Values | undefined, target: Float64Array, what: string): void {
  if (typeof values === "number" && !Number.isFinite(values)) target.fill(values);
  else copyValues(values, target, what);
}

export class Intervals {
  /** The method's own level, once a row uses it, and any others. */
  private readonly levels: Level[] = [];
  private own?: Level;
  /** A row that only a standard error can give. */
  private coverageAtOtherLevel?: string;
  private usesEnds = false;
  private usesTests = false;
  private readonly count: number;
  private readonly nullValue: Float64Array;
  private readonly widths: Slots;
  private readonly unbounded: Slots;
  /** For each quantity, how far the lower end is above the truth, and then how far the upper end is below it. */
  private readonly ends: Slots;

  // The rest describe the replication at hand. `isGiven` says that the study returned an interval of its own.
  private isGiven = false;
  private testsBySe = false;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly df: Float64Array;
  /** The degrees of freedom that every critical value is for, if one number gave them. */
  private loneDf = Infinity;

  constructor(
    private readonly method: Estimator<never>,
    private readonly truth: Float64Array,
    private readonly builder: LayoutBuilder,
  ) {
    const count = (this.count = truth.length);
    this.nullValue = perQuantity(method.nullValue ?? 0, count, "null value");
    this.widths = builder.slots("moments", count);
    this.unbounded = builder.slots("counters", count);
    this.ends = builder.slots("quantiles", 2 * count);
    [this.lower, this.upper, this.df] = [0, 1, 2].map(() => new Float64Array(count));
    // Refuses malformed criticalValues, even if no row uses them.
    tabulatedLevels(method);
  }

  private addLevel(measure: string, size: number, given: Values | undefined): Level {
    const { method, count, builder } = this;
    const mayNotBeNormal = method.criticalValue !== undefined || method.criticalValues !== undefined;
    if (given === undefined && mayNotBeNormal && method.df === undefined)
      throw noCriticalValue(measure, size, "df for Student's t (Infinity for the normal)");
    const level = {
      size,
      critical: perQuantity(given ?? twoSidedValue(size, Infinity), count, "critical value"),
      df: given === undefined ? new Float64Array(count).fill(Infinity) : undefined,
      covered: builder.slots("counters", count),
      rejected: builder.slots("counters", count),
    };
    this.levels.push(level);
    return level;
  }

  private levelOf(measure: string, size?: number): Level {
    const { method } = this;
    if (size === undefined || isOwnLevel(method, size))
      return (this.own ??= this.addLevel(measure, significanceOf(method.level) ?? 0.05, givenCriticalValue(method)));
    const known = this.levels.find((level) => level !== this.own && level.size === size);
    return known ?? this.addLevel(measure, size, givenCriticalValue(method, size));
  }

  /** How to make the rows of a measure, if it is one of intervals or tests. `errors` holds estimate - truth. */
  formulaOf(measure: string, errors: Slots): ((q: number) => RowFormula) | undefined {
    const { level, criticalValue, knownFields } = this.method;
    const [size, confidence] = [levelIn(measure, "rejection"), levelIn(measure, "coverage")];
    // A critical value or an interval of the study's own may be for any level.
    const nominal = (isGiven: boolean): number | undefined =>
      significanceOf(level) ?? (isGiven || criticalValue !== undefined ? undefined : 0.05);

    if (measure === "rejection" || size !== undefined) {
      const isGiven = knownFields?.interval === true && !knownFields.se;
      if (isGiven && size !== undefined && !isOwnLevel(this.method, size)) throw onlyAtItsLevel(measure);
      const { rejected } = this.levelOf(measure, size);
      this.usesTests = true;
      return (q) => ({ formula: Formula.FORMULA_SHARE, source: rejected.of(q), level: size ?? nominal(isGiven) ?? 0 });
    }
    const ownConfidence = 1 - (nominal(knownFields?.interval === true) ?? 1);
    const formulas: Record<string, (at: Level, q: number) => RowFormula> = {
      coverage: ({ covered }, q) => ({
        formula: Formula.FORMULA_SHARE,
        source: covered.of(q),
        level: confidence ?? ownConfidence,
      }),
      "bias-eliminated-coverage": (_, q) => ({
        formula: Formula.FORMULA_COVERAGE_OF_MEAN,
        source: this.ends.of(2 * q),
        secondSource: errors.of(q),
        level: ownConfidence,
      }),
      "interval-width": (_, q) => ({ formula: Formula.FORMULA_MEAN_WIDTH, source: this.widths.of(q) }),
      unbounded: (_, q) => ({ formula: Formula.FORMULA_SHARE, source: this.unbounded.of(q) }),
    };
    const name = confidence === undefined ? measure : "coverage";
    if (!Object.hasOwn(formulas, name)) return undefined;
    if (confidence !== undefined && roundLevel(ownConfidence) !== confidence) {
      if (knownFields?.interval) throw onlyAtItsLevel(measure);
      this.coverageAtOtherLevel = measure;
    }
    const at = this.levelOf(measure, confidence && roundLevel(1 - confidence));
    this.usesEnds = true;
    return (q) => formulas[name](at, q);
  }

  private readInterval(outcome: EstimatorResult): void {
    const { lower, upper } = this;
    if (this.coverageAtOtherLevel) throw onlyAtItsLevel(this.coverageAtOtherLevel);
    readEnds(outcome.lower, lower, "lower end");
    readEnds(outcome.upper, upper, "upper end");
    for (let q = 0; q < this.count; q++) {
      const width = upper[q] - lower[q];
      if (Number.isNaN(width)) throw new EstimationFailure("an end of the interval is not a number");
      if (width < 0 && !(lower[q] === Infinity && upper[q] === -Infinity)) {
        throw new EstimationFailure(
          "lower is above upper. If the interval is empty, return lower: Infinity and upper: -Infinity",
        );
      }
    }
  }

  /** Brings the critical values up to date, since degrees of freedom such as Welch's vary with the sample. */
  private followDegreesOfFreedom(given: Values): void {
    const { df } = this;
    if (given === this.loneDf) return;
    this.loneDf = NaN;
    for (const level of this.levels) {
      if (!level.df) continue;
      if (typeof given === "number") df.fill(given);
      else copyValues(given, df, "df");
      for (let q = 0; q < this.count; q++) {
        if (df[q] === level.df[q]) continue;
        if (!(df[q] > 0)) throw new EstimationFailure("df is not a positive number");
        level.critical[q] = twoSidedValue(level.size, df[q]);
        level.df[q] = df[q];
      }
    }
    if (typeof given === "number") this.loneDf = given;
  }

  /** Takes in a replication's outcome, and says whether its rows need the standard errors. */
  read(outcome: EstimatorResult): boolean {
    this.isGiven = outcome.lower !== undefined && outcome.upper !== undefined;
    this.testsBySe = !this.isGiven || outcome.se !== undefined;
    if (this.isGiven && (this.usesEnds || (this.usesTests && !this.testsBySe))) this.readInterval(outcome);
    const hasOtherLevels = this.levels.length > (this.own ? 1 : 0);
    const needsSe = hasOtherLevels || (this.usesEnds && !this.isGiven) || (this.usesTests && this.testsBySe);
    if (needsSe) this.followDegreesOfFreedom(outcome.df ?? this.method.df ?? Infinity);
    return needsSe;
  }

  private keepsEnds(): boolean {
    return this.widths.first >= 0 || this.unbounded.first >= 0 || this.ends.first >= 0;
  }

  /** The method's one level, if the last outcome had no interval and nothing is recorded but coverage and rejection. */
  loneLevel(): Level | undefined {
    return this.levels.length === 1 && !this.isGiven && !this.keepsEnds() ? this.levels[0] : undefined;
  }

  record(estimate: Float64Array, se: Float64Array, frame: Frame): void {
    const { truth, nullValue, lower, upper, isGiven, testsBySe } = this;
    const { counters } = frame;
    for (const { critical, covered, rejected } of this.levels) {
      for (let q = 0; q < this.count; q++) {
        const margin = critical[q] * se[q];
        const covers = isGiven
          ? lower[q] <= truth[q] && truth[q] <= upper[q]
          : Math.abs(estimate[q] - truth[q]) <= margin;
        const rejects = testsBySe
          ? Math.abs(estimate[q] - nullValue[q]) > margin
          : nullValue[q] < lower[q] || nullValue[q] > upper[q];
        if (covers && covered.first >= 0) counters[covered.first + q]++;
        if (rejects && rejected.first >= 0) counters[rejected.first + q]++;
      }
    }
    if (this.own && this.keepsEnds()) this.recordEnds(this.own, estimate, se, frame);
  }

  private recordEnds({ critical }: Level, estimate: Float64Array, se: Float64Array, frame: Frame): void {
    const { truth, widths, unbounded, ends, isGiven } = this;
    for (let q = 0; q < this.count; q++) {
      const margin = critical[q] * se[q];
      const lower = isGiven ? this.lower[q] : estimate[q] - margin;
      const upper = isGiven ? this.upper[q] : estimate[q] + margin;
      const width = isGiven ? Math.max(0, upper - lower) : 2 * margin;
      if (widths.first >= 0 && width < Infinity) frame.moments[widths.first + q] = width;
      if (unbounded.first >= 0 && width === Infinity) frame.counters[unbounded.first + q]++;
      if (ends.first < 0) continue;
      if (lower > -Infinity) frame.quantiles[ends.first + 2 * q] = Math.min(EMPTY_LOWER_END, lower - truth[q]);
      if (Number.isFinite(upper)) frame.quantiles[ends.first + 2 * q + 1] = truth[q] - upper;
    }
  }
}
