import { InputError } from "../errors.js";
import { groupBy } from "../lists.js";
import { unknownName } from "../wording.js";

/** Most names and labels are like this, and need no tidying. */
const WORD = /^\w*$/;

/** What is left of a name when case and stray spaces are ignored. */
export function folded(name: string): string {
  return (WORD.test(name) ? name : name.normalize("NFKC").trim().replace(/\s+/g, " ")).toLowerCase();
}

/** A label without the differences that nobody sees: composed accents, kinds of space, and pandas' 12.0 for 12. */
export function tidyLabel(cell: string): string {
  return WORD.test(cell)
    ? cell
    : cell
        .normalize()
        .replace(/\s+/g, " ")
        .replace(/^(\d+)\.0$/, "$1");
}

/** R and MATLAB export Mkt-RF as Mkt.RF and Mkt_RF. */
function lettersAndDigits(name: string): string {
  return folded(name).replace(/[^\p{L}\p{N}]/gu, "");
}

/** cay=c-0.218a, or c (pce). */
function withoutRemark(name: string): string {
  return folded(name.split(/[=([]/)[0]);
}

/** Finds the positions of a name among `names`: those of the closest kind of match that there is. */
export function nameFinder(names: readonly string[]): (wanted: string) => number[] {
  const lookups = [(name: string) => name.trim(), folded, lettersAndDigits, withoutRemark].map((simplify) => {
    const positions = groupBy(names.keys(), (position) => simplify(names[position]));
    positions.delete("");
    return (wanted: string) => positions.get(simplify === withoutRemark ? folded(wanted) : simplify(wanted));
  });
  return (wanted) => lookups.map((lookup) => lookup(wanted)).find(Boolean) ?? [];
}

/** The NAME of i.NAME, which is how Stata asks for a column as categories, unless a column is called just that. */
export function categoricalName(wanted: string, names: readonly string[]): string | undefined {
  const name = /^i\.(.+)/.exec(wanted)?.[1];
  if (name === undefined || names.some((other) => folded(other) === folded(wanted))) return undefined;
  return nameFinder(names)(name).length > 0 ? name : undefined;
}

/** Like `nameFinder`, but refuses unless exactly one name matches. */
export function columnFinder(names: readonly string[], where: string, what = "column"): (wanted: string) => number {
  const find = nameFinder(names);
  return (wanted) => {
    const found = find(wanted);
    if (found.length === 0) throw unknownName(what, wanted, names.filter(Boolean), where);
    if (found.length > 1) {
      const positions = found.map((position) => position + 1).join(" and ");
      throw new InputError(`${where}: ${what}s ${positions} are both named "${wanted}". Rename one of them.`);
    }
    return found[0];
  };
}

/** A user's text, short enough for a message and with no control characters. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}
