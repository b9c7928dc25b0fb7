import { EventEmitter } from "node:events";
import { experimentId, workHash } from "../../shared/experiment/identity/hashing.js";
import { poolOf } from "../../shared/experiment/identity/pool.js";
import {
  type Experiment,
  type Shard,
  type ShardId,
  type ShardReport,
  Status,
  type Work,
} from "../../shared/messages.js";
import type { Recording } from "./cell-run.js";
import { withPackedCells } from "./packed-cells.js";
import { ReusableResults } from "./reusable-results.js";
import { ExperimentRun, type Pace } from "./experiment-run.js";
import { fillWindow } from "./fill-window.js";
import type { ReportCost } from "./report-cost.js";
import { LOCAL_SHARD_SECONDS } from "./shard-size.js";
import { reportsIn } from "./whole-cells.js";
import { Journal, submittedExperiment } from "../ledger/journal.js";
import { FINAL_STATUS, type Ledger } from "../ledger/ledger.js";
import { MalformedReport } from "../reports/read-report.js";
import { unknownExperiment } from "../ledger/read-results.js";
import { RecentReports } from "../reports/recent-reports.js";
import { StoredProgress } from "../ledger/stored-progress.js";

/** Only so many of the latest experiments of the same Work are searched for results to reuse. */
const MAX_REUSED_EXPERIMENTS = 16;

/** Where shards wait for workers. It may lose or repeat them: the ledger is the truth. */
export interface ShardQueue {
  publish(shard: Shard): void;
  /** The worker threads of a pool (see poolOf). */
  threadsIn(pool: string): number;
  /** The most threads that one shard may be for, if that is more than one. */
  shardThreadsIn?(pool: string): number;
  /** How long a shard should last. */
  shardSeconds?(pool: string): number;
  reportCost?: ReportCost;
}

export type ReportOutcome = "recorded" | "duplicate" | "mismatch" | "retried" | "cell-failed" | "unwanted";

interface SchedulerEvents {
  report: [outcome: ReportOutcome, report: ShardReport, recording?: Recording];
  /** An experiment has completed, failed or been cancelled, and the ledger says so. */
  ended: [Status];
  /** The ledger failed, so what is in memory may be ahead of it. Open a new scheduler to carry on. */
  halted: [error: unknown];
}

/** Shares the workers among the experiments, and merges what they report. A laptop and a cluster use the same one. */
export class Scheduler extends EventEmitter<SchedulerEvents> {
  private readonly runs = new Map<string, ExperimentRun>();
  private readonly ended = new Map<string, Status>();
  private readonly recentReports = new RecentReports();
  private readonly pending = new Set<Promise<unknown>>();
  private lastCommand: Promise<unknown> = Promise.resolve();
  private publishingSoon = false;
  private stopped = false;

  constructor(
    private readonly ledger: Ledger,
    private readonly queue: ShardQueue,
  ) {
    super();
  }

  /** Reads the ledger. Unfinished experiments carry on if `resume`, and otherwise wait to be submitted again. */
  async open({ resume }: { resume: boolean }): Promise<void> {
    const unfinished: [Journal, StoredProgress][] = [];
    for (const id of await this.ledger.experiments()) {
      for await (const bytes of this.ledger.read(id, FINAL_STATUS)) this.ended.set(id, Status.decode(bytes));
      const journal = this.ended.has(id) ? undefined : await Journal.read(this.ledger, id);
      if (!journal) continue;
      const stored = await StoredProgress.read(this.ledger, journal);
      this.ended.set(id, journal.status(stored.total));
      if (!resume) continue;
      journal.experiment = withPackedCells(journal.experiment);
      unfinished.push([journal, stored]);
    }
    for (const [journal, stored] of unfinished) this.begin(await this.runOf(journal, stored));
  }

  /** Starts an experiment, or resumes it if the ledger knows it. Its blobs must be in the ledger. */
  submit(submitted: Experiment): Promise<Status> {
    const id = experimentId(submitted);
    return this.command(async () => {
      if (this.runs.get(id)?.running) return this.status(id);
      await this.retire(id);
      const experiment = withPackedCells(submitted);
      const journal = (await Journal.read(this.ledger, id)) ?? new Journal(id, experiment);
      journal.experiment = experiment;
      const run = await this.runOf(journal, await StoredProgress.read(this.ledger, journal));
      await this.guard(this.ledger.remove(id, FINAL_STATUS));
      await this.guard(run.write({ submitted: experiment }));
      this.begin(run);
      return this.status(id);
    });
  }

  /** Stops an experiment and keeps what it has; submitting it again resumes it. */
  cancel(id: string): Promise<Status> {
    return this.command(async () => {
      const run = this.runs.get(id);
      if (run?.running) await this.guard(run.write({ cancelled: true }));
      await this.retire(id);
      return this.status(id);
    });
  }

  delete(id: string): Promise<void> {
    return this.command(async () => {
      if (!this.runs.has(id) && !this.ended.has(id)) throw unknownExperiment(id);
      this.runs.get(id)?.abandon();
      await Promise.allSettled(this.pending);
      await this.guard(this.ledger.remove(id));
      this.runs.delete(id);
      this.ended.delete(id);
    });
  }

  status(id: string): Status {
    const run = this.runs.get(id);
    const status = run?.status(this.paceOf(run).threads) ?? this.ended.get(id);
    if (!status) throw unknownExperiment(id);
    return status;
  }

  isRunning(id: string): boolean {
    return this.runs.get(id)?.running ?? false;
  }

  running(): { id: string; work: Work }[] {
    return [...this.runs]
      .filter(([, run]) => run.running)
      .map(([id, run]) => ({ id, work: run.context.experiment.work }));
  }

  /** Whether this very shard is out with the workers. */
  awaits(id: ShardId): boolean {
    return this.isRunning(id.experiment) && this.runs.get(id.experiment)?.awaits(id) === true;
  }

  /** Oldest first. */
  list(): Status[] {
    return [...this.ended.keys(), ...this.runs.keys()]
      .map((id) => this.status(id))
      .sort((a, b) => a.submittedAt - b.submittedAt);
  }

  /** Resolves once the ledger has the report, if it is new. A malformed one counts as a failure of its shard, and rejects. */
  async report(report: ShardReport): Promise<ReportOutcome> {
    if (this.stopped) throw new Error("the scheduler has stopped");
    this.publishSoon();
    const [outcomes, errors]: [ReportOutcome[], unknown[]] = [[], []];
    const recorded = new Map<ShardReport, Recording>();
    for (const one of reportsIn(report)) {
      try {
        const taken = this.take(one);
        if (typeof taken !== "string") recorded.set(one, taken);
        outcomes.push(typeof taken === "string" ? this.announce(taken, one) : "recorded");
      } catch (error) {
        errors.push(error);
      }
    }
    if (report.id) this.runs.get(report.id.experiment)?.settle(report.id);
    await this.guard(Promise.all(new Set([...recorded.values()].map(({ stored }) => stored))));
    for (const [one, recording] of recorded) this.announce("recorded", one, recording);
    if (errors.length > 0) throw errors[0];
    return outcomes[0];
  }

  /** Deals with the report of one cell, without waiting for the ledger. */
  private take(report: ShardReport): Recording | ReportOutcome {
    if (!report.id) throw new MalformedReport("the report is malformed: it names no shard");
    const run = this.runs.get(report.id.experiment);
    if (report.error !== "") return run?.running ? run.fail(report, this.paceOf(run)) : "unwanted";
    let recording: Recording | undefined;
    try {
      if (run?.running)
        recording = report.result.length > 0 ? run.acceptResult(report) : run.acceptSummary(report, this.paceOf(run));
    } catch (error) {
      if (run && error instanceof MalformedReport) {
        this.announce(run.fail({ id: report.id, error: error.message, errorIsFinal: false }, this.paceOf(run)), report);
      }
      throw error;
    }
    if (!recording) return this.recentReports.contradicts(report) ? "mismatch" : "duplicate";
    this.recentReports.remember(report);
    return recording;
  }

  /** Publishes again whatever is not recorded, for when the queue has lost its messages. */
  republish(): void {
    for (const run of this.runs.values()) run.forgetPublished();
    this.publishSoon();
  }

  /** Call when the number of threads has changed. Calls in one turn of the event loop are served together. */
  publishSoon(): void {
    if (this.publishingSoon) return;
    this.publishingSoon = true;
    setImmediate(() => {
      this.publishingSoon = false;
      if (!this.stopped) this.publish();
    });
  }

  /** Resolves once nothing is using the ledger any more. */
  async stop(): Promise<void> {
    this.stopped = true;
    for (const run of this.runs.values()) run.abandon();
    await Promise.allSettled([...this.pending, this.lastCommand]);
  }

  private publish(): void {
    const pools = new Map<string, ExperimentRun[]>();
    for (const [id, run] of this.runs) {
      const pool = poolOf(run.context.experiment.work);
      if (run.running) pools.set(pool, [...(pools.get(pool) ?? []), run]);
      else if (run.idle) this.command(() => this.retire(id)).catch(() => {});
    }
    for (const runs of pools.values())
      for (const shard of fillWindow(runs, this.paceOf(runs[0]))) this.queue.publish(shard);
  }

  private paceOf(run: ExperimentRun): Pace {
    const pool = poolOf(run.context.experiment.work);
    return {
      threads: this.queue.threadsIn(pool),
      shardThreads: this.queue.shardThreadsIn?.(pool) ?? 1,
      shardSeconds: this.queue.shardSeconds?.(pool) ?? LOCAL_SHARD_SECONDS,
      reportCost: this.queue.reportCost,
    };
  }

  private async runOf(journal: Journal, stored: StoredProgress): Promise<ExperimentRun> {
    const { id, experiment } = journal;
    const work = workHash(experiment.work);
    const reusable = new ReusableResults(experiment);
    const relatives = this.list().filter((other) => other.work === work && other.id !== id);
    for (const relative of relatives.reverse().slice(0, MAX_REUSED_EXPERIMENTS)) {
      const earlier = await submittedExperiment(this.ledger, relative.id);
      if (!earlier) continue;
      reusable.add(relative.id, earlier);
      reusable.noteBegun(earlier, await this.ledger.topics(relative.id));
    }
    reusable.noteBegun(experiment, await this.ledger.topics(id));
    return new ExperimentRun(journal, stored, { id, experiment, ledger: this.ledger, reusable }, (work) => {
      const watched = this.guard(work).catch(() => {});
      this.pending.add(watched);
      void watched.then(() => {
        this.pending.delete(watched);
        this.publishSoon();
      });
    });
  }

  private begin(run: ExperimentRun): void {
    this.ended.delete(run.journal.id);
    this.runs.set(run.journal.id, run);
    this.publishSoon();
  }

  /** Drops an experiment that has ended from memory, all but its status. */
  private async retire(id: string): Promise<void> {
    const run = this.runs.get(id);
    if (!run || run.running) return;
    if (!run.idle) await Promise.allSettled(this.pending);
    const status = run.status(0);
    await this.guard(this.ledger.supersede(id, FINAL_STATUS, Status.encode(status)));
    this.runs.delete(id);
    this.ended.set(id, status);
    this.emit("ended", status);
  }

  /** Commands run one at a time, since each reads the ledger before it writes. */
  private command<Value>(action: () => Promise<Value>): Promise<Value> {
    const outcome = this.lastCommand.then(() => {
      if (this.stopped) throw new Error("the scheduler has stopped");
      return action();
    });
    this.lastCommand = outcome.catch(() => {});
    return outcome;
  }

  /** Halts the scheduler if a write to the ledger fails. */
  private async guard<Value>(write: Promise<Value>): Promise<Value> {
    try {
      return await write;
    } catch (error) {
      if (!this.stopped) {
        void this.stop();
        this.emit("halted", error);
      }
      throw error;
    }
  }

  private announce(outcome: ReportOutcome, report: ShardReport, recording?: Recording): ReportOutcome {
    this.emit("report", outcome, report, recording);
    return outcome;
  }
}
