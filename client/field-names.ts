// Messages name a setting by its flag. A caller of the library has fields instead, and gets the messages in their names.
import { DATA_FLAGS } from "../shared/data/flags.js";
import { InputError, RunError } from "../shared/errors.js";
import { camelCase } from "../shared/wording.js";

const FIELDS = new Map([
  ...DATA_FLAGS.map(({ flag }) => flag.split(" ")[0])
    .concat("--seed", "--methods", "--precision", "--generator", "--exact-quantiles", "--common-draws")
    .concat("--threads", "--shard-size", "--out", "--coordinator", "--part", "--slurm", "--sbatch")
    .map((flag) => [flag, camelCase(flag.slice(2))] as const),
  ["--reps", "replications"],
  ["--set", "grid"],
]);

/** A command line that is given as a remedy, which stays as it is; or a flag. */
const COMMAND_OR_FLAG = /(?<=: |`)mcgrid [a-z]+ [^`\n]*|(?<=^|[\s(])--[a-z][a-z0-9-]*/g;

/** `withOptions` takes an unknown flag for one of the study's own. Otherwise it is a server's, and stays. */
export function inFieldNames(message: string, withOptions: boolean): string {
  return message.replace(COMMAND_OR_FLAG, (found) => {
    if (!found.startsWith("--")) return found;
    const name = found.slice(2);
    const option = name.includes("-") ? `options["${name}"]` : `options.${name}`;
    const field = FIELDS.get(found) ?? (withOptions ? option : undefined);
    return field === undefined ? found : `\`${field}\``;
  });
}

export async function failingInFieldNames<Value>(action: Promise<Value>, withOptions: boolean): Promise<Value> {
  try {
    return await action;
  } catch (error) {
    if (!(error instanceof InputError || error instanceof RunError)) throw error;
    const message = inFieldNames(error.message, withOptions);
    error.stack = error.stack?.replace(error.message, () => message);
    throw Object.assign(error, { message });
  }
}
