import { countsOf } from "../shared/experiment/results/status.js";
import { State, type Status } from "../shared/messages.js";
import type { Counts } from "../shared/result.js";

export interface Progress {
  id: string;
  cells: Counts & { failed: number };
  /** `reused` of those done were found in the ledger. */
  replications: Counts & { reused: number };
  /** For a run on Slurm, whose cells count as done only once they are merged. */
  parts?: Counts;
  /** Worker threads that can take this experiment; with none, it waits. */
  threads: number;
  finished: boolean;
}

/** Where and how an experiment runs. None of this changes its rows, except that a `part` has only its own. */
export interface RunOptions {
  /** Worker threads of a local run; by default, one for each core. */
  threads?: number;
  /** Replications in each shard; by default, as many as take about half a second. */
  shardSize?: number;
  /** A folder for the ledger, from which the same call resumes or extends the run. */
  out?: string;
  /** HOST:PORT of a cluster's coordinator. Without it the run is local. */
  coordinator?: string;
  /** "K/N" computes only part K of N, counted from 1, into `out`. `merge` joins the parts. */
  part?: string;
  /** Submits this many parts to Slurm, with a job that merges them into `out`, and waits for the result. */
  slurm?: number;
  /** Flags for Slurm's sbatch, such as "--partition short --time 2:00:00". */
  sbatch?: string;
  onProgress?(progress: Progress): void;
  /** Receives what a user should see as it happens, such as the sample that was read from a file. */
  onNote?(text: string): void;
  /** Stops a local run, or stops following one on a cluster. The call then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** @internal */
export type Listener = Pick<RunOptions, "signal" | "onNote" | "onProgress">;

export type MergeOptions = Pick<RunOptions, "out" | "onProgress" | "onNote" | "signal">;

/** With `stream: true`, a call resolves to a result whose rows are not held in memory. */
export type Streaming<Options> = Options & { stream: true };

/** @internal */
export function progressOf(status: Status): Progress {
  const { cells, replications } = countsOf(status);
  return {
    id: status.id,
    cells,
    replications: { ...replications, reused: status.replicationsReused },
    threads: status.threads,
    finished: status.state !== State.STATE_RUNNING,
  };
}
