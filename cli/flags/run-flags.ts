// The flags of the commands that run replications.
import { type Command, Option } from "commander";
import { DEFAULT_REPLICATIONS, DEFAULT_SEED } from "../../shared/experiment/spec/repetition.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import type { Origins, Repetition } from "../../shared/experiment/spec/spec.js";
import { type GeneratorName, GENERATORS } from "../../shared/numerics/random/generators.js";
import { names } from "../../shared/study/parameters.js";
import { addUnlessTaken, collect, splitAssignment } from "./flags.js";
import { addLiveFlag, type LiveFlag } from "./live-flag.js";

export interface RepetitionFlags {
  reps?: string;
  seed?: string;
  methods?: string;
  generator?: string;
  precision?: string[];
  exactQuantiles?: string;
}

export interface ExecutionFlags extends LiveFlag {
  threads?: string;
  shardSize?: string;
  out?: string;
  coordinator?: string;
  detach?: boolean;
  part?: string;
  slurm?: string;
  sbatch?: string;
}

export function addRepetitionFlags(command: Command): Command {
  return command
    .option("--reps <count>", `replications for each cell, such as 5000 or 1e6 (default: ${DEFAULT_REPLICATIONS})`)
    .option("--seed <seed>", `any number or word (default: ${DEFAULT_SEED})`)
    .option("--methods <a,b>", "run only these methods")
    .option("--precision <measure=mcse>", "stop each cell at this MCSE, or when --reps is spent (repeatable)", collect)
    .option("--generator <name>", `${GENERATORS.join(" or ")} (default: ${GENERATORS[0]})`)
    .option("--exact-quantiles <count>", "keep every draw in cells of up to this many replications");
}

export function addLocalFlags(command: Command): Command {
  addLiveFlag(command)
    .option("--threads <count>", "worker threads (default: one for each core, or each that a job was given)")
    .option("--shard-size <count>", "replications in each shard (default: about half a second's worth)")
    .option("--out <folder>", "keep the ledger here; the same command then resumes or extends the run");
  return addUnlessTaken(
    command,
    new Option("--part <K/N>", "compute only part K of N into --out; mcgrid merge joins the parts"),
  );
}

export function addExecutionFlags(command: Command): Command {
  addLocalFlags(command);
  addUnlessTaken(
    command,
    new Option("--slurm <parts>", "submit this many parts to Slurm, and a job that merges them into --out"),
  );
  addUnlessTaken(command, new Option("--sbatch <flags>", 'flags for sbatch, as in "--partition short --time 2:00:00"'));
  return command
    .option("--coordinator <host:port>", "run on this cluster (default: MCGRID_COORDINATOR, or on this machine)")
    .option("--detach", "leave the experiment to the cluster, and print its id, or on Slurm its folder");
}

/** The fields that flags set, and no others, so that they can be laid over a file's. */
export function repetitionFrom(flags: RepetitionFlags): { repetition: Repetition; origins: Origins } {
  const targets = flags.precision
    ?.flatMap((text) => text.split(/\s*,|(?<==\s*[\d.e-]+)\s+(?=\S)/))
    .map((text) => splitAssignment("--precision", text, "coverage=0.002"));
  const methods = flags.methods === undefined ? undefined : parseSetting(names(), "--methods", flags.methods);
  const fields: [keyof Repetition, string, Repetition[keyof Repetition]][] = [
    ["replications", "--reps", flags.reps],
    ["seed", "--seed", flags.seed],
    ["methods", "--methods", methods],
    ["generator", "--generator", flags.generator as GeneratorName | undefined],
    ["precision", "--precision", targets && Object.fromEntries(targets)],
    ["exactQuantiles", "--exact-quantiles", flags.exactQuantiles],
  ];
  const given = fields.filter(([, , value]) => value !== undefined);
  return {
    repetition: Object.fromEntries(given.map(([field, , value]) => [field, value])),
    origins: Object.fromEntries(given.map(([field, place]) => [field, { place }])),
  };
}
