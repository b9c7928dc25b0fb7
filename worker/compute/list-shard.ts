import { explainError } from "../../shared/study/loading/guard-study.js";
import type { Blobs } from "../../shared/experiment/plan/blobs.js";
import type { Shard } from "../../shared/messages.js";
import { withScratch } from "../../shared/numerics/arena.js";
import { type Label, labelsOf } from "./labels.js";
import { observerOf } from "./observe.js";
import { ReplicationError } from "./replicate.js";
import { preparedFor } from "./run-shard.js";

/** The observations of a shard's replications, packed so that they cross between threads cheaply. */
export interface Listing {
  /** The same in every replication. */
  labels: Label[];
  /** For each replication and label, the fields of Observation that are numbers, joined by commas. */
  numbers: string[];
  /** By position in `numbers`. */
  failures: Map<number, string>;
  /** The OPTIONAL_NUMBERS of the observations that have any, likewise. */
  optional: Map<number, string>;
  seconds: number;
}

export const LISTED_NUMBERS = ["estimate", "se", "truth", "statistic"] as const;
export const OPTIONAL_NUMBERS = ["lower", "upper", "df"] as const;

export async function listShard(shard: Shard, blobs: Blobs): Promise<Listing> {
  const { study, cell } = await preparedFor(shard, blobs);
  const began = performance.now();
  const observe = withScratch(() => observerOf(cell));
  const labels = withScratch(() => labelsOf(cell.methods));
  const listing: Listing = { labels, numbers: [], failures: new Map(), optional: new Map(), seconds: 0 };
  cell.link.drawsUntil = shard.id.end;
  for (let replication = shard.id.start; replication < shard.id.end; replication++) {
    try {
      const observations = withScratch(() => observe(replication));
      for (const observation of observations) {
        if (observation.failure !== undefined) listing.failures.set(listing.numbers.length, observation.failure);
        if (observation.lower !== undefined || observation.df !== undefined)
          listing.optional.set(listing.numbers.length, OPTIONAL_NUMBERS.map((field) => observation[field]).join(","));
        listing.numbers.push(LISTED_NUMBERS.map((field) => observation[field]).join(","));
      }
    } catch (error) {
      throw new Error(explainError(study, new ReplicationError(replication, error)), { cause: error });
    }
  }
  return { ...listing, seconds: (performance.now() - began) / 1000 };
}
