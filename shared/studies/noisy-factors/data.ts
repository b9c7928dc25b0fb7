// The returns and factors that `estimate` works on, after the study's own flags.
import { columnFinder } from "../../data/names.js";
import type { Columns } from "../../data/source.js";
import { InputError } from "../../errors.js";
import { listed } from "../../wording.js";
import { ALPHA } from "../common/asset-rows.js";
import type { LoadContext } from "../../study/study.js";
import { names, optional, real, text, toggle, type ValuesOf } from "../../study/parameters.js";

export const options = {
  "scale-by": optional(
    text({ description: "a factor-file column whose centred lag joins the factors and multiplies each" }),
  ),
  "no-level": toggle({ description: "with --scale-by, keep the products but not the lag itself" }),
  unpriced: optional(names({ description: "factors that are in the first pass only" })),
  "instrument-constant": optional(
    real({
      description: "give olive this constant as an instrument, and centre nothing; the paper's is 100 for percent data",
      above: 0,
      max: 1e50,
    }),
  ),
};

export interface Data {
  dates: string[];
  returns: Columns;
  factors: Columns;
  /** Positions among the factors. */
  priced: number[];
  instrumentConstant?: number;
}

export const ZERO_BETA = "zero-beta";

function withoutFirstPeriod({ names, values }: Columns): Columns {
  return { names, values: values.map((column) => column.slice(1)) };
}

/** [z, f, fz] of Lettau and Ludvigson (2001), where z is the scaling variable's lag less its mean. */
function scaledFactors(factors: Columns, scaling: Columns, keepLevel: boolean): Columns {
  const name = `lag-${scaling.names[0]}`;
  const lagged = scaling.values[0].slice(0, -1);
  if (lagged.every((value) => value === lagged[0])) {
    throw new InputError(
      `--scale-by: ${name} is constant over the sample. Scale by another column, or widen the dates.`,
    );
  }
  const mean = lagged.reduce((sum, value) => sum + value, 0) / lagged.length;
  const level = lagged.map((value) => value - mean);
  const { names, values } = withoutFirstPeriod(factors);
  const products = values.map((column) => column.map((value, t) => value * level[t]));
  return {
    names: [...(keepLevel ? [name] : []), ...names, ...names.map((factor) => `${factor}*${name}`)],
    values: [...(keepLevel ? [level] : []), ...values, ...products],
  };
}

export async function loadData(given: ValuesOf<typeof options>, { source, note }: LoadContext): Promise<Data> {
  const { "scale-by": scaleBy, "no-level": noLevel, unpriced = [] } = given;
  if (noLevel && !scaleBy) throw new InputError("--no-level goes with --scale-by. Add --scale-by COLUMN, or drop it.");
  const sample = await source.returns(scaleBy ? { alsoNeeds: [scaleBy], needsConsecutiveDates: "--scale-by" } : {});
  const returns = scaleBy ? withoutFirstPeriod(sample.returns) : sample.returns;
  const factors = scaleBy ? scaledFactors(sample.factors, sample.extra, !noLevel) : sample.factors;
  if (scaleBy) {
    const T = sample.dates.length - 1;
    note(`${sample.dates[0]} only supplies the lag, so T = ${T}; the factors are ${listed(factors.names)}.`);
  }
  const clash = [ALPHA, ZERO_BETA, ...factors.names].find((name, position, all) => all.indexOf(name) < position);
  if (clash)
    throw new InputError(`Two rows of the results would both be named "${clash}". Rename that factor in its file.`);

  const leftOut = unpriced.map(columnFinder(factors.names, "--unpriced", "factor"));
  const priced = factors.names.flatMap((_, position) => (leftOut.includes(position) ? [] : [position]));
  const dates = sample.dates.slice(scaleBy ? 1 : 0);
  return { dates, returns, factors, priced, instrumentConstant: given["instrument-constant"] };
}
