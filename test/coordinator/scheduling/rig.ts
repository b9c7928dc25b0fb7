// The real scheduler, ledger and shard runner, with the test standing in for the queue and choosing what arrives when.
import { setImmediate as turn } from "node:timers/promises";
import { Mutex } from "async-mutex";
import { vi } from "vitest";
import { FolderLedger } from "../../../coordinator/ledger/folder-ledger.js";
import type { ReportCost } from "../../../coordinator/scheduling/report-cost.js";
import { readResults } from "../../../coordinator/ledger/read-results.js";
import { Scheduler } from "../../../coordinator/scheduling/scheduler.js";
import { withRowsInMemory } from "../../../shared/experiment/results/rows.js";
import { assembleResult } from "../../../shared/experiment/results/assemble-result.js";
import { CellResult, type Experiment, Shard, ShardReport, State, type Work } from "../../../shared/messages.js";
import { EstimationFailure } from "../../../shared/numerics/index.js";
import { defineStudy } from "../../../shared/study/define-study.js";
import { choice, real } from "../../../shared/study/parameters.js";
import { shareOut } from "../../../worker/service/share-out.js";
import { runShard } from "../../../worker/compute/run-shard.js";
import { scratchFolder } from "../../support/cli.js";
import { cellOf, workOf } from "../../support/in-process.js";

// Made once, since a stack trace costs as much as twenty replications.
const TOO_LOW = new EstimationFailure("too low");

const study = defineStudy({
  name: "toy",
  parameters: { mu: real({ default: 0 }), quirk: choice(["none", "centred", "bug"]) },
  draw: ({ mu, quirk }, random, replication) =>
    quirk === "bug" && replication === 70 ? (null as never as number[])[0] : mu + random.normal(),
  firstPass: ({ quirk }) => (quirk === "centred" ? { count: 1, compute: (x) => x } : undefined),
  methods: ({ mu }, means) => ({
    plain: {
      kind: "estimator",
      quantities: ["mu"],
      truth: mu,
      compute: (x) => ({ estimate: x - (means?.get(0) ?? 0), se: 1 }),
    },
    fragile: {
      kind: "statistic",
      measures: ["mean", "q90"],
      finiteMoments: 1,
      compute(x) {
        if (x < mu - 1) throw TOO_LOW;
        return x;
      },
    },
  }),
});
vi.mock("../../../shared/studies/registry.js", () => ({
  BUILT_IN_STUDIES: [{ name: "toy", load: async () => ({ default: study }) }],
}));

export function experimentOf(
  settings: { mu?: number; quirk?: string }[],
  fields: Partial<Experiment> = {},
  work: Partial<Work> = {},
): Experiment {
  const description = JSON.stringify({ title: "", view: {}, ours: [], notes: [], provenance: {} });
  const cells = settings.map((cell) => cellOf(cell, cell.quirk === "centred"));
  return { work: workOf(study, work), cells, replications: 200, precision: [], shardSize: 50, description, ...fields };
}

/** It claims a millisecond a replication, so that how work is cut does not depend on this machine. */
export async function compute(shard: Shard): Promise<Partial<ShardReport>> {
  const report = await runShard(shard, new Map());
  const replications = report.result ? CellResult.decode(report.result).replications : shard.id.end - shard.id.start;
  return { ...report, seconds: replications / 1000 };
}

/** What a worker of `count` threads reports. They take turns, since they share this thread's arena. */
export async function reportOn(shard: Shard, count = Infinity, computeOne = compute) {
  const turns = new Mutex();
  const report = await shareOut(Shard.decode(Shard.encode(shard)), {
    count,
    take: (work) => work(),
    compute: (one) => turns.runExclusive(() => computeOne(one)),
    draining: new AbortController().signal,
  });
  return ShardReport.decode(ShardReport.encode(report));
}

export class Rig {
  readonly queue: Shard[] = [];
  computed = 0;
  histograms = false;
  threads = 4;
  shardThreads = 1;
  reportCost?: ReportCost;
  ledger!: FolderLedger;
  scheduler!: Scheduler;

  constructor(readonly folder = scratchFolder()) {}

  async restart(resume = true) {
    await this.scheduler?.stop();
    this.ledger?.close();
    this.ledger = FolderLedger.open(this.folder);
    this.scheduler = new Scheduler(this.ledger, {
      publish: (shard) => this.queue.push(this.asIfLarge(shard)),
      threadsIn: () => this.threads,
      shardThreadsIn: () => this.shardThreads,
      reportCost: this.reportCost,
    });
    this.scheduler.on("report", (_, __, recording) => (this.computed += recording?.replications ?? 0));
    await this.scheduler.open({ resume });
    return this;
  }

  /** Only large shards are asked for histograms; with `histograms`, every shard of a cell past the limit is. */
  private asIfLarge(shard: Shard) {
    const { replicationsPlanned, cellsPlanned } = this.scheduler.status(shard.id.experiment);
    const pastLimit = this.histograms && replicationsPlanned / cellsPlanned > shard.work.exactQuantileLimit;
    return { ...shard, wantsHistograms: shard.wantsHistograms || pastLimit };
  }

  /** Lets a fate befall the cluster, or else gives the shard that is to meet it. "again" leaves that in the queue. */
  async shardFor(fate: string, pick: number) {
    await this.settle();
    if (fate === "restart") await this.restart();
    else if (fate === "queue lost") this.loseQueue();
    else if (this.queue.length > 0) {
      const at = pick % this.queue.length;
      return fate === "again" ? this.queue[at] : this.queue.splice(at, 1)[0];
    }
    return undefined;
  }

  loseQueue() {
    this.queue.length = 0;
    this.scheduler.republish();
  }

  async settle() {
    for (let i = 0; i < 4; i++) await turn();
  }

  /** Works off the queue in order, until the experiment ends or `most` shards are done. */
  async work(id: string, most = Infinity) {
    for (let done = 0; done < most && this.scheduler.status(id).state === State.STATE_RUNNING; await turn()) {
      const shard = this.queue.shift();
      if (shard) await this.scheduler.report(await reportOn(shard)).then(() => done++);
    }
    await this.settle();
    return assembleResult(readResults(this.ledger, id)).then(withRowsInMemory);
  }

  async run(experiment: Experiment, most?: number) {
    this.computed = 0;
    return this.work((await this.scheduler.submit(experiment)).id, most);
  }
}

export const fresh = async (experiment: Experiment) => (await new Rig().restart()).run(experiment);
export const outcome = ({ rows, failures, status }: Awaited<ReturnType<typeof fresh>>) => ({ rows, failures, status });
