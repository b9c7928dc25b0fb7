import { writeFile } from "node:fs/promises";
import { basename, dirname } from "node:path";
import type { Command } from "commander";
import { codeOf, InputError, messageOf } from "../../shared/errors.js";
import { isStudyPath } from "../../shared/experiment/plan/find-study.js";
import { makeFolder } from "../../shared/make-folder.js";
import { shellQuoted } from "../../shared/wording.js";
import { printNote, withExamples } from "../flags/flags.js";
import { templateFor } from "../study-templates.js";

export function register(command: Command): void {
  command.argument("<file>", "the file to write, ending in .ts, .js, .py or .R");
  withExamples(command, "init my-study.ts", "init my-study.R");
  command.action(async (file: string) => {
    if (!isStudyPath(file) || basename(file).startsWith("."))
      throw new InputError(
        `"${file}" is no name for a study's file. End it in .ts, .js, .py or .R, as in my-study.ts.`,
      );
    try {
      makeFolder(dirname(file));
      await writeFile(file, templateFor(file), { flag: "wx" });
    } catch (error) {
      const exists = codeOf(error) === "EEXIST" && (error as NodeJS.ErrnoException).syscall === "open";
      const problem = exists ? `${file} exists, and is left as it is` : `Cannot write ${file} (${messageOf(error)})`;
      throw new InputError(`${problem}. Choose another name.`);
    }
    printNote(`Wrote ${file}. Run it with: mcgrid run ${shellQuoted(file)} --set T=50,100,200`);
  });
}
