// The seed, the number of replications and the other settings that a simulation and a bootstrap share.
import { InputError } from "../../errors.js";
import type { Precision } from "../../messages.js";
import { type GeneratorName, GENERATORS } from "../../numerics/random/generators.js";
import { choice, integer, real, text } from "../../study/parameters.js";
import { MAX_EXACT_QUANTILE_LIMIT, MAX_REPLICATIONS } from "./limits.js";
import { parseSetting } from "./settings.js";
import { type Origins, placed, type Repetition } from "./spec.js";

export const DEFAULT_SEED = "1";
export const DEFAULT_REPLICATIONS = 10_000;
const DEFAULT_REPLICATIONS_WITH_PRECISION = 1_000_000;
const DEFAULT_EXACT_QUANTILES = { simulation: 20_000, bootstrap: 1_000_000 };
const EXACT_QUANTILES = integer({ min: 0, max: MAX_EXACT_QUANTILE_LIMIT });
export const REPLICATIONS = integer({ min: 1, max: MAX_REPLICATIONS });

export interface ResolvedRepetition {
  seed: string;
  replications: number;
  methods: string[];
  generator: GeneratorName;
  precision: Precision[];
  exactQuantiles: number;
}

export function resolveRepetition(
  given: Repetition,
  kind: "simulation" | "bootstrap",
  origins: Origins,
): ResolvedRepetition {
  const precision = Object.entries(given.precision ?? {})
    .map(([measure, mcse]) => ({
      measure,
      mcse: parseSetting(real({ above: 0 }), `the MCSE of ${measure}`, mcse, origins.precision),
    }))
    .sort((a, b) => (a.measure < b.measure ? -1 : 1));
  if (given.methods?.length === 0)
    throw new InputError(placed(origins.methods, "methods is empty. Name one, or leave it out to run them all."));
  const replications =
    given.replications ?? (precision.length > 0 ? DEFAULT_REPLICATIONS_WITH_PRECISION : DEFAULT_REPLICATIONS);
  const exactQuantiles = given.exactQuantiles ?? DEFAULT_EXACT_QUANTILES[kind];
  return {
    seed: parseSetting(text(), "seed", given.seed ?? DEFAULT_SEED, origins.seed),
    replications: parseSetting(REPLICATIONS, "replications", replications, origins.replications),
    methods: [...new Set(given.methods)].sort(),
    generator: parseSetting(choice(GENERATORS), "generator", given.generator ?? GENERATORS[0], origins.generator),
    precision,
    exactQuantiles: parseSetting(EXACT_QUANTILES, "exact-quantiles", exactQuantiles, origins.exactQuantiles),
  };
}
