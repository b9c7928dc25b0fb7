import * as define from "../study/define-study.js";
import * as bare from "../study/parameters.js";
import { checked } from "./checked.js";
import { callback, kind, type Kind, listOf, optional, options, text } from "./kinds.js";

/** Its fields are checked when the study is defined. */
const definition = kind("an object", (value) => typeof value === "object" && value !== null);

export const defineStudy = checked("defineStudy", define.defineStudy, { definition });
export const defineEstimate = checked("defineEstimate", define.defineEstimate, { definition });
export const defineBootstrap = checked("defineBootstrap", define.defineBootstrap, { definition });

const quantity = kind("a number", (value) => typeof value === "number" && !Number.isNaN(value));
const word = kind("a word or a number", (value) => typeof value === "string" || Number.isFinite(value));
const truth = kind("true or false", (value) => [true, false, 1, 0].includes(value as boolean));
const declared = kind(
  "a parameter, such as parameter.real({})",
  (value) => typeof (value as Partial<bare.Parameter> | undefined)?.parse === "function",
);

function settings(value: Kind, further: Record<string, Kind> = {}): Kind {
  return options(
    {
      default: optional(value),
      ...further,
      description: optional(text),
      derivedDefault: optional(options({ text, from: callback })),
    },
    true,
  );
}

const columnNames = optional(listOf(text));
const bound = optional(quantity);
const numeric = settings(quantity, { min: bound, max: bound, above: bound, below: bound });

function choiceFault(values: readonly unknown[], given: { default?: unknown } = {}): string | undefined {
  if (values.length === 0) return "values is empty.";
  if (given.default === undefined || values.includes(given.default)) return undefined;
  return `the default, ${JSON.stringify(given.default)}, must be one of ${JSON.stringify(values)}.`;
}

/** The kinds of parameter that a study, or one of its commands on data, can declare. */
export const parameter = {
  integer: checked("parameter.integer", bare.integer, { options: numeric }),
  real: checked("parameter.real", bare.real, { options: numeric }),
  choice: checked(
    "parameter.choice",
    bare.choice,
    { values: listOf(word), options: optional(settings(word)) },
    { together: choiceFault },
  ),
  text: checked("parameter.text", bare.text, { options: optional(settings(word)) }),
  toggle: checked("parameter.toggle", bare.toggle, { options: optional(settings(truth)) }),
  names: checked("parameter.names", bare.names, { options: optional(settings(listOf(text))) }),
  table: checked("parameter.table", bare.table, {
    options: optional(
      options({ default: optional(text), description: optional(text), columns: columnNames, labels: columnNames }),
    ),
  }),
  optional: checked("parameter.optional", bare.optional, { parameter: declared }),
};
