// Evaluates a bundled study. It is trusted code: this shares our modules with it, and is no sandbox.
import { Console } from "node:console";
import { writeSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { Writable } from "node:stream";
import { compileFunction } from "node:vm";
import { InputError } from "../../errors.js";
import * as toolbox from "../../toolbox/index.js";
import { checkMembers } from "../../toolbox/members.js";
import type { Study } from "../study.js";
import { studyFrom } from "../short-form/study-from.js";
import { guardStudy } from "./guard-study.js";
import { blameStrayErrorsOn } from "./stray-errors.js";
import { SCRIPT_NAME, StudySource } from "./study-source.js";

/** The study's matrices must be in the engine's arena, so it gets this very instance of the product. */
function requireForStudy(name: string): unknown {
  if (name === "mcgrid") return toolbox;
  if (name === "ml-matrix" || isBuiltin(name)) return createRequire(import.meta.url)(name);
  throw new Error(`cannot load "${name}" while the study runs. Import it by a fixed name, so that it is bundled.`);
}

/** Standard output is kept for results. Writing directly keeps the lines of a busy thread, which flushes no stream. */
const studyConsole = new Console(
  new Writable({
    write(chunk: Buffer, _encoding, done) {
      try {
        writeSync(2, chunk);
      } catch {
        // A full or closed pipe loses the line, and not the replication.
      }
      done();
    },
  }),
);

/** Matrices that the study makes at its top level stay in the arena, until the caller releases them. */
export function loadStudy(code: string): Study {
  checkMembers();
  const source = new StudySource(code);
  blameStrayErrorsOn(source);
  const module: { exports: { default?: unknown } | undefined } = { exports: {} };
  try {
    // `console` comes from an enclosing scope, where it cannot clash with a variable of the study's.
    const script = compileFunction(`return function (module, exports, require) {${code}\n}`, ["console"], {
      filename: SCRIPT_NAME,
    }) as (console: Console) => (...commonJs: unknown[]) => void;
    script(studyConsole)(module, module.exports, requireForStudy);
    const exported = module.exports?.default ?? module.exports;
    if (typeof exported !== "object" || !("name" in exported))
      throw new Error("it exports no study. End it with: export default defineStudy({ name: ... })");
    return guardStudy(studyFrom(exported), source);
  } catch (error) {
    throw new InputError(source.explain(error));
  }
}
