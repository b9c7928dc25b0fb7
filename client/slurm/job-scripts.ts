// The two scripts that sbatch is given. Whatever comes from the user is quoted, so that it stays text.
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { replaceFile } from "../../coordinator/ledger/folder-ledger.js";
import { InputError } from "../../shared/errors.js";
import { sha256 } from "../../shared/experiment/identity/hashing.js";
import { shellQuoted } from "../../shared/wording.js";
import type { RunOptions } from "../options.js";
import { partFolderName, SCRIPTS, slurmPath, type Submission } from "./submission.js";

/** With any of these, mcgrid would not find or not get the jobs that it asked for. */
const RESERVED = /^(--(array|clusters?|wrap|wait|test-only)(=|$)|-[aMW])/;
const WORD_PIECE = /\s+|'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|([^\s'"\\]+)|./gs;

/** Splits at spaces outside quotes, as a shell does, but expands nothing. */
export function sbatchWords(flags: string): string[] {
  const words: string[] = [];
  let inWord = false;
  for (const [piece, single, double, escaped, plain] of flags.matchAll(WORD_PIECE)) {
    const text: string | undefined = single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? escaped ?? plain;
    if (text === undefined && piece.trim() !== "")
      throw new InputError(`--sbatch has a ${piece} that is never closed. Close it, or put a backslash before it.`);
    if (text !== undefined) words.push((inWord ? words.pop() : "") + text);
    inWord = text !== undefined;
  }
  if (words.some((word) => /[\r\n]/.test(word)))
    throw new InputError("--sbatch has a line break within a flag, which a job script cannot hold. Remove it.");
  if (words.length > 0 && !words[0].startsWith("-"))
    throw new InputError(`--sbatch begins with ${words[0]}, which is no flag. Write it as in "-p short -t 60".`);
  const reserved = words.find((word) => RESERVED.test(word));
  if (reserved)
    throw new InputError(`--sbatch has "${reserved}", but mcgrid must submit and find the jobs itself. Leave it out.`);
  return words;
}

/** One line for each flag, with the words that follow it. sbatch reads quotes and backslashes there, and # ends a line. */
function directives(words: string[]): string[] {
  const quoted = (word: string): string =>
    /^[\w@%+=:,./-]+$/.test(word) ? word : `"${word.replace(/["\\]/g, "\\$&")}"`;
  const text = words.map((word) => `${word.startsWith("-") ? "\n#SBATCH" : ""} ${quoted(word)}`).join("");
  return text.split("\n").slice(1);
}

export function checkScriptable(folder: string): void {
  if (/[\r\n\\]/.test(folder))
    throw new InputError(
      `Slurm cannot keep logs in a path with a line break or a backslash. Give --out another folder.`,
    );
}

function jobScripts(
  { folder, id, parts }: Submission,
  { threads, shardSize, sbatch = "" }: RunOptions,
): Record<string, string> {
  const log = (name: string): string => `--output=${slurmPath(folder.replaceAll("%", "%%"), "logs", name)}`;
  const program = join(dirname(createRequire(import.meta.url).resolve("#thread")), "mcgrid.js");
  const script = (purpose: string, own: string[], words: string[]): string =>
    [
      "#!/bin/sh",
      `# ${purpose}`,
      "# You may edit this script, for instance to load modules. The same mcgrid command then submits it as edited.",
      ...directives([...own, "--nodes=1", "--ntasks=1", "--open-mode=append", ...sbatchWords(sbatch)]),
      "",
      `folder=${shellQuoted(folder)}`,
      "# With exec, the signal at the time limit reaches mcgrid, which keeps its work.",
      `exec ${shellQuoted(process.execPath)} ${shellQuoted(program)} \\`,
      `  ${words.join(" ")}\n`,
    ].join("\n");
  const task = "${SLURM_ARRAY_TASK_ID}";
  const count = parts.length;
  // Without it, a job with --exclusive uses its whole node.
  const cores = threads === undefined ? [] : [`--cpus-per-task=${threads}`];
  return {
    [SCRIPTS.part]: script(
      "Computes one part of the experiment that is frozen in the folder below.",
      [`--job-name=mcgrid-${id}`, `--array=1-${count}`, log("part-%a.log"), ...cores],
      [
        `resume "$folder" --part "${task}/${count}" --out "$folder/parts/${partFolderName(task, count)}"`,
        ...(shardSize === undefined ? [] : [`--shard-size ${shardSize}`]),
      ],
    ),
    [SCRIPTS.merge]: script(
      "Merges the parts into the folder below, once their jobs have ended.",
      [`--job-name=mcgrid-${id}-merge`, log("merge.log")],
      ['merge "$folder" --out "$folder" --quiet'],
    ),
  };
}

/** A script that the user has edited is kept, unless the command now asks for another. Returns the new hashes. */
export function writeScripts(submission: Submission, options: RunOptions): Submission["scripts"] {
  const hashes: Submission["scripts"] = {};
  for (const [name, text] of Object.entries(jobScripts(submission, options))) {
    const path = slurmPath(submission.folder, name);
    const present = existsSync(path) ? readFileSync(path) : undefined;
    hashes[name] = sha256(text);
    if (present && hashes[name] === submission.scripts[name]) continue;
    if (present && sha256(present) !== submission.scripts[name]) {
      replaceFile(`${path}.old`, present);
      options.onNote?.(`The command has changed, so ${path} is written anew. Your edited copy is now ${name}.old.`);
    }
    replaceFile(path, text);
  }
  return hashes;
}
