// The flags of a short-form bootstrap, and the rows that they choose.
import { InputError } from "../../errors.js";
import { describeResampling } from "../../estimators/resampling.js";
import { UsageError } from "../../numerics/failure.js";
import { pow } from "../../numerics/index.js";
import { withCommas } from "../../wording.js";
import type { LoadContext } from "../study.js";
import { choice, names, optional, type Parameters, text } from "../parameters.js";
import { resamplingFrom, resamplingOptions } from "../resampling-options.js";
import type { Declarations, DeclaredValues } from "./declarations.js";
import type { Fields } from "./outcomes.js";
import { clusterResamplingFrom, independentUnits, ROW_SCHEMES, type RowResampling } from "./row-resampling.js";

const INTERVALS = ["percentile", "basic", "bca", "percentile-t"] as const;
const MISSING_RULES = ["refuse", "drop-rows"] as const;

export type Interval = (typeof INTERVALS)[number];

/** Beyond this the jackknife costs more than a usual run's draws. */
const MANY_UNITS = 5000;

export interface Data {
  columns: number[][];
  options: DeclaredValues<Declarations>;
  resampling?: RowResampling;
  interval?: Interval;
}

export function flagsOf(
  { variables, resample = "iid" }: { variables?: readonly string[]; resample?: (typeof ROW_SCHEMES)[number] | object },
  ownFlags: Parameters,
): Parameters {
  const scheme = choice(ROW_SCHEMES, { description: "how rows are drawn" });
  if (typeof resample !== "function" && !ROW_SCHEMES.includes(resample as never))
    throw new UsageError(`resample must be a function, or ${scheme.allowed}`);
  const drawsRows = typeof resample === "string";
  const reserved = {
    data: text({ description: "the table of data: CSV, text, xlsx, dta, Parquet or zip" }),
    variables: names({ description: "the columns to use, in order", default: variables && [...variables] }),
    ...(drawsRows && {
      ...resamplingOptions("the cube root of the number of rows"),
      resample: { ...scheme, default: resample },
    }),
  };
  const taken = Object.keys(ownFlags).find((name) => Object.hasOwn(reserved, name));
  if (taken) throw new UsageError(`the bootstrap already has --${taken}. Give that option another name`);
  const description = "the interval of ci-lower and ci-upper; unless given, percentile-t with an se and basic without";
  return {
    ...reserved,
    // A study's own option may have one of these three names, and then takes its place.
    ...(drawsRows && { cluster: optional(text({ description: "the column of clusters, for --resample cluster" })) }),
    interval: optional(choice(INTERVALS, { description })),
    missing: optional(
      choice(MISSING_RULES, { description: "what to do with a row that lacks a value; refuse unless given" }),
    ),
    ...ownFlags,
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

/** `all` holds the values of mcgrid's flags and of the study's own. */
export async function loadRows(
  all: Fields,
  { source, note }: LoadContext,
  ownFlags: Parameters,
  isOwnScheme: boolean,
): Promise<{ data: Data; reporting: Pick<Data, "interval"> }> {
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
}
