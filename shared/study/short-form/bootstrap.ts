// Adapts a bootstrap that is one function of the data, `statistic`, to the full form.
import { InputError } from "../../errors.js";
import { describeResampling } from "../../estimators/resampling.js";
import { EstimationFailure, isEstimatorFailure, UsageError } from "../../numerics/failure.js";
import { Matrix, pow, type Random } from "../../numerics/index.js";
import { withCommas } from "../../wording.js";
import type { Bootstrap, CellContext } from "../study.js";
import { COEFFICIENT_MEASURES } from "../methods/bootstrap.js";
import { outcomeWarnings, settingsCheck } from "../methods/fields.js";
import type {
  BootstrapCoefficients,
  CoefficientMeasure,
  Estimate,
  Method,
  Methods,
  Tail,
  Values,
} from "../methods/types.js";
import { inMethod, significanceOf } from "../methods/values.js";
import { choice, names, optional, text } from "../parameters.js";
import { resamplingFrom, resamplingOptions } from "../resampling-options.js";
import { standingFor } from "./adapters.js";
import { type Declarations, type DeclaredValues, parametersFrom } from "./declarations.js";
import { accelerations } from "./jackknife.js";
import {
  checkedEntries,
  type Entry,
  type Fields,
  mainField,
  measuresAmong,
  quantitiesOf,
  resolved,
  valuesIn,
} from "./outcomes.js";
import {
  clusterResamplingFrom,
  independentUnits,
  resampled,
  ROW_SCHEMES,
  type RowResampling,
} from "./row-resampling.js";

const INTERVALS = ["percentile", "basic", "bca", "percentile-t"] as const;

const MISSING_RULES = ["refuse", "drop-rows"] as const;

type Interval = (typeof INTERVALS)[number];

/** Beyond this the jackknife costs more than a usual run's draws. */
const MANY_UNITS = 5000;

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

/** A bootstrap on the columns of a table, which `--data` names. */
export interface ShortBootstrap<Options extends Declarations = Declarations> {
  /** The default of --variables. */
  variables?: readonly string[];
  /** Further flags. */
  options?: Options;
  /** The default of --resample, or a function that draws a data set in a way of its own. */
  resample?:
    (typeof ROW_SCHEMES)[number] | ((data: Matrix, random: Random, options: DeclaredValues<Options>) => Matrix);
  /** Computed on the data, which has a column for each of --variables, and then on each resample. */
  statistic(
    data: Matrix,
    options: DeclaredValues<Options>,
  ): Record<string, Entry<BootstrapEstimate | BootstrapStatistic>>;
}

interface Data {
  columns: number[][];
  options: DeclaredValues<Declarations>;
  resampling?: RowResampling;
  interval?: Interval;
}

interface Design extends Data {
  data: Matrix;
  methods: Methods<Sample>;
}

interface Sample {
  data: Matrix;
  outcomes: Fields;
}

const FIELDS = { estimate: ["se", "nullValue"], statistic: ["tail"] };
const EXAMPLE = "{ mean: { estimate, se } }";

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

function methodLike(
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

function flagsOf({ variables, resample = "iid" }: ShortBootstrap): Bootstrap["options"] {
  const schemes = resamplingOptions("the cube root of the number of rows");
  const scheme = choice(ROW_SCHEMES, { description: "how rows are drawn" });
  if (typeof resample !== "function" && !ROW_SCHEMES.includes(resample))
    throw new UsageError(`resample must be a function, or ${scheme.allowed}`);
  return {
    data: text({ description: "the table of data: CSV, text, xlsx, dta, Parquet or zip" }),
    variables: names({ description: "the columns to use, in order", default: variables && [...variables] }),
    ...(typeof resample !== "function" && { ...schemes, resample: { ...scheme, default: resample } }),
  };
}

/** A study's own option may have one of these names, and then takes its place. */
function replaceableFlags(isOwnScheme: boolean): Bootstrap["options"] {
  const description = "the interval of ci-lower and ci-upper; unless given, percentile-t with an se and basic without";
  return {
    ...(!isOwnScheme && { cluster: optional(text({ description: "the column of clusters, for --resample cluster" })) }),
    interval: optional(choice(INTERVALS, { description })),
    missing: optional(
      choice(MISSING_RULES, { description: "what to do with a row that lacks a value; refuse unless given" }),
    ),
  };
}

function checkCombination({ resample, cluster, interval, "block-length": blockLength }: Fields): void {
  if (resample === "cluster" && cluster === undefined)
    throw new InputError("--resample cluster needs the column that names each row's cluster. Give --cluster COLUMN.");
  if (resample !== "cluster" && cluster !== undefined)
    throw new InputError("--cluster has no effect unless whole clusters are drawn. Add --resample cluster.");
  if (resample === "cluster" && blockLength !== undefined)
    throw new InputError("--block-length has no effect when whole clusters are drawn. Leave it out.");
  if (interval === "bca" && resample !== "iid" && resample !== "cluster") {
    throw new InputError(
      "--interval bca rests on a jackknife of independent rows or clusters, so it does not hold for " +
        `${resample ? `--resample ${resample}` : "a study's own resample"}. Choose percentile, basic or percentile-t.`,
    );
  }
}

export function bootstrapFrom(short: ShortBootstrap): Bootstrap<Bootstrap["options"], Data, Design, Sample> {
  const { resample, statistic } = short;
  const isOwnScheme = typeof resample === "function";
  const [flags, ownFlags] = [flagsOf(short), parametersFrom(short.options)];
  const taken = Object.keys(ownFlags).find((name) => Object.hasOwn(flags, name));
  if (taken) throw new UsageError(`the bootstrap already has --${taken}. Give that option another name`);

  function prepare(input: Data, context: CellContext): Design {
    const data = Matrix.fromColumns(input.columns);
    const methods: Methods<Sample> = {};
    // A copy, so that a statistic that sorts or overwrites its argument leaves the data alone.
    const observed = checkedEntries(statistic(data.copy(), input.options), "statistic", EXAMPLE);
    for (const [name, entry] of Object.entries(observed)) {
      try {
        if (!context.wants(name)) throw new EstimationFailure("it is not wanted");
        const method = (methods[name] = inMethod(name, () =>
          methodLike(name, entry, isOwnScheme, context, input.interval),
        ));
        if ("compute" in method) standingFor(statistic, method.compute);
      } catch (error) {
        if (!isEstimatorFailure(error)) throw error;
        methods[name] = { kind: "infeasible", reason: `on the data itself, ${error.message}` };
      }
    }
    const estimators = Object.entries(methods).filter(
      (entry): entry is [string, BootstrapCoefficients<Sample>] => entry[1].kind === "bootstrap-coefficients",
    );
    if (input.interval && estimators.length === 0)
      context.warn?.("Warning: --interval has no effect, because no method here has an estimate.");
    else if (input.interval === "bca") {
      const units = independentUnits(data.rows, input.resampling);
      const found = accelerations(data, units, (rest) => statistic(rest, input.options), estimators);
      estimators.forEach(([, method], m) => (method.ciRule = { kind: "bca", acceleration: found[m] }));
    }
    return { ...input, data, methods };
  }

  function draw({ data, options, resampling }: Design, random: Random): Sample {
    const drawn = isOwnScheme
      ? resample(data.copy(), random, options)
      : resampled(data, random, resampling as RowResampling);
    if (!(drawn instanceof Matrix)) throw new UsageError("resample must return a Matrix");
    return { data: drawn, outcomes: statistic(drawn, options) };
  }

  return {
    input: "records",
    options: { ...flags, ...replaceableFlags(isOwnScheme), ...ownFlags },
    example: `--data data.csv${short.variables ? "" : " --variables y,x"}`,
    async load(all, { source, note }) {
      const given = Object.fromEntries(Object.entries(all).filter(([name]) => !Object.hasOwn(ownFlags, name)));
      if (given.resample === "cluster" && Object.hasOwn(ownFlags, "cluster"))
        throw new InputError(
          "--resample cluster needs --cluster, which is an option of this study's own. Rename that option.",
        );
      checkCombination(given);
      const labels = given.cluster === undefined ? undefined : [given.cluster as string];
      const records = await source.records(given.data as string, {
        numbers: given.variables as string[],
        labels,
        missing: given.missing as (typeof MISSING_RULES)[number] | undefined,
        hasMissingFlag: !Object.hasOwn(ownFlags, "missing"),
      });
      const { values } = records.numbers;
      const rows = values[0].length;
      if (rows < 2) throw new InputError(`${given.data} has one row, and a bootstrap needs more.`);
      let resampling: RowResampling | undefined;
      if (labels) resampling = clusterResamplingFrom(records, note);
      else if (isOwnScheme) note("Resampling: the study's own scheme.");
      else {
        resampling = resamplingFrom(given as never, rows, Math.round(pow(rows, 1 / 3)), note);
        note(`Resampling: ${describeResampling(resampling)}.`);
      }
      const interval = given.interval as Interval | undefined;
      const units = interval === "bca" ? independentUnits(rows, resampling).length : 0;
      if (units > MANY_UNITS)
        note(
          `BCa's jackknife computes the statistic ${withCommas(units)} times before the draws begin, which may take a while.`,
        );
      const options = Object.fromEntries(Object.keys(ownFlags).map((name) => [name, all[name]]));
      return { data: { columns: values, options: options as Data["options"], resampling }, reporting: { interval } };
    },
    prepare: standingFor(statistic, prepare),
    draw: standingFor(statistic, draw),
    methods: standingFor(statistic, ({ methods }: Design) => methods),
  };
}
