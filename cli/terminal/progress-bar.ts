import { counted, withCommas } from "../../shared/wording.js";
import type { Progress } from "../../client/options.js";

const BAR_WIDTH = 24;
const RATE_WINDOW_SECONDS = 20;
/** Where standard error is a file or a pipe, a line this often takes the bar's place. */
const LOG_EVERY_SECONDS = 15;

export function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${(seconds / 3600).toFixed(1)} h` : `${(seconds / 86_400).toFixed(1)} days`;
}

/** Undefined while replications are being computed. */
export function waitOf({ parts, threads }: Progress): string | undefined {
  if (parts && parts.done === parts.planned) return "waiting for the merge";
  if (threads === 0) return parts ? "waiting in the queue" : "waiting for workers";
  return undefined;
}

export function progressLine(progress: Progress, rate: number | undefined): string {
  const { cells, parts, replications } = progress;
  const wait = waitOf(progress);
  const share = replications.done / replications.planned;
  const filled = Math.floor(share * BAR_WIDTH);
  const pace = wait
    ? [wait]
    : rate
      ? [`${withCommas(rate)}/s`, `${duration((replications.planned - replications.done) / rate)} left`]
      : [];
  const failed = cells.failed > 0 ? ` (${cells.failed} failed)` : "";
  return [
    `${"█".repeat(filled)}${"░".repeat(BAR_WIDTH - filled)} ${Math.floor(100 * share)}%`,
    parts ? `${parts.done}/${parts.planned} parts` : `${cells.done}/${cells.planned} cells${failed}`,
    ...pace,
  ].join("  ");
}

/** Replications a second, of late. */
export class RateMeter {
  private history: { time: number; computed: number }[] = [];

  rateAt({ replications }: Progress): number | undefined {
    const [time, computed] = [performance.now() / 1000, replications.done - replications.reused];
    // Updates from Slurm may be further apart than the window.
    const since = Math.min(time - RATE_WINDOW_SECONDS, this.history.at(-1)?.time ?? time);
    // The count starts again when a coordinator restarts.
    this.history = [
      ...this.history.filter((past) => past.time >= since && past.computed <= computed),
      { time, computed },
    ];
    const [first] = this.history;
    return computed > first.computed ? (computed - first.computed) / (time - first.time) : undefined;
  }
}

/** Shows an experiment's progress on standard error. */
export class ProgressBar {
  private readonly began = performance.now() / 1000;
  private readonly meter = new RateMeter();
  private loggedAt = this.began;
  private saidWaiting = false;
  private saidFinished = false;
  /** The bar is erased with spaces, since the consoles of R and of notebooks know no escape codes. */
  private drawnWidth = 0;

  constructor(
    private readonly stream: NodeJS.WriteStream = process.stderr,
    private readonly redraws: boolean = stream.isTTY,
  ) {}

  update(progress: Progress): void {
    const time = performance.now() / 1000;
    const { done, reused } = progress.replications;
    if (progress.finished) {
      // A last tick may come between the end of a run and the report of it.
      if (this.saidFinished) return;
      this.saidFinished = true;
      return this.note(
        `${counted(done, "replication")}${reused > 0 ? ` (${withCommas(reused)} from the ledger)` : ""} in ${duration(time - this.began)}.`,
      );
    }
    const line = progressLine(progress, this.meter.rateAt(progress));
    const startsWaiting = progress.threads === 0 && !this.saidWaiting;
    this.saidWaiting = progress.threads === 0;
    if (this.redraws) {
      const shown = line.padEnd(this.drawnWidth).slice(0, (this.stream.columns || 80) - 1);
      this.stream.write(`\r${shown}`);
      this.drawnWidth = shown.length;
    } else if (startsWaiting || time - this.loggedAt >= LOG_EVERY_SECONDS) {
      this.loggedAt = time;
      this.stream.write(`${line}\n`);
    }
  }

  /** Prints a line in place of the bar, which the next update draws again. */
  note(text: string): void {
    this.clear();
    this.stream.write(`${text}\n`);
  }

  clear(): void {
    if (this.drawnWidth > 0) this.stream.write(`\r${" ".repeat(this.drawnWidth)}\r`);
    this.drawnWidth = 0;
  }
}
