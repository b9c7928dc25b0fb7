import { State, type Status } from "../../shared/messages.js";
import { Metrics } from "../../shared/transport/metrics.js";
import type { Recording } from "../scheduling/cell-run.js";
import type { ReportOutcome } from "../scheduling/scheduler.js";
import type { Leadership } from "./leadership.js";

const STATES = {
  running: State.STATE_RUNNING,
  complete: State.STATE_COMPLETE,
  failed: State.STATE_FAILED,
  cancelled: State.STATE_CANCELLED,
};

function sumOverRunning(leadership: Leadership, amount: (status: Status) => number): number {
  return leadership.scheduler.running().reduce((sum, { id }) => sum + amount(leadership.scheduler.status(id)), 0);
}

const backlog = (leadership: Leadership): number => sumOverRunning(leadership, ({ backlogSeconds }) => backlogSeconds);

/** All are zero on a coordinator that is not in charge, so that sums over coordinators are right. */
const GAUGES: Record<string, [help: string, read: (leadership: Leadership) => number]> = {
  coordinator_active: ["1 on the coordinator that is in charge.", () => 1],
  backlog_seconds: ["Estimated thread-seconds of work left.", backlog],
  time_left_seconds: [
    "The backlog divided by the worker threads, or by 1 if there are none.",
    (leadership) => backlog(leadership) / Math.max(1, leadership.roster.totals.threads),
  ],
  replications_planned: [
    "Replications that the running experiments plan.",
    (leadership) => sumOverRunning(leadership, ({ replicationsPlanned }) => replicationsPlanned),
  ],
  replications_done: [
    "Replications that the running experiments have.",
    (leadership) => sumOverRunning(leadership, ({ replicationsDone }) => replicationsDone),
  ],
  shards_in_flight: ["Shards that are published and not yet reported.", ({ queue }) => queue.awaitedCount],
  shard_target_seconds: ["How long new shards are meant to last.", ({ pace }) => pace.shardSeconds],
  workers: ["Workers of the coordinator's engine.", ({ roster }) => roster.totals.workers],
  workers_incompatible: ["Workers of another engine, which get no shards.", ({ roster }) => roster.totals.incompatible],
  threads: ["Worker threads.", ({ roster }) => roster.totals.threads],
  threads_custom: ["Worker threads that allow custom studies.", ({ roster }) => roster.totals.customThreads],
  threads_busy: [
    "Worker threads that were running a shard at their last heartbeat.",
    ({ roster }) => roster.totals.busyThreads,
  ],
  ledger_bytes: ["The size of the ledger.", ({ ledgerBytes }) => ledgerBytes],
  store_full: ["1 while work is paused because the store is full.", ({ paused }) => Number(paused)],
};

export class CoordinatorMetrics extends Metrics {
  readonly takeovers = this.counter("coordinator_terms_total", "Times that this coordinator has taken charge.");
  readonly malformed = this.counter("reports_malformed_total", "Reports refused as malformed.");
  readonly reportDuration = this.histogram(
    "report_duration_seconds",
    "Time to merge a report and have it in the ledger.",
    [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
  );
  private readonly merged = this.counter("replications_merged_total", "Replications recorded in the ledger.");
  private readonly estimatorFailures = this.counter(
    "estimator_failures_total",
    "Failures of a method in a replication.",
  );
  private readonly rowsOnly = this.counter("cells_rows_only_total", "Cells of which only the rows are kept.");
  private readonly outcomes = {
    recorded: this.counter("shards_recorded_total", "Shards recorded in the ledger."),
    duplicate: this.counter("shards_duplicate_total", "Reports dropped as already recorded or no longer wanted."),
    mismatch: this.counter("shards_mismatched_total", "Second reports of a shard that differed from the first."),
    retried: this.counter("shards_retried_total", "Shards that failed and were sent out again."),
    "cell-failed": this.counter("cells_failed_total", "Cells given up because a shard kept failing."),
    unwanted: undefined,
  };

  constructor(current: () => Leadership | undefined) {
    super();
    for (const [name, [help, read]] of Object.entries(GAUGES)) {
      this.gauge(name, help, () => {
        const leadership = current();
        return leadership ? read(leadership) : 0;
      });
    }
    this.gaugeBy("state", "experiments", "Experiments in the ledger.", () => {
      const all = current()?.scheduler.list() ?? [];
      const countOf = (wanted: State): number => all.filter(({ state }) => state === wanted).length;
      return Object.fromEntries(Object.entries(STATES).map(([name, state]) => [name, countOf(state)]));
    });
  }

  countReport(outcome: ReportOutcome, recording?: Recording): void {
    this.outcomes[outcome]?.inc();
    if (!recording) return;
    this.merged.inc(recording.replications);
    if (recording.resultOnly) this.rowsOnly.inc();
    this.estimatorFailures.inc(recording.estimatorFailures);
  }
}
