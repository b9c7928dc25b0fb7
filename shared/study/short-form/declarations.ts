// A parameter may be declared by its default alone.
import { UsageError } from "../../numerics/failure.js";
import { choice, type Parameter, type Parameters, real, text, toggle, type ValuesOf } from "../parameters.js";
import { describeValue } from "./outcomes.js";

/** A parameter; or a default number, text or switch; or the words that are allowed, of which the first is the default. */
export type Declaration = Parameter | number | string | boolean | readonly string[];

export type Declarations = Record<string, Declaration>;

type ParameterOf<Given> = Given extends Parameter
  ? Given
  : Given extends readonly (infer Word)[]
    ? Parameter<Word>
    : Parameter<Given extends number ? number : Given extends string ? string : boolean>;

/** The values of the declared parameters, by name. */
export type DeclaredValues<Declared extends Declarations> = ValuesOf<{
  -readonly [Name in keyof Declared]: ParameterOf<Declared[Name]>;
}>;

/** A row of the results has these fields beside its cell's parameters. */
const RESERVED = ["method", "quantity", "measure"];

function parameterFrom(name: string, given: unknown): Parameter {
  if (typeof given === "number" && Number.isFinite(given)) return real({ default: given });
  if (typeof given === "string") return text({ default: given });
  if (typeof given === "boolean") return toggle({ default: given });
  if (Array.isArray(given) && given.length > 0) {
    if (given.every((word) => typeof word === "string")) return choice(given);
    throw new UsageError(
      `the parameter ${name} takes one default, not a list. Its grid belongs to the run: --set ${name}=${given.join(",")}`,
    );
  }
  const parameter = given as Partial<Parameter> | null | undefined;
  if (typeof parameter?.parse !== "function") {
    throw new UsageError(
      `the parameter ${name} must be a default, a list of words, or one such as parameter.integer({ default: 100 }), not ${describeValue(given)}`,
    );
  }
  const fallback = parameter.default;
  if (typeof fallback === "number" && parameter.parse(fallback) === undefined)
    throw new UsageError(`the default of ${name}, ${fallback}, is not allowed: it must be ${parameter.allowed}`);
  return parameter as Parameter;
}

export function parametersFrom(declared: Declarations = {}): Parameters {
  if (typeof declared !== "object" || declared === null || Array.isArray(declared))
    throw new UsageError(`parameters must be an object such as { T: 100 }, not ${describeValue(declared)}`);
  return Object.fromEntries(Object.entries(declared).map(([name, given]) => [name, parameterFrom(name, given)]));
}

export function checkParameterNames(parameters: Parameters): void {
  const unfit = Object.keys(parameters).find((name) => RESERVED.includes(name) || !/^[^\s=,]+$/.test(name));
  if (unfit === undefined) return;
  throw new UsageError(
    `a parameter cannot be called "${unfit}". Choose a name other than ${RESERVED.join(", ")}, without spaces, commas or =`,
  );
}
