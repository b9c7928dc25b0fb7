// Runs the command line as the whole of a process, which nothing may end in silence or keep alive.
import { explainStrayError } from "../shared/study/loading/stray-errors.js";
import { codeOf } from "../shared/errors.js";
import { Interrupted } from "./terminal/interrupted.js";
import { complain, runCommand } from "./program.js";
import { outputFailure } from "./report/write.js";

function exitEarly(): void {
  console.error("mcgrid was ended before it had finished. If the study calls process.exit, make it throw instead.");
  process.exitCode = 1;
}

function exitAtStrayError(error: unknown): void {
  process.off("exit", exitEarly);
  const explanation = process.env.MCGRID_DEBUG ? undefined : explainStrayError(error);
  // A study that was refused for being async has had its message.
  if (explanation && process.exitCode) process.exit();
  console.error(explanation ?? error);
  process.exit(explanation ? 2 : 1);
}

// A custom study's code runs on this thread too, and must not end the command in silence or with Node's own stack.
process.on("exit", exitEarly).on("uncaughtException", exitAtStrayError).on("unhandledRejection", exitAtStrayError);
// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error) => {
  process.off("exit", exitEarly).exit(codeOf(error) === "EPIPE" ? 0 : complain(outputFailure(error)));
});
// A container's first process is not ended by a signal, as any other is: it must exit by itself.
if (process.pid === 1) Interrupted.onUnhandledSignal((status) => process.off("exit", exitEarly).exit(status));
// A note that cannot be shown is no reason to lose a run.
process.stderr.on("error", () => {});

await runCommand(process.argv.slice(2));
process.off("exit", exitEarly);
// This fires only if something else, such as a timer that a study left, keeps the process alive.
setInterval(() => process.stdout.writableLength + process.stderr.writableLength === 0 && process.exit(), 100).unref();
