// The kinds of parameter that a study, or one of its commands on data, can declare.
import type { DataSource } from "../data/source.js";
import type { Scalar } from "../result.js";

export interface Parameter<Value = unknown> {
  description: string;
  /** Completes "it must be ...". */
  allowed: string;
  default?: Value;
  /** A default that depends on the other parameters; `text` describes it. */
  derivedDefault?: { text: string; from(others: Record<string, unknown>): Value };
  /** The value meant by a flag's text or a file's scalar, or undefined if it is not allowed. */
  parse(given: Scalar): Value | undefined;
  /** The words allowed, for a "did you mean". */
  words?: readonly string[];
  /** Any other value than `words` is a path, which this reads on the client. The content must be JSON. */
  read?(path: string, source: DataSource): Promise<unknown>;
  /** As a flag, it takes no value. */
  isSwitch?: boolean;
  /** It has no default, and may be left out. */
  optional?: boolean;
}

/**
 * Parameters by name. A name that ends in * stands for a family, such as premium-*, whose value is a record of the
 * members that were set, by the rest of their names.
 */
export type Parameters = Record<string, Parameter>;

export type ValuesOf<Declared extends Parameters> = {
  [Name in keyof Declared]: Declared[Name] extends Parameter<infer Value>
    ? Name extends `${string}*`
      ? Record<string, Value | undefined>
      : Declared[Name] extends { optional: true }
        ? Value | undefined
        : Value
    : never;
};

interface Basics<Value> {
  description?: string;
  default?: Value;
  derivedDefault?: Parameter<Value>["derivedDefault"];
}

interface Bounds {
  min?: number;
  max?: number;
  above?: number;
  below?: number;
}

/** Reads 0.5, 1e6 and 10_000, but not the blanks and hexadecimals that Number() takes. */
export function parseNumber(given: Scalar): number | undefined {
  const text = String(given)
    .trim()
    .replace(/(?<=\d)_(?=\d)/g, "")
    .replace("−", "-");
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  // Adding zero turns -0 into 0.
  return Number.isFinite(value) ? value + 0 : undefined;
}

function basics<Value>(options: Basics<Value>): Pick<Parameter<Value>, "description" | "default" | "derivedDefault"> {
  return { description: options.description ?? "", default: options.default, derivedDefault: options.derivedDefault };
}

function bounded(
  noun: string,
  accepts: (value: number) => boolean,
  options: Basics<number> & Bounds,
): Parameter<number> {
  const { min = -Infinity, max = Infinity, above = -Infinity, below = Infinity } = options;
  const limits = Object.entries({ "at least": min, above, "at most": max, below })
    .filter(([, limit]) => Number.isFinite(limit))
    .map(([relation, limit]) => `${relation} ${limit}`);
  return {
    ...basics(options),
    allowed: limits.length > 0 ? `${noun}, ${limits.join(" and ")}` : noun,
    parse(given) {
      const value = parseNumber(given);
      const within = value !== undefined && value >= min && value <= max && value > above && value < below;
      return within && accepts(value) ? value : undefined;
    },
  };
}

export function integer(options: Basics<number> & Bounds): Parameter<number> {
  return bounded("a whole number", Number.isSafeInteger, options);
}

export function real(options: Basics<number> & Bounds): Parameter<number> {
  return bounded("a number", () => true, options);
}

/** One of `values`, in any case. The first is the default unless another is given. */
export function choice<const Value extends string | number>(
  values: readonly Value[],
  options: Basics<NoInfer<Value>> = {},
): Parameter<Value> {
  const same = (value: Value, given: Scalar): boolean =>
    typeof value === "number"
      ? value === parseNumber(given)
      : value.toLowerCase() === String(given).trim().toLowerCase();
  return {
    ...basics({ default: values[0], ...options }),
    allowed: `one of ${values.join(", ")}`,
    words: values.map(String),
    parse: (given) => values.find((value) => value === given) ?? values.find((value) => same(value, given)),
  };
}

export function text(options: Basics<string> = {}): Parameter<string> {
  return { ...basics(options), allowed: "some text", parse: (given) => String(given).trim() || undefined };
}

/** Names with commas between them, for a command's flag. */
export function names(options: Basics<string[]> = {}): Parameter<string[]> {
  return {
    ...basics(options),
    allowed: "a list of different names, with commas between them",
    parse(given) {
      const parts = String(given)
        .split(",")
        .map((part) => part.trim());
      return parts.includes("") || new Set(parts).size < parts.length ? undefined : parts;
    },
  };
}

/** Yes or no; as a command's flag, it takes no value. */
export function toggle(options: Basics<boolean> = {}): Parameter<boolean> {
  const meanings = new Map(Object.entries({ true: true, yes: true, false: false, no: false }));
  return {
    ...basics({ default: false, ...options }),
    allowed: "true or false",
    isSwitch: true,
    parse: (given) => meanings.get(String(given).trim().toLowerCase()),
  };
}

/** A file's content, or one of `words`, the first of which is the default. */
export function file<Content, const Word extends string = never>(options: {
  description?: string;
  words?: readonly Word[];
  read(path: string, source: DataSource): Promise<Content>;
}): Parameter<Content | Word> {
  const { words = [], read } = options;
  return {
    ...basics({ description: options.description, default: words[0] }),
    allowed: [...words, "a file's path"].join(" or "),
    words,
    read,
    parse: (given) => (String(given).trim() || undefined) as Word | undefined,
  };
}

/** A data file, as a list for each of its columns. If `columns` or `labels` are named, only those are read. */
export function table<const Numbers extends string = string, const Labels extends string = never>(
  options: Pick<Basics<string>, "description" | "default"> & {
    columns?: readonly Numbers[];
    labels?: readonly Labels[];
  } = {},
): Parameter<Record<Numbers, number[]> & Record<Labels, string[]>> {
  const { description = "a data file", columns, labels } = options;
  async function read(path: string, source: DataSource): Promise<never> {
    const found = await source.records(path, columns || labels ? { numbers: columns ?? [], labels } : undefined);
    const names = [...(columns ?? found.numbers.names), ...(labels ?? found.labels.names)];
    const values = [...found.numbers.values, ...found.labels.values];
    return Object.fromEntries(names.map((name, column) => [name, values[column]])) as never;
  }
  return { ...file<never, never>({ description, read }), default: options.default as never };
}

export function optional<Value>(parameter: Parameter<Value>): Parameter<Value> & { optional: true } {
  return { ...parameter, default: undefined, optional: true };
}
