// The library's arguments may come from plain JavaScript, so they are checked as an experiment file is.
import { z } from "zod";
import { DATA_FLAGS } from "../shared/data/flags.js";
import { InputError } from "../shared/errors.js";
import { experimentSchema, mainIssue, viewSchema } from "../shared/experiment/spec/spec-schema.js";
import { describeValue } from "../shared/study/short-form/outcomes.js";
import { camelCase, unknownName } from "../shared/wording.js";
import type { RunOptions, Streaming } from "./options.js";

const { study, seed, replications, methods, generator, precision } = experimentSchema.shape;
const repetition = { seed, replications, methods, generator, precision };
const exactQuantiles = experimentSchema.shape["exact-quantiles"];
const EXAMPLE = 'an object with at least a study, such as { study: "beta-pricing" }';

const word = z.string("some text");
const item = z.union([z.string(), z.number()], "some text or a number");
const list = z.union([item, z.array(item)], "some text, a number or a list of them");
const callback = z.custom((value) => typeof value === "function", "a function");

const DATA_FIELD_TYPES: Record<string, z.ZodType> = {
  factors: z.union([word, z.array(word)], "a path or a list of paths"),
  from: item,
  to: item,
  table: item,
};

const dataFields = Object.fromEntries(
  DATA_FLAGS.map(({ flag }) => {
    const name = camelCase(flag.slice(2).split(" ")[0]);
    const isList = /<(list|names|\w+,\w+)>/.test(flag);
    return [name, (DATA_FIELD_TYPES[name] ?? (isList ? list : word)).optional()];
  }),
);

const option = z.union([z.string(), z.number(), z.boolean(), z.array(z.string())], "text, a number or a list of names");
const request = { study, ...dataFields, options: z.record(z.string(), option.optional(), "an object").optional() };

const runOptions = {
  threads: z.number("a number"),
  shardSize: z.number("a number"),
  out: z.string("a folder's path").min(1, "a folder's path"),
  coordinator: z.string("HOST:PORT"),
  part: z.string('text such as "2/8"'),
  slurm: z.number("a number of parts"),
  sbatch: z.string("one string of flags"),
  onProgress: callback,
  onNote: callback,
  signal: z.instanceof(AbortSignal, { message: "an AbortSignal" }),
  stream: z.boolean("true or false"),
} satisfies Record<keyof Streaming<RunOptions>, z.ZodType>;

const experiment = {
  ...experimentSchema.omit({ $schema: true, "exact-quantiles": true, "common-draws": true }).shape,
  grid: z
    .record(z.string(), z.array(z.union([item, z.boolean()], "a number or a word"), "a list"), "an object")
    .optional(),
  exactQuantiles,
  commonDraws: experimentSchema.shape["common-draws"],
};

const { out, onProgress, onNote, signal, stream } = runOptions;
const optionsOf = (shape: z.ZodRawShape): z.ZodObject => z.strictObject(shape, "an object").partial();

const SCHEMAS = {
  run: [z.strictObject(experiment, EXAMPLE), optionsOf(runOptions)],
  bootstrap: [z.strictObject({ ...request, ...repetition, exactQuantiles }, EXAMPLE), optionsOf(runOptions)],
  estimate: [z.strictObject(request, EXAMPLE), optionsOf({ onNote, signal })],
  merge: [
    z.strictObject({ folders: z.array(out, "a list of folders") }),
    optionsOf({ out, onProgress, onNote, signal, stream }),
  ],
};

/** The fields of each function's first argument. */
export const FIELD_NAMES = Object.fromEntries(
  Object.entries(SCHEMAS).map(([name, [first]]) => [name, Object.keys(first.shape)]),
);

function check(schema: z.ZodObject, given: unknown, caller: string, whole: string): void {
  const { error } = schema.safeParse(given, { reportInput: true });
  if (!error) return;
  const issue = mainIssue(error);
  if (issue.code === "unrecognized_keys")
    throw unknownName("field", issue.keys[0], Object.keys((issue.path.length > 0 ? viewSchema : schema).shape), caller);
  const found = issue.input === undefined ? "missing" : describeValue(issue.input);
  throw new InputError(`${caller}: ${issue.path.join(".") || whole} is ${found}; it must be ${issue.message}.`);
}

export function checkArguments(name: keyof typeof SCHEMAS, first: unknown, options: unknown): void {
  const isStudy = (value: unknown): boolean => typeof value === "object" && value !== null && "draw" in value;
  if (isStudy(first) || isStudy((first as { study?: unknown } | undefined)?.study)) {
    throw new InputError(
      `${name}: a study's functions cannot be sent to other threads or machines. Make it the default export of a ` +
        `file, and pass that file's path: ${name}({ study: "./my-study.ts" }).`,
    );
  }
  check(SCHEMAS[name][0], first, name, "the first argument");
  check(SCHEMAS[name][1], options, name, "the second argument");
}
