// One thread of mcgrid against the NumPy and numba programs in peers/, which do the same work. It needs Debian's
// python3-numpy, python3-scipy, python3-numba and libopenblas0-pthread, or PYTHON set to an interpreter that has them.
import { EXAMPLE_RETURNS, mcgrid, median } from "./support/command.js";
import { peerReport } from "./support/peer.js";

const ROUNDS = 3;
const SHORT_RUN = 64;
const BOOTSTRAP = `bootstrap model-comparison ${EXAMPLE_RETURNS} --to 1999-12 --use Mkt-RF --versus Mkt-RF,SMB,HML`;

/** mcgrid's replications are enough for a few seconds, and so are the peer's. */
const LINES: [work: string, command: string, replications: number, peer: string][] = [
  ["beta-pricing, T = 360, 25 assets", "run beta-pricing", 30_000, "beta_pricing.py --reps 10000"],
  [
    "beta-pricing, T = 960, 48 assets, K = 3",
    "run beta-pricing --set T=960 --set assets=industry48 --set K=3",
    5000,
    "beta_pricing.py --reps 1500 --T 960 --assets industry48 --K 3",
  ],
  ["noisy-factors, K = 45", "run noisy-factors", 100_000, "noisy_factors.py --reps 30000"],
  ["noisy-factors, K = 600", "run noisy-factors --set K=600", 20_000, "noisy_factors.py --reps 4000 --K 600"],
  ["weak-factors, m = 4 *", "run weak-factors --set m=4", 50_000, "weak_factors.py --reps 1500"],
  ["weak-factors, m = 32 *", "run weak-factors --set m=32", 10_000, "weak_factors.py --reps 30 --m 32"],
  [
    "clustered-panel, 1,250 rows",
    "run clustered-panel --set T=10 --set heteroskedasticity=0.2",
    250_000,
    "clustered_panel.py --reps 70000",
  ],
  [
    "Söderlind's bootstrap, 25 assets",
    `${BOOTSTRAP} --null zero-loadings`,
    100_000,
    "model_comparison.py --reps 30000",
  ],
];

/** A peer times its own loop, after numba has compiled it. */
function peerMicroseconds(words: string): number {
  const { seconds, reps } = peerReport<{ seconds: number; reps: number }>(words);
  return (1e6 * seconds) / reps;
}

/** A short run is subtracted, so that start-up is not counted. */
async function ourMicroseconds(command: string, replications: number, native: boolean): Promise<number> {
  const variables = { MCGRID_NATIVE: String(native) };
  const seconds = async (count: number): Promise<number> =>
    (await mcgrid(`${command} --threads 1 --reps ${count} --format json`, [0], variables)).seconds;
  return (1e6 * ((await seconds(replications)) - (await seconds(SHORT_RUN)))) / (replications - SHORT_RUN);
}

export async function* measure(): AsyncIterable<string> {
  yield "| work, with every method | peer, µs a replication | mcgrid | ratio | on WebAssembly alone | ratio |";
  yield "| --- | ---: | ---: | ---: | ---: | ---: |";
  for (const [work, command, replications, peer] of LINES) {
    const rounds: number[][] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const native = await ourMicroseconds(command, replications, true);
      const theirs = peerMicroseconds(peer);
      const portable = await ourMicroseconds(command, replications, false);
      rounds.push([theirs, native, theirs / native, portable, theirs / portable]);
    }
    const medians = rounds[0].map((_, column) => median(rounds.map((round) => round[column])).toFixed(1));
    yield `| ${work} | ${medians[0]} | ${medians[1]} | ${medians[2]}× | ${medians[3]} | ${medians[4]}× |`;
  }
  yield "* The peer draws the whole panel. mcgrid draws its sufficient statistics, which is where these ratios come from.";
}
