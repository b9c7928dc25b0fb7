// Adapts a bootstrap that is one function of the data, `statistic`, to the full form.
import { InputError } from "../../errors.js";
import { describeResampling, resampleRows, type Resampling } from "../../estimators/resampling.js";
import { EstimationFailure, isEstimatorFailure, UsageError } from "../../numerics/failure.js";
import { Matrix, pow, type Random } from "../../numerics/index.js";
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
import { names, text } from "../parameters.js";
import { resamplingFrom, resamplingOptions } from "../resampling-options.js";
import { standingFor } from "./adapters.js";
import { type Declarations, type DeclaredValues, parametersFrom } from "./declarations.js";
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

/** With `se`, the percentile-t bootstrap; without it, the basic bootstrap. */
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
  resample?: Resampling["scheme"] | ((data: Matrix, random: Random, options: DeclaredValues<Options>) => Matrix);
  /** Computed on the data, which has a column for each of --variables, and then on each resample. */
  statistic(
    data: Matrix,
    options: DeclaredValues<Options>,
  ): Record<string, Entry<BootstrapEstimate | BootstrapStatistic>>;
}

interface Data {
  columns: number[][];
  options: DeclaredValues<Declarations>;
  resampling?: Resampling;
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

function coefficientsLike(name: string, observed: Fields, { note }: CellContext): BootstrapCoefficients<Sample> {
  const { estimate, se, nullValue, level } = observed as unknown as BootstrapEstimate;
  const quantities = quantitiesOf(observed, "estimate", "parameter");
  const check = settingsCheck(name, "estimate", { quantities, nullValue: nullValue ?? 0, level: level ?? 0.05 });
  // With standard errors of one, the percentile-t interval is the basic interval.
  const ones = quantities.map(() => 1);
  const interval = `a ${Number((100 - 100 * (significanceOf(level) ?? 0.05)).toPrecision(10))}% interval`;
  note(
    se === undefined
      ? `${name}: the basic bootstrap, with ${interval}; the p-value and the quantiles are of |estimate* - estimate|.`
      : `${name}: the percentile-t bootstrap, with ${interval}; the p-value and the quantiles are of |t*|.`,
  );
  return {
    kind: "bootstrap-coefficients",
    quantities,
    observed: { estimate, se: se ?? ones },
    nullValue,
    level,
    measures: measuresAmong<CoefficientMeasure>(observed.measures, isCoefficientMeasure),
    basic: se === undefined,
    compute({ outcomes }) {
      const outcome = resolved(outcomes[name]);
      check(outcome);
      return { estimate: valuesIn(outcome, "estimate"), se: se === undefined ? ones : valuesIn(outcome, "se") };
    },
  };
}

function methodLike(name: string, entry: unknown, imposesNull: boolean, context: CellContext): Method<Sample> {
  const onData = resolved(entry);
  const observed = typeof onData === "number" ? { estimate: onData } : onData;
  const field = mainField(observed, FIELDS);
  valuesIn(observed, field);
  if (field === "statistic" && !imposesNull) {
    throw new UsageError(
      "a statistic needs draws under its null. Give resample a function that imposes it, or return { estimate, se }",
    );
  }
  const method = field === "statistic" ? testLike(name, observed) : coefficientsLike(name, observed, context);
  const used = [field, "quantities", ...FIELDS[field]];
  if (method.kind === "bootstrap-coefficients") used.push("level", ...(method.measures ? ["measures"] : []));
  for (const warning of outcomeWarnings(name, observed, used)) context.warn?.(warning);
  return method;
}

function flagsOf({ variables, resample = "iid" }: ShortBootstrap): Bootstrap["options"] {
  const schemes = resamplingOptions("the cube root of the number of rows");
  if (typeof resample !== "function" && !schemes.resample.words?.includes(resample))
    throw new UsageError(`resample must be a function, or ${schemes.resample.allowed}`);
  return {
    data: text({ description: "the table of data: CSV, text, xlsx, dta, Parquet or zip" }),
    variables: names({ description: "the columns to use, in order", default: variables && [...variables] }),
    ...(typeof resample !== "function" && { ...schemes, resample: { ...schemes.resample, default: resample } }),
  };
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
        const method = (methods[name] = inMethod(name, () => methodLike(name, entry, isOwnScheme, context)));
        if ("compute" in method) standingFor(statistic, method.compute);
      } catch (error) {
        if (!isEstimatorFailure(error)) throw error;
        methods[name] = { kind: "infeasible", reason: `on the data itself, ${error.message}` };
      }
    }
    return { ...input, data, methods };
  }

  function draw({ data, options, resampling }: Design, random: Random): Sample {
    const drawn = isOwnScheme
      ? resample(data.copy(), random, options)
      : data.pickRows(resampleRows(random, data.rows, resampling as Resampling));
    if (!(drawn instanceof Matrix)) throw new UsageError("resample must return a Matrix");
    return { data: drawn, outcomes: statistic(drawn, options) };
  }

  return {
    input: "records",
    options: { ...flags, ...ownFlags },
    example: `--data data.csv${short.variables ? "" : " --variables y,x"}`,
    async load(given, { source, note }) {
      const { values } = (await source.records(given.data as string, { numbers: given.variables as string[] })).numbers;
      const rows = values[0].length;
      if (rows < 2) throw new InputError(`${given.data} has one row, and a bootstrap needs more.`);
      const resampling = isOwnScheme
        ? undefined
        : resamplingFrom(given as never, rows, Math.round(pow(rows, 1 / 3)), note);
      note(`Resampling: ${resampling ? describeResampling(resampling) : "the study's own scheme"}.`);
      const options = Object.fromEntries(Object.keys(ownFlags).map((name) => [name, given[name]]));
      return { data: { columns: values, options: options as Data["options"], resampling } };
    },
    prepare: standingFor(statistic, prepare),
    draw: standingFor(statistic, draw),
    methods: standingFor(statistic, ({ methods }: Design) => methods),
  };
}
