// One interpreter running its bridge, in a temporary folder that holds the study's files.
//
// A request is a file in that folder, announced by a line on standard input. The reply is a file too, announced by one
// byte on standard output. So a study may print anything: what it prints is passed on to standard error.
import { type ChildProcess, spawn } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { codeOf } from "../../errors.js";

const BELL = 0x06;
const NOT_FOUND = 127;

/**
 * Runs the interpreter, and kills it when descriptor 3 closes, as it does however the thread or the process that holds
 * its other end goes. A busy interpreter could not notice that itself. What the study started goes too, and the folder.
 */
const SUPERVISOR = `
folder=$1; shift
command -v "$1" >/dev/null || { rm -rf "$folder"; exit ${NOT_FOUND}; }
exec 4<&0
"$@" "$folder" <&4 3<&- 4<&- & interpreter=$!
{ read -r _ <&3; kill -KILL $interpreter; } 2>/dev/null &
wait $interpreter 2>/dev/null; status=$?
trap '' TERM; kill -TERM 0; wait 2>/dev/null
rm -rf "$folder"; exit $status`;

export interface Launch {
  /** The folder's path is added to these. */
  command: string[];
  variables: Record<string, string>;
  /** In base 64, by their paths within the folder. */
  files: Record<string, string>;
}

/** The reply, or how the interpreter ended without one: a shell's exit status, or the system's error. */
export type Answer = { reply: Uint8Array } | { ended: number | string };

export class BridgeProcess {
  private readonly folder = mkdtempSync(join(tmpdir(), "mcgrid-study-"));
  private readonly child: ChildProcess;
  private ending?: Answer;
  private answer: (answer: Answer) => void = () => {};

  constructor({ command, variables, files }: Launch) {
    const { folder } = this;
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), content, "base64");
    }
    const env = { ...process.env, ...variables, TMPDIR: folder };
    // On Windows, Node's children end when it does. Elsewhere a group of its own keeps Ctrl-C from the supervisor.
    this.child =
      process.platform === "win32"
        ? spawn(command[0], [...command.slice(1), folder], { env, stdio: ["pipe", "pipe", 2], windowsHide: true })
        : spawn("/bin/sh", ["-c", SUPERVISOR, "mcgrid-supervisor", folder, ...command], {
            env,
            stdio: ["pipe", "pipe", 2, "pipe"],
            detached: true,
          });
    // A pipe breaks when the interpreter ends, which is reported below.
    for (const pipe of this.child.stdio) pipe?.on("error", () => {});
    this.child.stdout?.on("data", (chunk: Buffer) => this.hear(chunk));
    this.child.on("error", ({ code, message }: NodeJS.ErrnoException) =>
      this.end(code === "ENOENT" ? NOT_FOUND : message),
    );
    this.child.on("exit", (status, signal) => this.end(status ?? String(signal)));
  }

  ask(request: Uint8Array): Promise<Answer> {
    if (this.ending) return Promise.resolve(this.ending);
    try {
      // A new file each time: a file system may flush one that is overwritten.
      rmSync(join(this.folder, "request"), { force: true });
      writeFileSync(join(this.folder, "request"), request);
    } catch (error) {
      if (codeOf(error) !== "ENOENT") throw error;
      // The folder goes when the interpreter ends, which is about to be reported. Without it, none can go on.
      this.kill();
    }
    this.child.stdin?.write("\n");
    return new Promise((resolve) => (this.answer = resolve));
  }

  kill(): void {
    if (this.child.stdio[3]) this.child.stdio[3].destroy();
    else this.child.kill("SIGKILL");
  }

  private hear(chunk: Buffer): void {
    const printed = chunk.filter((byte) => byte !== BELL);
    try {
      if (printed.length > 0) writeSync(2, printed);
    } catch {
      // A full or closed pipe loses the line, and not the replication.
    }
    const path = join(this.folder, "reply");
    if (printed.length === chunk.length || !existsSync(path)) return;
    const reply = readFileSync(path);
    rmSync(path);
    this.answer({ reply });
  }

  private end(ended: number | string): void {
    this.kill();
    rmSync(this.folder, { recursive: true, force: true });
    this.answer((this.ending ??= { ended }));
  }
}
