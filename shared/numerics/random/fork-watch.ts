/** A few methods may mean to share a fork's draws. More starts than this come from a loop. */
const MAX_STARTS = 16;

/** Counts the starts of each fork in a replication, to warn of one that is made anew in a loop. */
export class ForkWatch {
  private readonly starts = new Map<string, number>();

  constructor(private readonly warn: (text: string) => void) {}

  startReplication(): void {
    this.starts.clear();
  }

  /** `path` is the calls that made the fork. */
  startFork(path: string): void {
    const starts = (this.starts.get(path) ?? 0) + 1;
    this.starts.set(path, starts);
    if (starts !== MAX_STARTS + 1) return;
    this.warn(
      `Warning: ${path} is made more than ${MAX_STARTS} times in one replication, and gives the same draws each ` +
        "time. For new draws, fork once before the loop, or use another name each time.",
    );
  }
}
