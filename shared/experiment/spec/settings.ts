// From what a user wrote to the values of a study's parameters.
import { InputError } from "../../errors.js";
import type { Scalar } from "../../result.js";
import type { Parameter, Parameters } from "../../study/parameters.js";
import { didYouMean, unknownName } from "../../wording.js";
import { canonicalJson } from "../identity/hashing.js";
import { type Origin, placed } from "./spec.js";

export type Settings = Record<string, unknown>;

/** The declared name that covers `name`: itself, or a family such as premium-*. */
function declaredName(declared: Parameters, name: string): string | undefined {
  if (Object.hasOwn(declared, name) && !name.endsWith("*")) return name;
  return Object.keys(declared).find(
    (key) => key.endsWith("*") && name.startsWith(key.slice(0, -1)) && name.length >= key.length,
  );
}

export function parameterNamed(declared: Parameters, name: string, origin?: Origin): Parameter {
  const key = declaredName(declared, name);
  if (key === undefined) throw unknownName("parameter", name, Object.keys(declared), origin?.place);
  return declared[key];
}

export function inDeclaredOrder<Value>(declared: Parameters, settings: Record<string, Value>): Record<string, Value> {
  const position = (name: string): number => Object.keys(declared).indexOf(declaredName(declared, name) ?? "");
  return Object.fromEntries(Object.entries(settings).sort(([a], [b]) => position(a) - position(b)));
}

export function parseSetting<Value>(parameter: Parameter<Value>, name: string, given: Scalar, origin?: Origin): Value {
  const value = parameter.parse(given);
  if (value !== undefined) return value;
  const ungrouped = String(given).replace(/(?<=\d),(?=\d{3}\b)/g, "");
  const words = parameter.words?.filter((word) => Number.isNaN(Number(word))) ?? [];
  let hint = parameter.parse(ungrouped) === undefined ? didYouMean(String(given), words) : ` Write ${ungrouped}.`;
  if (origin?.place === "--set" && String(given).includes("=")) hint = " Each parameter needs its own --set.";
  if (origin?.place === "--cell" && String(given).includes("="))
    hint = " Several parameters need commas; in PowerShell, put quotes around the list.";
  throw new InputError(
    placed(origin, `${name} = ${given === "" ? '""' : given} is not allowed: it must be ${parameter.allowed}.${hint}`),
  );
}

export function isPath(parameter: Parameter, value: unknown): value is string {
  return parameter.read !== undefined && typeof value === "string" && !parameter.words?.includes(value);
}

/** Every parameter's value: the one that is set, or its default. */
export function withDefaults(
  declared: Parameters,
  settings: Settings,
  missing: (name: string) => string = (name) => `Set ${name}`,
): Settings {
  const values: Settings = {};
  for (const [name, parameter] of Object.entries(declared)) {
    if (name.endsWith("*")) {
      const members = Object.entries(settings).filter(([member]) => declaredName(declared, member) === name);
      values[name] = Object.fromEntries(members.map(([member, value]) => [member.slice(name.length - 1), value]));
    } else {
      values[name] = settings[name] ?? parameter.default;
    }
  }
  for (const [name, { derivedDefault, optional, description, allowed }] of Object.entries(declared)) {
    values[name] ??= derivedDefault?.from(values);
    if (values[name] === undefined && !optional) throw new InputError(`${missing(name)}: ${description || allowed}.`);
  }
  return values;
}

/** The settings that differ from their defaults: writing a default out leaves a cell's draws alone. */
export function withoutDefaults(declared: Parameters, settings: Settings): Settings {
  const values = withDefaults(declared, settings);
  return Object.fromEntries(
    Object.entries(settings).filter(([name, value]) => {
      const parameter = parameterNamed(declared, name);
      return canonicalJson(value) !== canonicalJson(parameter.derivedDefault?.from(values) ?? parameter.default);
    }),
  );
}
