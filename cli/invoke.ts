// Runs the command line, and turns whatever goes wrong into a message and an exit status.
import { CommanderError } from "commander";
import { explainStrayError } from "../shared/study/loading/stray-errors.js";
import { codeOf, InputError, messageOf, RunError } from "../shared/errors.js";
import { Interrupted } from "./terminal/interrupted.js";
import { programFor } from "./program.js";
import { outputFailure } from "./report/write.js";

/** Says what went wrong, and returns the exit status: 2 for bad input, 1 for a failure. */
function complain(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof InputError || error instanceof RunError || error instanceof Interrupted) {
    console.error(error.message);
    return error instanceof Interrupted ? error.exitStatus : error instanceof InputError ? 2 : 1;
  }
  console.error(
    process.env.MCGRID_DEBUG ? error : `mcgrid failed: ${messageOf(error)}\nSet MCGRID_DEBUG=1 to see where.`,
  );
  return 1;
}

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
if (process.pid === 1) Interrupted.whenUnheard((status) => process.off("exit", exitEarly).exit(status));
// A note that cannot be shown is no reason to lose a run.
process.stderr.on("error", () => {});

try {
  const args = process.argv.slice(2);
  await (await programFor(args)).parseAsync(args, { from: "user" });
} catch (error) {
  process.exitCode = complain(error);
}
process.off("exit", exitEarly);
// This fires only if something else, such as a timer that a study left, keeps the process alive.
setInterval(() => process.stdout.writableLength + process.stderr.writableLength === 0 && process.exit(), 100).unref();
