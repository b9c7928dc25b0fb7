// --save-replications: a line for each cell, replication, method and quantity, in the long layout that rsimsum reads.
import { accessSync, createReadStream, createWriteStream, existsSync, realpathSync, statSync } from "node:fs";
import { constants, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { codeOf, InputError, messageOf, RunError } from "../../shared/errors.js";
import { descriptionOf, type Plan } from "../../shared/experiment/plan/plan.js";
import { renameWithRetries } from "../../shared/rename.js";
import { labelOf, type StreamedResult } from "../../shared/result.js";
import { LISTED_NUMBERS, OPTIONAL_NUMBERS } from "../../worker/compute/list-shard.js";
import { printNote } from "../flags/flags.js";
import { csvField } from "../report/formats/csv.js";
import { outlineOf } from "../report/tables/outline.js";
import { Recomputation } from "../../client/replications/recompute.js";

const FIELDS = ["rep", "method", "quantity", ...LISTED_NUMBERS, "failure"];
const ALL_FIELDS = [...FIELDS, ...OPTIONAL_NUMBERS];

/** A line has optional numbers, so the file must be begun again with their columns. That is usually its first line. */
class NeedsAllFields extends Error {}

/** Whether a file is empty, or has the header that is written here. */
async function isReplaceable(file: string): Promise<boolean> {
  const start = await text(createReadStream(file, { end: 1 << 16 }));
  return start === "" || [FIELDS, ALL_FIELDS].some((fields) => start.includes(`${fields.join(",")}\n`));
}

/** A mistyped name must not cost anybody their data. */
async function setAsideUnlessReplaceable(file: string): Promise<void> {
  if (!existsSync(file) || (await isReplaceable(file))) return;
  let copy = 1;
  while (existsSync(`${file}.old${copy}`)) copy++;
  renameWithRetries(file, `${file}.old${copy}`);
  printNote(`Warning: ${file} held something other than replications, which is now in ${file}.old${copy}.`);
}

/** Refuses, before the run, a file that could not be written after it. */
export function checkTarget(file: string, { experiment }: Plan): void {
  const refuse = (problem: string): never => {
    throw new InputError(`--save-replications ${file}: ${problem}. Give another file, such as replications.csv.`);
  };
  if (!/\.csv$/i.test(file)) refuse("the name must end in .csv");
  try {
    accessSync(`${dirname(file)}/.`, constants.W_OK);
  } catch (error) {
    refuse(codeOf(error) === "ENOENT" ? "its folder does not exist" : "its folder cannot be written");
  }
  if (!existsSync(file)) return;
  if (!statSync(file).isFile()) refuse("that is not a plain file");
  const { files } = descriptionOf(experiment).provenance;
  if (files.some(({ path }) => existsSync(path) && realpathSync(path) === realpathSync(file)))
    refuse("this run reads that file");
}

async function* csvText(
  { experiment }: Plan,
  { rows }: StreamedResult,
  recomputation: Recomputation,
  fields: string[],
): AsyncIterable<string> {
  // A precision target stops each cell at a count of its own, and a cell that failed has no rows.
  const counts = new Map<string, number>();
  for (const { cell, n = 0, failed = 0 } of outlineOf(rows)) counts.set(JSON.stringify(cell), n + failed);
  const labels = experiment.cells.map(labelOf);
  const parameters = [...new Set(labels.flatMap(Object.keys))];
  const header = [...parameters.map((name) => (fields.includes(name) ? `cell.${name}` : name)), ...fields];
  yield `${header.map(csvField).join(",")}\n`;

  for (const [cell, label] of labels.entries()) {
    const count = counts.get(JSON.stringify(label));
    if (!count) continue;
    const settings = parameters.map((name) => `${csvField(label[name])},`).join("");
    for await (const [{ start }, { labels, numbers, failures, optional }] of recomputation.listings(cell, count)) {
      if (optional.size > 0 && fields !== ALL_FIELDS) throw new NeedsAllFields();
      const names = labels.map(({ method, quantity }) => `${csvField(method)},${csvField(quantity)}`);
      const lines = numbers.map((figures, line) => {
        const replication = start + Math.floor(line / names.length);
        const rest = fields === ALL_FIELDS ? `,${optional.get(line) ?? ",,"}` : "";
        return `${settings}${replication},${names[line % names.length]},${figures},${csvField(failures.get(line))}${rest}\n`;
      });
      yield lines.join("");
    }
  }
}

/** The file appears only when it is whole. */
export async function saveReplications(
  file: string,
  plan: Plan,
  result: StreamedResult,
  { threads, signal }: { threads?: number; signal: AbortSignal },
): Promise<void> {
  const partial = `${file}.${process.pid}.partial`;
  const recomputation = new Recomputation(plan, threads);
  const stop = (): void => void recomputation.close();
  signal.addEventListener("abort", stop);
  const write = (fields: string[]): Promise<void> =>
    pipeline(csvText(plan, result, recomputation, fields), createWriteStream(partial));
  try {
    await write(FIELDS).catch((error: unknown) => {
      if (error instanceof NeedsAllFields) return write(ALL_FIELDS);
      throw error;
    });
    await setAsideUnlessReplaceable(file);
    renameWithRetries(partial, file);
  } catch (error) {
    await rm(partial, { force: true });
    signal.throwIfAborted();
    throw new RunError(`Could not write ${file}: ${messageOf(error)}`);
  } finally {
    await recomputation.close();
  }
}
