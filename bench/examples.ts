// The TypeScript examples against the batched NumPy programs in peers/examples/, in CPU time on one thread. It fails
// unless the two give the same figures. It needs NumPy and SciPy, as peers.ts does.
import { execFileSync } from "node:child_process";
import type { Result } from "../shared/result.js";
import { BIN, neutralEnvironment, ROOT } from "../test/support/program.js";
import { peerReport } from "./support/peer.js";

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const SHORT_RUN = 64;
/** The peers compile nothing, so they need fewer replications. */
const PEER_SHARE = 0.2;
/** Of about a hundred figures, one passes four standard errors by chance in under 1% of runs. */
const MAX_GAP = 4;
const RETURNS = "--data examples/data/factors.csv --variables Mkt-RF";

/** Runs last some seconds, so that the time in which V8 compiles the study, up to a second, is a small part of each. */
const LINES: [work: string, command: string, replications: number, peer: string][] = [
  ["dickey-fuller", "run examples/dickey-fuller.ts", 1_500_000, "dickey_fuller.py"],
  ["sharpe-ratio", `bootstrap examples/sharpe-ratio.ts ${RETURNS}`, 1_500_000, "sharpe_ratio.py"],
  ["stambaugh", "run examples/stambaugh.ts", 1_500_000, "stambaugh.py"],
  ["few-clusters, G = 10", "run examples/few-clusters.ts", 50_000, "few_clusters.py"],
  ["few-clusters, G = 30", "run examples/few-clusters.ts --set G=30", 25_000, "few_clusters.py --G 30 --batch 2"],
  ["survival", "run examples/survival.ts", 100_000, "survival_models.py"],
  ["cointegration, m = 2", "run examples/cointegration.ts --set m=2", 150_000, "cointegration.py --m 2"],
  [
    "cointegration, KPSS",
    "run examples/cointegration.ts --set deterministic=trend",
    200_000,
    "cointegration.py --deterministic trend",
  ],
  ["dynamic-panel", "run examples/dynamic-panel.ts", 150_000, "dynamic_panel.py"],
];

type Figures = Record<string, number>;

function run(command: string, replications: number): { rows: Result["rows"]; seconds: number } {
  const words = `${command} --threads 1 --reps ${replications} --format json`.split(" ");
  const lines = execFileSync("sh", ["-c", '"$@" && times', "sh", process.execPath, BIN, ...words], {
    cwd: ROOT,
    env: neutralEnvironment(),
    encoding: "utf8",
    stdio: "pipe",
  })
    .trim()
    .split("\n");
  // The last of the two lines of `times` has the children's user and system times.
  const times = [...lines.splice(-2)[1].matchAll(/(\d+)m([\d.]+)s/g)];
  const seconds = times.reduce((sum, [, minutes, rest]) => sum + 60 * Number(minutes) + Number(rest), 0);
  return { rows: (JSON.parse(lines.join("\n")) as Result).rows, seconds };
}

/** In standard errors of the difference. A figure's name is its method and its measure. */
function largestGap(work: string, rows: Result["rows"], figures: Figures): number {
  const gaps = Object.entries(figures).map(([name, theirs]) => {
    const row = rows.find(({ method, measure }) => `${method} ${measure}` === name);
    const gap = Math.abs((row?.value ?? NaN) - theirs) / ((row?.mcse ?? NaN) * Math.sqrt(1 + 1 / PEER_SHARE));
    if (!(gap < MAX_GAP)) throw new Error(`${work}: ${name} is ${row?.value} (${row?.mcse}), and ${theirs} in NumPy`);
    return gap;
  });
  return Math.max(...gaps);
}

export async function* measure(): AsyncIterable<string> {
  yield "| example | mcgrid, µs a replication | NumPy | ratio | largest gap, in SEs |";
  yield "| --- | ---: | ---: | ---: | ---: |";
  for (const [work, command, replications, script] of LINES) {
    const peerReplications = PEER_SHARE * replications;
    let [long, short, theirs, gap] = [Infinity, Infinity, Infinity, NaN];
    for (let round = 0; round < ROUNDS; round++) {
      const { rows, seconds } = run(command, replications);
      const peer = peerReport<{ seconds: number; figures: Figures }>(`examples/${script} --reps ${peerReplications}`);
      gap = largestGap(work, rows, peer.figures);
      long = Math.min(long, seconds);
      short = Math.min(short, run(command, SHORT_RUN).seconds);
      theirs = Math.min(theirs, (1e6 * peer.seconds) / peerReplications);
    }
    const ours = (1e6 * (long - short)) / (replications - SHORT_RUN);
    yield `| ${work} | ${ours.toFixed(1)} | ${theirs.toFixed(1)} | ${(theirs / ours).toFixed(1)}× | ${gap.toFixed(1)} |`;
  }
}
