import { messageOf } from "../../shared/errors.js";
import { environmentIn } from "../../shared/languages/environment.js";
import type { Environment } from "../../shared/result.js";
import type { Log } from "../../shared/transport/log.js";
import { pause } from "../../shared/transport/waiting.js";

/** What is missing may be installed meanwhile. */
const RECHECK_SECONDS = 20;

interface Check {
  /** Undefined until the first answer, and empty if nothing is missing. */
  lack?: string;
  unwanted: AbortController;
}

/** Finds out which environments of the running experiments in R or Python this worker has. */
export class Environments {
  private readonly checks = new Map<string, Check>();

  /** `onChange` gets those that it has. */
  constructor(
    private readonly log: Log,
    private readonly onChange: (environments: string[]) => void,
  ) {}

  get answers(): { environment: string; lack: string }[] {
    return [...this.checks].flatMap(([environment, { lack }]) => (lack === undefined ? [] : { environment, lack }));
  }

  /** Looks for those that are new, and forgets all others. */
  want(environments: readonly string[]): void {
    for (const [environment, { unwanted }] of this.checks) {
      if (environments.includes(environment)) continue;
      unwanted.abort();
      this.checks.delete(environment);
    }
    for (const environment of environments) if (!this.checks.has(environment)) void this.lookFor(environment);
    this.announce();
  }

  private announce(): void {
    this.onChange(this.answers.filter(({ lack }) => lack === "").map(({ environment }) => environment));
  }

  private async lookFor(environment: string): Promise<void> {
    const check: Check = { unwanted: new AbortController() };
    const { signal } = check.unwanted;
    this.checks.set(environment, check);
    while (!signal.aborted) {
      const lack = await import("../../shared/languages/process/interpreter.js")
        .then(({ lackOf }) => lackOf(environmentIn(environment) as Environment, signal))
        .catch(messageOf);
      if (signal.aborted) return;
      if (lack !== "" && lack !== check.lack)
        this.log.warn({ environment, reason: lack }, "work left to other workers");
      check.lack = lack;
      if (lack === "") return this.announce();
      await pause(RECHECK_SECONDS, signal);
    }
  }
}
