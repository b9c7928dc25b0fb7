import { distance } from "fastest-levenshtein";
import { InputError } from "./errors.js";

const MAX_NAMES_LISTED = 30;

export function withCommas(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 factor", "3 factors". */
export function counted(count: number, noun: string): string {
  return `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function listed(names: readonly string[]): string {
  const spare = names.length - MAX_NAMES_LISTED;
  return names.slice(0, MAX_NAMES_LISTED).join(", ") + (spare > 0 ? ` and ${withCommas(spare)} more` : "");
}

/** One word for a POSIX shell. */
export function shellQuoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** "risk-free" as a field's name: "riskFree". */
export function camelCase(name: string): string {
  return name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
}

/** " Did you mean X?" if a known name is close to `name`, else nothing. */
export function didYouMean(name: string, known: readonly string[]): string {
  const gaps = known.map((candidate) => distance(name.toLowerCase(), candidate.toLowerCase()));
  const smallest = gaps.reduce((least, gap) => Math.min(least, gap), Infinity);
  return smallest <= Math.min(3, Math.round(name.length / 3)) ? ` Did you mean ${known[gaps.indexOf(smallest)]}?` : "";
}

/** PowerShell passes an unquoted a,b as "a b". These are the words of `text` if they are all items and it is not one. */
export function spacedItems(text: string, isItem: (word: string) => boolean): string[] {
  const words = text.trim().split(/\s+/);
  return !isItem(text) && words.every(isItem) ? words : [text];
}

/** For a list of names, or of positions, that has lost its commas. */
function commasHint(name: string, known: readonly string[]): string {
  const isItem = (word: string): boolean =>
    /^\d+(-\d+)?$/.test(word) || known.some((candidate) => candidate.toLowerCase() === word.toLowerCase());
  const items = spacedItems(name, isItem);
  return items.length > 1 ? ` Several need commas; in PowerShell, put quotes around the list: '${items.join()}'.` : "";
}

/** `where: unknown what "name". Did you mean X? Choose from ...` */
export function unknownName(what: string, name: string, known: readonly string[], where?: string): InputError {
  const hint = commasHint(name, known) || didYouMean(name, known);
  const choices = known.length > 0 ? `Choose from ${listed(known)}.` : "There are none to choose from.";
  return new InputError(`${where ? `${where}: ` : ""}unknown ${what} "${name}".${hint} ${choices}`);
}
