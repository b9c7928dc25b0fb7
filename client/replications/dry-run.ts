// A dry run: what an experiment would cost, from timing a few of its cells on one thread.
import { InputError } from "../../shared/errors.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { SummaryMessage } from "../../shared/messages.js";
import { type CellLabel, describeCell, labelOf } from "../../shared/result.js";
import { runShard } from "../../worker/compute/run-shard.js";
import { shardOf } from "./shard-of.js";

const MAX_CELLS_TIMED = 24;
/** Past this, no further cell is timed. */
const BUDGET_SECONDS = 10;
const BURST_SECONDS = 0.05;
/** The fastest burst counts, which leaves out the warm-up. The first cell also waits for the optimising compiler. */
const PROCESSOR_SECONDS = { first: 1, later: 0.1 };
const MAX_BURSTS_A_SECOND = 150;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export interface Forecast {
  study: string;
  /** `secondsPerReplication` is null in the cells that were not timed. */
  cells: { cell: CellLabel; secondsPerReplication: number | null }[];
  /** In all the cells; with a precision target, the most that they may use. */
  replications: number;
  coreHours: number;
}

/** Spread over the grid without falling into step with any of its axes. */
function sampleOfCells(count: number): number[] {
  const chosen = new Set<number>();
  for (let k = 1; chosen.size < Math.min(count, MAX_CELLS_TIMED); k++)
    chosen.add(Math.floor(count * ((k * GOLDEN_RATIO) % 1)));
  return [...chosen];
}

async function secondsPerReplication(
  { experiment, blobs }: Plan,
  cell: number,
  centring: boolean,
  allowance: number,
): Promise<number> {
  const shard = shardOf(experiment, cell, { start: 0, end: experiment.replications }, centring);
  let fastest = Infinity;
  for (let burst = 0, spent = 0; spent < allowance && burst < MAX_BURSTS_A_SECOND * allowance; burst++) {
    const before = process.cpuUsage();
    const { summary, seconds = 0, error } = await runShard({ ...shard, timeLimit: BURST_SECONDS }, blobs);
    const { user, system } = process.cpuUsage(before);
    // An interpreter's time is not counted as this process's.
    const processorSeconds = experiment.work.environment ? seconds : (user + system) / 1e6;
    if (!summary) throw new InputError(`In ${describeCell(labelOf(shard.cell))}: ${error}`);
    const done = SummaryMessage.decode(summary).nodes.reduce((sum, { size }) => sum + size, 0);
    // The clock runs on while a busy machine does other work, and the processor time includes the compiler's threads.
    fastest = Math.min(fastest, Math.min(seconds, processorSeconds || Infinity) / done);
    spent += processorSeconds;
  }
  return fastest;
}

export async function forecast(plan: Plan): Promise<Forecast> {
  const { work, cells, replications } = plan.experiment;
  const deadline = performance.now() + 1000 * BUDGET_SECONDS;
  const costs = new Map<number, number>();
  for (const cell of sampleOfCells(cells.length)) {
    const allowance = costs.size === 0 ? PROCESSOR_SECONDS.first : PROCESSOR_SECONDS.later;
    const centring = cells[cell].twoPasses ? await secondsPerReplication(plan, cell, true, allowance) : 0;
    costs.set(cell, centring + (await secondsPerReplication(plan, cell, false, allowance)));
    if (performance.now() > deadline) break;
  }
  const meanCost = [...costs.values()].reduce((sum, cost) => sum + cost) / costs.size;
  return {
    study: work.study,
    cells: cells.map((cell, index) => ({ cell: labelOf(cell), secondsPerReplication: costs.get(index) ?? null })),
    replications: cells.length * replications,
    coreHours: (meanCost * cells.length * replications) / 3600,
  };
}
