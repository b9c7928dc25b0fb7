import type { Shard } from "../../shared/messages.js";
import type { ExperimentRun, Pace } from "./experiment-run.js";
import { placesOf } from "./shard-size.js";

/**
 * The shards to publish now. A pool has one and a half places for each thread, which is its window. Each free place
 * goes to the experiment that has the fewest.
 */
export function* fillWindow(runs: readonly ExperimentRun[], pace: Pace): Iterable<Shard> {
  const claims = runs.map((run) => ({ run, inFlight: run.inFlight }));
  const window = pace.threads + Math.max(2, Math.ceil(pace.threads / 2));
  let room = window - claims.reduce((sum, { inFlight }) => sum + inFlight, 0);
  while (claims.length > 0) {
    const claim = claims.reduce((fewest, other) => (other.inFlight < fewest.inFlight ? other : fewest));
    // An experiment with nothing out never waits for room.
    const shard = room > 0 || claim.inFlight === 0 ? claim.run.nextShard(pace) : undefined;
    if (shard) {
      yield shard;
      claim.inFlight += placesOf(shard);
      room -= placesOf(shard);
    } else {
      claims.splice(claims.indexOf(claim), 1);
    }
  }
}
