// What differs between R and Python, outside their bridges.
import { createRequire } from "node:module";
import { constants } from "node:os";
import { InputError, RunError } from "../../errors.js";
import type { Answer, Launch } from "./bridge-process.js";
import type { LanguageName } from "../environment.js";
import { serializeForR, unserializeFromR } from "./r-serialization.js";
import type { Reply, Request } from "./requests.js";

interface Language {
  /** The environment variable that names the interpreter, and the program if it does not. */
  setting: string;
  program: string;
  flags: string[];
  bridge: string;
  /** What `replicate` may return, as this language writes it. */
  example: string;
  encode(request: Request): Uint8Array;
  decode(reply: Uint8Array): Reply;
}

export const LANGUAGES: Record<LanguageName, Language> = {
  Python: {
    setting: "MCGRID_PYTHON",
    program: "python3",
    flags: ["-u", "-B"],
    bridge: "bridge.py",
    example: '{"ols": {"estimate": b, "se": se, "truth": 1}}',
    encode({ seeds, data = [], ...fields }) {
      const lengths = Array.from({ length: fields.count }, (_, index) => data[index]?.length ?? 0);
      const numbers = data.map(({ buffer }) => Buffer.from(buffer));
      return Buffer.concat([Buffer.from(`${JSON.stringify({ ...fields, lengths })}\n`), ...seeds, ...numbers]);
    },
    decode: (reply) => JSON.parse(new TextDecoder().decode(reply)) as Reply,
  },
  R: {
    setting: "MCGRID_RSCRIPT",
    program: "Rscript",
    flags: ["--no-init-file"],
    bridge: "bridge.R",
    example: "list(ols = list(estimate = b, se = se, truth = 1))",
    encode: serializeForR,
    decode: (reply) => unserializeFromR(reply) as Reply,
  },
};

const THREAD_COUNTS = ["OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM", "NUMEXPR_NUM", "NUMBA_NUM"];

const VARIABLES = {
  // Each of mcgrid's threads has a core, and a threaded BLAS sums in an order that depends on its threads.
  ...Object.fromEntries(THREAD_COUNTS.map((prefix) => [`${prefix}_THREADS`, "1"])),
  // The order of a set of strings, and the language of R's messages, are then the same everywhere.
  PYTHONHASHSEED: "0",
  PYTHONUTF8: "1",
  LANGUAGE: "en",
};

/** The exit statuses of a shell that cannot run a program, and of bridge.py without NumPy. */
const STATUS = { notRunnable: 126, notFound: 127, noNumPy: 3, signalled: 128 };

/** The path of a file that the build puts in dist/languages. */
export function builtFile(name: string): string {
  return createRequire(import.meta.url).resolve(`#languages/${name}`);
}

function programOf({ setting, program }: Language): string {
  return process.env[setting] || program;
}

export function launchOf(name: LanguageName, files: Launch["files"]): Launch {
  const language = LANGUAGES[name];
  return { command: [programOf(language), ...language.flags, builtFile(language.bridge)], variables: VARIABLES, files };
}

function endingOf(name: LanguageName, ended: number | string, isFirst: boolean): Error {
  const [program, { setting }] = [programOf(LANGUAGES[name]), LANGUAGES[name]];
  if (isFirst && (ended === STATUS.notFound || ended === STATUS.notRunnable))
    return new InputError(
      `${name} is missing: there is no program ${program}. Install it, or set ${setting} to its path.`,
    );
  if (isFirst && ended === STATUS.noNumPy && name === "Python")
    return new InputError(`NumPy is missing from ${program}. Install it, or set ${setting} to a Python that has it.`);
  if (typeof ended === "string") return new RunError(`${name} could not go on (${ended})`);
  const signal = Object.entries(constants.signals).find(([, number]) => number === ended - STATUS.signalled)?.[0];
  if (signal === "SIGKILL") return new RunError(`${name} was killed, perhaps for want of memory`);
  if (signal) return new RunError(`${name} crashed (${signal})`);
  return new RunError(`${name} exited with status ${ended}. If the study quits, make it raise an error instead`);
}

/** Throws if the interpreter has ended, or should: what runs out of memory on one machine may not on the next. */
export function replyIn(name: LanguageName, answer: Answer, isFirst: boolean): Reply {
  if ("ended" in answer) throw endingOf(name, answer.ended, isFirst);
  const reply = LANGUAGES[name].decode(answer.reply);
  if (!reply.exhausted) return reply;
  const { place, text } = reply.exhausted;
  throw new RunError(`${name} ran out of memory${place && ` at ${place}`} (${text})`);
}
