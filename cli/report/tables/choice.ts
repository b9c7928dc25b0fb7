// The flags that choose what a table shows, checked against the names in a result.
import { InputError } from "../../../shared/errors.js";
import { distinct } from "../../../shared/lists.js";
import type { Row, View } from "../../../shared/result.js";
import { spacedItems, unknownName } from "../../../shared/wording.js";
import { FIELD_NAMES, FIELDS, parameterDimension, parametersOf } from "./dimensions.js";

export const CHOICE_FLAGS = {
  methods: "--show-methods",
  quantities: "--quantities",
  measures: "--measures",
  rows: "--rows",
  columns: "--columns",
} as const;

type ListName = keyof typeof CHOICE_FLAGS;

function split(text: string): string[] {
  return text.split(",").map((name) => name.trim());
}

/** What can be refused before any work starts. `given` holds each flag's values as they were typed. */
export function checkChoice(given: View): void {
  for (const [list, flag] of Object.entries(CHOICE_FLAGS)) {
    if (given[list as ListName]?.some((text) => split(text).includes(""))) {
      throw new InputError(`${flag} has an empty name. Give it names with commas between them.`);
    }
  }
  const twice = given.rows?.flatMap(split).find((name) => given.columns?.flatMap(split).includes(name));
  if (twice) throw new InputError(`${twice} is in both --rows and --columns. Keep it in one of them.`);
}

/** The view that the flags ask for. A list with an unknown name is refused, and stands for all the names or none. */
export function resolveChoice(given: View, rows: readonly Row[]): { choice: View; refusals: string[] } {
  const choice: View = {};
  const refusals: string[] = [];
  function resolve(list: ListName, noun: string, known: string[]): string[] | undefined {
    // A name from a data file may itself hold a comma.
    const names = (given[list] ?? [])
      .flatMap((text) => (known.includes(text) ? [text] : split(text)))
      .flatMap((text) => spacedItems(text, (name) => known.includes(name)));
    const unknown = names.find((name) => !known.includes(name));
    if (unknown === undefined) return names;
    refusals.push(unknownName(noun, unknown, known, CHOICE_FLAGS[list]).message);
    return undefined;
  }
  if (rows.length === 0) return { choice, refusals };

  for (const field of FIELD_NAMES) {
    const list = FIELDS[field];
    if (!given[list]) continue;
    const known = distinct(rows, (row) => row[field]);
    const wantsAll = given[list].join() === "all" && !known.includes("all");
    choice[list] = wantsAll ? known : (resolve(list, field, known) ?? known);
  }
  if (!rows.some(isChosen(choice))) {
    refusals.push("No row has the chosen method, quantity and measure together. Choose fewer of the three.");
    for (const field of FIELD_NAMES) choice[FIELDS[field]] &&= distinct(rows, (row) => row[field]);
  }
  for (const list of ["rows", "columns"] as const) {
    const names =
      given[list] && resolve(list, "dimension", [...parametersOf(rows).map(parameterDimension), ...FIELD_NAMES]);
    if (names) choice[list] = names;
  }
  return { choice, refusals };
}

export function isChosen(choice: View): (row: Pick<Row, "method" | "quantity" | "measure">) => boolean {
  const lists = FIELD_NAMES.filter((field) => choice[FIELDS[field]]).map(
    (field) => [field, new Set(choice[FIELDS[field]])] as const,
  );
  return (row) => lists.every(([field, names]) => names.has(row[field]));
}
