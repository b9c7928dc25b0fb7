// Finds the parts in the folders that a user names, and checks that they are all the parts of one experiment.
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { FolderReader, isLedger } from "../../coordinator/ledger/folder-ledger.js";
import { Journal } from "../../coordinator/ledger/journal.js";
import { InputError, RunError } from "../../shared/errors.js";
import { experimentId } from "../../shared/experiment/identity/hashing.js";
import { unshared, withCells } from "../../shared/experiment/plan/shares.js";
import type { Cell, Experiment, Part } from "../../shared/messages.js";
import { listed, withCommas } from "../../shared/wording.js";
import { workDifference } from "../local/folder-guard.js";
import { latestExperiment } from "../stored-experiment.js";

export interface StoredPart {
  ledger: FolderReader;
  journal: Journal;
  part: Part;
}

/** "1-3,7" for 1, 2, 3 and 7, as Slurm writes an array's tasks. */
export function asRanges(ascending: readonly number[]): string[] {
  const starts = ascending.filter((number, index) => ascending[index - 1] !== number - 1);
  const ends = ascending.filter((number, index) => ascending[index + 1] !== number + 1);
  return starts.map((start, index) => (start === ends[index] ? `${start}` : `${start}-${ends[index]}`));
}

/** "part 2 of 8", or "parts 2, 3, 7 of 8". Many are given as ranges. */
export function namedParts(numbers: readonly number[], count: number): string {
  const names = numbers.length > 20 ? asRanges(numbers) : numbers.map(String);
  return `${numbers.length === 1 ? "part" : "parts"} ${listed(names)} of ${count}`;
}

/** The part in a folder, if it has begun. Given its `id`, the folder need not be listed, which NFS may do from a cache. */
export async function partIn(folder: string, id?: string): Promise<StoredPart | undefined> {
  if (!isLedger(folder)) return undefined;
  const ledger = new FolderReader(folder);
  id ??= await latestExperiment(ledger);
  const journal = id === undefined ? undefined : await Journal.read(ledger, id);
  if (!journal) return undefined;
  const { part } = journal.experiment;
  if (part) return { ledger, journal, part };
  throw new InputError(
    `${folder} holds a whole experiment, not a part of one. Merge only folders that were run with --part K/N.`,
  );
}

/** Each folder once, without `out`. A folder that is no ledger stands for the ledgers directly inside it. */
export function partFolders(named: readonly string[], out: string | undefined): string[] {
  const ledgersIn = (folder: string): string[] =>
    readdirSync(folder)
      .map((name) => join(folder, name))
      .filter(isLedger);
  const folders = named.flatMap((folder) => {
    const inner = !isLedger(folder) && existsSync(folder) && statSync(folder).isDirectory() ? ledgersIn(folder) : [];
    return inner.length > 0 ? inner : [folder];
  });
  const real = (folder: string): string => (existsSync(folder) ? realpathSync(folder) : folder);
  const byPath = new Map(folders.map((folder) => [real(folder), folder]));
  if (out !== undefined) byPath.delete(real(out));
  return [...byPath.values()];
}

function difference({ experiment: first }: Journal, { experiment: other }: Journal): string | undefined {
  if (other.work.engine !== first.work.engine) return `it was computed by engine ${other.work.engine}`;
  if (other.part?.whole === first.part?.whole) {
    return other.part?.count === first.part?.count
      ? undefined
      : `it is one of ${other.part?.count} parts, not of ${first.part?.count}`;
  }
  if (other.replications !== first.replications)
    return `it has ${withCommas(other.replications)} replications, not ${withCommas(first.replications)}`;
  return workDifference(other.work, first.work) ?? "its cells, their files or its precision targets differ";
}

/** One for each number that is found, in order. Of two copies of a part, the one that got further counts. */
export async function distinctParts(found: AsyncIterable<StoredPart>): Promise<StoredPart[]> {
  const byNumber = new Map<number, StoredPart>();
  let first: StoredPart | undefined;
  for await (const stored of found) {
    const { ledger, journal, part } = stored;
    const reason = difference((first ??= stored).journal, journal);
    if (reason) {
      throw new InputError(
        `${ledger.folder} holds part of a different experiment from ${first.ledger.folder}: ${reason}. ` +
          "Run every part with the same command, changing only K in --part K/N and the folder.",
      );
    }
    // A description lists the whole grid, so the parts share one copy, or a thousand of them would fill the memory.
    journal.experiment.description = first.journal.experiment.description;
    const rival = byNumber.get(part.number)?.journal;
    const lead = rival && (journal.doneCells.size - rival.doneCells.size || rival.cellsLeft - journal.cellsLeft);
    if (lead === undefined || lead > 0) byNumber.set(part.number, stored);
  }
  return [...byNumber.values()].sort((a, b) => a.part.number - b.part.number);
}

export function refuseIncomplete(parts: readonly StoredPart[], count: number, remedy: string): void {
  const present = new Set(parts.map(({ part }) => part.number));
  const missing = Array.from({ length: count }, (_, index) => index + 1).filter((number) => !present.has(number));
  const unfinished = parts.filter(({ journal }) => journal.cellsLeft > 0).map(({ part }) => part.number);
  const faults = Object.entries({ missing, unfinished })
    .filter(([, numbers]) => numbers.length > 0)
    .map(([fault, numbers]) => `${namedParts(numbers, count)} ${numbers.length === 1 ? "is" : "are"} ${fault}`);
  if (faults.length > 0) throw new RunError(`Nothing was merged: ${faults.join(", and ")}. ${remedy}`);
}

/** The experiment that all its parts were cut from. */
export function wholeOf(parts: readonly StoredPart[]): Experiment {
  const [{ journal, part }] = parts;
  const cells: Cell[] = [];
  for (const cell of parts.flatMap((stored) => stored.journal.experiment.cells))
    if (cell.share) cells[cell.share.cell] ??= unshared(cell);
  const whole = withCells(journal.experiment, cells.flat());
  if (experimentId(whole) === part.whole) return whole;
  throw new InputError("These parts do not add up to their experiment. Run them all with one version of mcgrid.");
}
