import { Command, CommanderError } from "commander";
import { InputError, messageOf, RunError } from "../shared/errors.js";
import { PACKAGE_VERSION } from "../shared/experiment/identity/versions.js";
import { warnOfCommonMistakes } from "./flags/common-mistakes.js";
import { printedNotes, withExamples } from "./flags/flags.js";
import { withAdvice, withOrderAdvice } from "./flags/usage-advice.js";
import { Interrupted } from "./terminal/interrupted.js";

interface CommandModule {
  /** `words` are the arguments after the command's name. */
  register(command: Command, words: readonly string[]): void | Promise<void>;
}

/** Only the command that is called is loaded, so that none pays for another's libraries. */
const COMMANDS: Record<string, [summary: string, load: () => Promise<CommandModule>]> = {
  run: ["run a Monte Carlo experiment", () => import("./commands/run.js")],
  bootstrap: ["bootstrap critical values and p-values on your data", () => import("./commands/bootstrap.js")],
  estimate: ["apply a study's estimators once, to your data", () => import("./commands/estimate.js")],
  calibrate: ["fit a study's design to your data", () => import("./commands/calibrate.js")],
  reproduce: ["compare with the figures that a paper prints", () => import("./commands/reproduce.js")],
  studies: ["list the studies and presets, or describe one", () => import("./commands/studies.js")],
  report: ["show stored results, finished or not", () => import("./commands/report.js")],
  merge: ["join the parts of an experiment into one ledger", () => import("./commands/merge.js")],
  resume: ["carry on the experiment that a folder holds, without its files", () => import("./commands/resume.js")],
  plot: ["draw stored results as a figure for a paper, in SVG or PDF", () => import("./commands/plot.js")],
  init: ["write a working custom study to edit", () => import("./commands/init.js")],
  replay: ["run one replication again, and show its draws and outcomes", () => import("./commands/replay.js")],
  list: ["list a cluster's experiments", () => import("./commands/list.js")],
  status: ["show how far an experiment has come", () => import("./commands/status.js")],
  watch: ["follow an experiment on a cluster or Slurm, and print its result", () => import("./commands/watch.js")],
  cancel: ["stop an experiment on a cluster or Slurm, keeping what it has", () => import("./commands/cancel.js")],
  delete: ["remove an experiment and its results from a cluster", () => import("./commands/delete.js")],
  call: ["answer a call from the R or the Python package", () => import("./commands/call.js")],
  up: ["start NATS, a coordinator and workers on this machine", () => import("./commands/up.js")],
  coordinator: ["serve as a cluster's coordinator", () => import("./commands/coordinator.js")],
  worker: ["serve as a worker of a cluster", () => import("./commands/worker.js")],
};

async function register(module: CommandModule, command: Command, words: readonly string[]): Promise<void> {
  try {
    await module.register(command, words);
  } catch (error) {
    // Only a custom study's options can repeat a flag.
    const flag = /due to conflicting flag '(.*?)'/.exec(messageOf(error))?.[1];
    if (flag === undefined) throw error;
    throw new InputError(`${words[0]}: mcgrid ${command.name()} has ${flag} already. Give that option another name.`);
  }
}

export async function programFor(args: readonly string[]): Promise<Command> {
  const program = new Command("mcgrid")
    .description(
      "Monte Carlo experiments and bootstraps for econometrics, with the same answer on a laptop and a cluster.",
    )
    .version(PACKAGE_VERSION)
    .enablePositionalOptions()
    .exitOverride();
  withExamples(program, "run shanken-zhou/1", "studies", "run --help");
  const [called, ...words] = args[0] === "help" ? args.slice(1) : args;
  const commandNames = Object.keys(COMMANDS);
  program.configureOutput({ outputError: (message, write) => write(withOrderAdvice(args, commandNames, message)) });
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary).showHelpAfterError(`See: mcgrid ${name} --help`);
    if (name !== called) continue;
    command.configureOutput({ outputError: (message, write) => write(withAdvice(command, message)) });
    await register(await load(), command, words);
    warnOfCommonMistakes(command);
  }
  return program;
}

/** Says what went wrong, and returns the exit status: 2 for bad input, 1 for a failure. */
export function complain(error: unknown): number {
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

/** Never rejects: whatever goes wrong becomes a message and the process's exit status. */
export async function runCommand(args: readonly string[]): Promise<void> {
  printedNotes.clear();
  try {
    await (await programFor(args)).parseAsync(args, { from: "user" });
  } catch (error) {
    process.exitCode = complain(error);
  }
}
