import { type ChildProcess, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { createInterface } from "node:readline";
import { InputError, RunError } from "../../shared/errors.js";
import { within } from "../../shared/transport/waiting.js";

const LINES_KEPT = 2000;
const STOP_SECONDS = 10;
const BAD_INPUT = 2;

/** A server that this process has started, and whose log it reads. */
export class ServerProcess extends EventEmitter<{ line: [string] }> {
  readonly lines: string[] = [];
  /** Resolves to the exit status, which is null if a signal ended the process or it never started. */
  readonly exited: Promise<number | null>;
  startFailure?: Error;
  private readonly child: ChildProcess;

  constructor(
    readonly name: string,
    [program, ...args]: string[],
    env: NodeJS.ProcessEnv = process.env,
  ) {
    super();
    const child = spawn(program, args, { env, stdio: ["ignore", "ignore", "pipe"] });
    this.child = child.on("error", (error) => (this.startFailure = error));
    createInterface(child.stderr).on("line", (line) => {
      if (this.lines.push(line) > LINES_KEPT) this.lines.shift();
      this.emit("line", line);
    });
    this.exited = new Promise((resolve) => child.on("close", (status) => resolve(this.startFailure ? null : status)));
  }

  /** The first match in the log, past or future. Rejects if the process ends without one. */
  async logged(pattern: RegExp): Promise<RegExpExecArray> {
    const ended = this.exited.then(() => undefined);
    for (let more = true; ; more = (await Promise.race([once(this, "line"), ended])) !== undefined) {
      const match = this.lines.map((line) => pattern.exec(line)).find((found) => found !== null);
      if (match) return match;
      if (!more) throw this.stoppedEarly();
    }
  }

  stoppedEarly(): Error {
    if (this.child.exitCode === BAD_INPUT) return new InputError(this.lines.at(-1));
    const said = this.startFailure?.message ?? this.lines.slice(-3).join("\n");
    return new RunError(`${this.name} has stopped:\n${said}`);
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  signal(signal: NodeJS.Signals): void {
    this.child.kill(signal);
  }

  async stop(signal: NodeJS.Signals = "SIGTERM"): Promise<number | null> {
    this.signal(signal);
    await within(STOP_SECONDS, "stopping", this.exited).catch(() => this.signal("SIGKILL"));
    return this.exited;
  }
}
