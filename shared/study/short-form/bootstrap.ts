// Adapts a bootstrap that is one function of the data, `statistic`, to the full form.
import { EstimationFailure, isEstimatorFailure, UsageError } from "../../numerics/failure.js";
import { Matrix, type Random } from "../../numerics/index.js";
import type { Bootstrap, CellContext } from "../study.js";
import type { BootstrapCoefficients, Methods } from "../methods/types.js";
import { inMethod } from "../methods/values.js";
import { standingFor } from "./adapters.js";
import { type Data, flagsOf, loadRows } from "./bootstrap-flags.js";
import { type BootstrapEstimate, type BootstrapStatistic, methodLike, type Sample } from "./bootstrap-methods.js";
import { type Declarations, type DeclaredValues, parametersFrom } from "./declarations.js";
import { accelerations } from "./jackknife.js";
import { checkedEntries, type Entry } from "./outcomes.js";
import { independentUnits, resampled, type ROW_SCHEMES, type RowResampling } from "./row-resampling.js";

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

interface Design extends Data {
  data: Matrix;
  methods: Methods<Sample>;
}

const EXAMPLE = "{ mean: { estimate, se } }";

export function bootstrapFrom(short: ShortBootstrap): Bootstrap<Bootstrap["options"], Data, Design, Sample> {
  const { resample, statistic } = short;
  const isOwnScheme = typeof resample === "function";
  const ownFlags = parametersFrom(short.options);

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
    options: flagsOf(short, ownFlags),
    example: `--data data.csv${short.variables ? "" : " --variables y,x"}`,
    load: (given, context) => loadRows(given, context, ownFlags, isOwnScheme),
    prepare: standingFor(statistic, prepare),
    draw: standingFor(statistic, draw),
    methods: standingFor(statistic, ({ methods }: Design) => methods),
  };
}
