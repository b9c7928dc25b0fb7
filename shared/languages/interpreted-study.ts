// Makes an ordinary short-form study of a file in R or Python. Its `replicate` or `statistic` asks the interpreter.
import { parse } from "node:path";
import { LRUCache } from "lru-cache";
import { InputError, messageOf, RunError } from "../errors.js";
import { UsageError } from "../numerics/failure.js";
import type { Environment } from "../result.js";
import { guardStudy } from "../study/loading/guard-study.js";
import type { Fields } from "../study/short-form/outcomes.js";
import { studyFrom } from "../study/short-form/study-from.js";
import type { CellContext, Study } from "../study/study.js";
import { didYouMean, listed } from "../wording.js";
import { shortfall } from "./environment.js";
import type { Sources } from "./gather-files.js";
import { InterpretedBootstrap } from "./interpreted-bootstrap.js";
import { InterpretedCell } from "./interpreted-cell.js";
import { Interpreter, StudyMistake } from "./process/interpreter.js";
import { LANGUAGES } from "./process/languages.js";
import { FUNCTION } from "./process/requests.js";
import { declarationsOf, plainOf } from "./values.js";

const FIELDS = ["name", "title", "parameters", "prepare", "replicate", "statistic", "variables", "options", "resample"];

/**
 * This thread's interpreters, by their bundles. The second is for a thread that takes turns between two studies. A study
 * whose interpreter has been closed still works, by starting another.
 */
const kept = new LRUCache<string, Interpreter>({ max: 2, dispose: (interpreter) => interpreter.close() });

/** Without `wanted` it is a new one, which shows what is installed now. */
function interpreterFor(bundle: string, sources: Sources, wanted?: Environment): Interpreter {
  let interpreter = kept.get(bundle);
  if (!interpreter || !wanted || shortfall(wanted, interpreter.environment)) {
    kept.delete(bundle);
    kept.set(bundle, (interpreter = new Interpreter(sources)));
  }
  const gaps = wanted && shortfall(wanted, interpreter.environment);
  if (!gaps) return interpreter;
  throw new RunError(
    `this machine has ${gaps}, so its numbers could differ from the experiment's. Use the same software here ` +
      `(${LANGUAGES[sources.language].setting} names the interpreter), or start the experiment afresh`,
  );
}

function adviceOn(text: string, { language }: Sources): string {
  const { setting } = LANGUAGES[language];
  if (/No module named|there is no package called/.test(text))
    return `. Install it, or set ${setting} to ${language === "R" ? "an Rscript" : "a Python"} that has it`;
  if (/FileNotFoundError|cannot open (the connection|file)|cannot read file/.test(text))
    return ". A study runs from a copy of its files: write each one's path in full, from the study's folder";
  return "";
}

/** "study.R:12: what went wrong". */
function explain(error: unknown, sources: Sources): string {
  let cause = error;
  while (cause instanceof Error && !(cause instanceof StudyMistake)) cause = cause.cause;
  const message = messageOf(error)
    .replace(/\{ (ols|mean): \{ estimate, se(, truth)? \} \}/, LANGUAGES[sources.language].example)
    .replace("Math.min(", "min(");
  if (!(cause instanceof StudyMistake)) return `${sources.file}: ${message}`;
  return `${cause.place || sources.file}: ${message}${adviceOn(message, sources)}`;
}

function simulationOf(interpreter: Interpreter): Fields {
  let checked = false;
  return {
    prepare(values: object, context: CellContext): InterpretedCell {
      const cell = new InterpretedCell(interpreter, context, values);
      if (context.warn && !checked) cell.checkVaries();
      checked = true;
      return cell;
    },
    replicate: (cell: InterpretedCell, _: unknown, replication: number) => cell.entries(replication),
  };
}

function studyIn(interpreter: Interpreter): Study {
  const definition = { ...(plainOf(interpreter.loaded.definition) as Fields) };
  const unknown = Object.keys(definition).find((field) => !FIELDS.includes(field));
  if (unknown)
    throw new UsageError(
      `a study has no field "${unknown}".${didYouMean(unknown, FIELDS)} It may have ${listed(FIELDS)}`,
    );
  const { name = parse(interpreter.sources.file).name, title, prepare, replicate, statistic } = definition;
  if (replicate !== FUNCTION && statistic !== FUNCTION)
    throw new UsageError("a study needs a function called replicate, or for a bootstrap, one called statistic");
  if (prepare !== undefined && prepare !== FUNCTION) throw new UsageError("prepare must be a function");
  const bootstrap = statistic === FUNCTION ? new InterpretedBootstrap(interpreter, definition) : undefined;
  const study = studyFrom({
    name,
    title,
    parameters: declarationsOf(definition.parameters),
    ...(replicate === FUNCTION && simulationOf(interpreter)),
    bootstrap: bootstrap?.shortForm,
  });
  return { ...study, bootstrap: study.bootstrap && bootstrap?.around(study.bootstrap) };
}

/** Starts the study's interpreter, unless this thread has it already. It is refused in another environment than `wanted`. */
export function loadInterpretedStudy(bundle: string, wanted?: Environment): { study: Study; environment: Environment } {
  const sources = JSON.parse(bundle) as Sources;
  try {
    const interpreter = interpreterFor(bundle, sources, wanted);
    const study = guardStudy(studyIn(interpreter), { explain: (error) => explain(error, sources) });
    return { study, environment: interpreter.environment };
  } catch (error) {
    kept.delete(bundle);
    if (error instanceof InputError) throw error;
    throw new (error instanceof RunError ? RunError : InputError)(explain(error, sources));
  }
}
