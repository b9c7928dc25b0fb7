// Whole replications with and without the native kernels. The two take turns on one thread, in slices of about a
// millisecond, so that a busy machine slows both alike.
import { planBootstrap } from "../shared/experiment/plan/plan-bootstrap.js";
import { type PreparedCell, prepareCell } from "../shared/experiment/plan/prepare-cell.js";
import { KERNELS_IN_USE, kernels } from "../shared/numerics/kernels/instance.js";
import betaPricing from "../shared/studies/beta-pricing/index.js";
import clusteredPanel from "../shared/studies/clustered-panel/index.js";
import modelComparison from "../shared/studies/model-comparison/index.js";
import noisyFactors from "../shared/studies/noisy-factors/index.js";
import weakFactors from "../shared/studies/weak-factors/index.js";
import type { Study } from "../shared/study/study.js";
import { Summary } from "../shared/summary/summary.js";
import { cellOf, workOf } from "../test/support/in-process.js";
import { replicate } from "../worker/compute/replicate.js";

const SLICES = 1600;

const simulation = (study: Study, settings: object) => () =>
  prepareCell(study, workOf(study), cellOf(settings), new Map());

async function bootstrap(): Promise<PreparedCell> {
  const request = {
    study: "model-comparison",
    returns: "examples/data/portfolios.csv",
    factors: ["examples/data/factors.csv"],
    riskFree: "RF",
    to: "1999-12",
    use: "Mkt-RF",
    options: { versus: "Mkt-RF,SMB,HML", null: "zero-loadings" },
  };
  const { experiment, blobs } = await planBootstrap(request, { note() {} });
  return prepareCell(modelComparison, experiment.work, experiment.cells[0], blobs);
}

const LINES: [work: string, prepare: () => PreparedCell | Promise<PreparedCell>, slice: number][] = [
  ["beta-pricing, T = 360, 25 assets", simulation(betaPricing, {}), 16],
  ["beta-pricing, T = 960, 48 assets, K = 3", simulation(betaPricing, { T: 960, assets: "industry48", K: 3 }), 2],
  ["noisy-factors, K = 45", simulation(noisyFactors, {}), 64],
  ["noisy-factors, K = 600", simulation(noisyFactors, { K: 600 }), 8],
  ["weak-factors, m = 4", simulation(weakFactors, { m: 4 }), 32],
  ["weak-factors, m = 32", simulation(weakFactors, { m: 32 }), 8],
  ["clustered-panel, 1,250 rows", simulation(clusteredPanel, { T: 10, heteroskedasticity: 0.2 }), 128],
  ["Söderlind's bootstrap, 25 assets", bootstrap, 32],
];

/** The least and the first quartile of a replication's microseconds, on WebAssembly, and then on the native kernels. */
function timeBoth(cell: PreparedCell, slice: number): [least: number, quartile: number][] {
  const options = { histograms: false, stopAt: Infinity, summary: new Summary(cell.layout) };
  const times: number[][] = [[], []];
  for (let i = 0; i < SLICES; i++) {
    kernels.useNative(i % 2 ? 1 : 0);
    const began = performance.now();
    replicate(cell, { start: i * slice, end: (i + 1) * slice }, options);
    // The first half warms V8 up.
    if (i >= SLICES / 2) times[i % 2].push((1000 * (performance.now() - began)) / slice);
  }
  return times.map((each) => each.sort((a, b) => a - b)).map((each) => [each[0], each[each.length >> 2]]);
}

export async function* measure(): AsyncIterable<string> {
  if (KERNELS_IN_USE === "webassembly") return yield "The native kernels did not load.";
  yield "| work, with every method | WebAssembly, least µs | AVX2 | gain | gain at the first quartile |";
  yield "| --- | ---: | ---: | ---: | ---: |";
  for (const [work, prepare, slice] of LINES) {
    const [portable, native] = timeBoth(await prepare(), slice);
    const [least, quartile] = [0, 1].map((i) => (portable[i] / native[i]).toFixed(2));
    yield `| ${work} | ${portable[0].toFixed(1)} | ${native[0].toFixed(1)} | ${least}× | ${quartile}× |`;
  }
}
