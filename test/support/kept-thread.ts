// Starting a thread and warming its compiler take longer than most runs of a test. So runs on one thread take turns on
// the same one, as experiments do on a cluster's worker. A run on several threads gets new ones.
import { createRequire } from "node:module";
import type { Piscina } from "piscina";

const require = createRequire(import.meta.url);
const Pool: typeof Piscina = require("piscina");
let kept: Piscina | undefined;

class KeptPool extends Pool {
  /** A thread that is still busy is stopped, as it would be. */
  override async destroy() {
    if (kept || this.idleThreads !== 1) return super.destroy();
    kept = this.removeAllListeners();
  }
}

function poolFor(options: ConstructorParameters<typeof Piscina>[0]) {
  if (options?.maxThreads !== 1) return new Pool(options);
  const pool = kept ?? new KeptPool(options);
  kept = undefined;
  return pool;
}

// This file is run again for each file of tests.
if (Pool.name !== poolFor.name) require.cache[require.resolve("piscina")]!.exports = poolFor;
