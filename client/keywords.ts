// The library as R and Python call it: with one flat list of arguments in snake case.
import { InputError, RunError } from "../shared/errors.js";
import type { StreamedResult } from "../shared/result.js";
import { camelCase } from "../shared/wording.js";
import { FIELD_NAMES } from "./check-arguments.js";
import { bootstrap, estimate, merge, run } from "./commands.js";
import type { Listener } from "./options.js";

/** R sends a list of one folder as its only item. */
function mergeByKeywords({ folders, ...others }: Fields, options: object): Promise<StreamedResult> {
  return merge([folders ?? []].flat() as string[], { ...others, ...options });
}

const FUNCTIONS = { run, estimate, bootstrap, merge: mergeByKeywords };
const PLACEMENT = ["threads", "shardSize", "out", "coordinator", "part", "slurm", "sbatch"];
const CAMEL_CASED = [...new Set([...Object.values(FIELD_NAMES).flat(), ...PLACEMENT])].filter((name) =>
  /[A-Z]/.test(name),
);

export type FunctionName = keyof typeof FUNCTIONS;
type Fields = Record<string, unknown>;

/** R has no scalars, so a list of one arrives as its only item. */
function asLists(fields: unknown): unknown {
  if (typeof fields !== "object" || fields === null || Array.isArray(fields)) return fields;
  return Object.fromEntries(Object.entries(fields).map(([name, values]) => [name, [values].flat()]));
}

function inSnakeCase(message: string): string {
  const snake = (name: string): string =>
    name.replace(/[A-Z-]/g, (letter) => `_${letter.toLowerCase().replace("-", "")}`);
  return message
    .replace(
      /`options(?:\.(\w+)|\["([\w-]+)"\])`/g,
      (_, plain?: string, quoted?: string) => `\`${snake(plain ?? quoted ?? "")}\``,
    )
    .replace(new RegExp(`\\b(${CAMEL_CASED.join("|")})\\b`, "g"), snake);
}

/** On data, whatever is not a field of the request is one of the study's own options. */
function sorted(name: FunctionName, keywords: Fields): [request: Fields, placement: Fields] {
  const [request, placement, options]: Fields[] = [{}, {}, {}];
  const takesOptions = name === "estimate" || name === "bootstrap";
  for (const [keyword, value] of Object.entries(keywords)) {
    if (value === null) continue;
    // Python cannot name an argument `from`, and writes `from_`.
    const dashed = keyword.replace(/_$/, "").replaceAll("_", "-");
    const field = camelCase(dashed);
    if (PLACEMENT.includes(field)) placement[field] = value;
    else if (field === "grid") request.grid = asLists(value);
    else if (field === "methods" || field === "commonDraws") request[field] = [value].flat();
    else if (!takesOptions || FIELD_NAMES[name].includes(field)) request[field] = value;
    else options[dashed] = value;
  }
  if (takesOptions) request.options = { ...options, ...(request.options as Fields) };
  return [request, placement];
}

export async function callWithKeywords(
  name: FunctionName,
  keywords: Fields,
  { onNote, onProgress, signal }: Listener,
): Promise<StreamedResult> {
  const [request, placement] = sorted(name, keywords);
  const options = { ...placement, signal, onNote: (text: string) => onNote?.(inSnakeCase(text)) };
  try {
    const call: (request: never, options: object) => Promise<StreamedResult> = FUNCTIONS[name];
    return await call(request as never, name === "estimate" ? options : { ...options, onProgress, stream: true });
  } catch (error) {
    if (error instanceof InputError || error instanceof RunError) error.message = inSnakeCase(error.message);
    throw error;
  }
}
