import * as clustered from "../estimators/bootstrap/cluster-bootstrap.js";
import * as inner from "../estimators/bootstrap/distribution.js";
import { membersOf } from "../estimators/clusters/labels.js";
import * as bare from "../estimators/resampling.js";
import type { Matrix, Random } from "../numerics/index.js";
import { Groups, type Labels } from "../numerics/series/groups.js";
import { checked, checker } from "./checked.js";
import { equallyLong } from "./fits.js";
import {
  callback,
  count,
  generator,
  kind,
  labels,
  matrix,
  number,
  oneOf,
  optional,
  options,
  probability,
  vector,
} from "./kinds.js";

interface RowScheme {
  /** "circular" is another name for "block". */
  scheme: bare.Resampling["scheme"] | "circular";
  /** The length of a block, or for the stationary scheme its mean. The iid scheme needs none. */
  blockLength?: number;
}

function blockLengthFault({ scheme, blockLength }: RowScheme): string | undefined {
  if (scheme === "iid") return undefined;
  if (blockLength === undefined) return `the scheme "${scheme}" needs a blockLength.`;
  if (!(blockLength >= 1 && blockLength < Infinity))
    return `blockLength is a number of rows, and must be at least 1, not ${blockLength}.`;
  if (scheme !== "stationary" && !Number.isInteger(Number(blockLength)))
    return `blockLength must be a whole number, not ${blockLength}. Round it, or use the scheme "stationary".`;
  return undefined;
}

export const resampleRows = checked(
  "resampleRows",
  bare.resampleRows as (random: Random, rows: number, options: RowScheme) => Matrix,
  {
    random: generator,
    rows: count,
    options: options(
      {
        scheme: oneOf([...bare.RESAMPLING_SCHEMES, "circular"]),
        blockLength: (value) => (value === undefined || value === null ? undefined : number(value)),
      },
      true,
    ),
  },
  { together: (_random, _rows, resampling) => blockLengthFault(resampling) },
);

export const wildWeights = checked("wildWeights", bare.wildWeights, {
  random: generator,
  count,
  scheme: oneOf(bare.WILD_SCHEMES),
});

export const resampleClusters = checked(
  "resampleClusters",
  (random: Random, clusters: Labels) => bare.resampleClusters(random, membersOf(new Groups(clusters))),
  { random: generator, clusters: labels },
);

const tail = oneOf(inner.BOOTSTRAP_TAILS);
const checkPValue = checker("pValue", { statistic: number, tail });
const checkQuantile = checker("quantile", { probability });
const checkCriticalValue = checker("criticalValue", {
  level: probability,
  tail: oneOf(inner.BOOTSTRAP_TAILS.filter((name) => name !== "equal-tailed")),
});

function withChecks(distribution: inner.BootstrapDistribution): inner.BootstrapDistribution {
  const { pValue, criticalValue, quantile } = distribution;
  return {
    ...distribution,
    pValue: checkPValue((statistic: number, side: inner.BootstrapTail) => pValue(Number(statistic), side)),
    criticalValue: checkCriticalValue(criticalValue),
    quantile: checkQuantile(quantile),
  };
}

const DRAWS = {
  draws: kind("a whole number, 1 or more", (value) => !count(value) && value !== 0),
  maxFailures: optional(count),
};

export const bootstrapDistribution = checked(
  "bootstrapDistribution",
  (draw: (index: number) => number, settings: inner.DrawOptions) => {
    const result = inner.bootstrapDistribution(draw, settings);
    return Array.isArray(result) ? result.map(withChecks) : withChecks(result);
  },
  { draw: callback, options: options(DRAWS) },
) as typeof inner.bootstrapDistribution;

export const clusterBootstrap = checked(
  "clusterBootstrap",
  (random: Random, y: Matrix, x: Matrix, settings: clustered.ClusterBootstrapOptions): clustered.ClusterBootstrap => {
    const { pValue, t, distribution } = clustered.clusterBootstrap(random, y, x, settings);
    return { pValue, t, distribution: withChecks(distribution) };
  },
  {
    random: generator,
    y: vector,
    x: matrix,
    options: options({
      clusters: labels,
      coefficient: count,
      ...DRAWS,
      nullValue: optional(number),
      scheme: optional(oneOf(clustered.CLUSTER_SCHEMES)),
      tail: optional(tail),
    }),
  },
  {
    together: (_random, y, x, { coefficient }) =>
      coefficient < x.columns
        ? equallyLong(y, x)
        : `coefficient counts the columns of x from 0, so it must be under ${x.columns}, not ${coefficient}.`,
  },
);
