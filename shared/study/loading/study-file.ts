// A custom study's file, in any language, and the bundle that is made of it.
import { hash } from "node:crypto";
import { realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { codeOf, InputError, messageOf } from "../../errors.js";
import type { Provenance } from "../../result.js";
import { shellQuoted } from "../../wording.js";

export interface Bundle {
  /** It is the same from any working directory, and if the study's folder moves. */
  code: string;
  files: Provenance["files"];
  warnings: string[];
}

export function realFile(path: string): string {
  try {
    if (statSync(path).isFile()) return realpathSync(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT") throw new InputError(`Cannot read ${path} (${messageOf(error)}).`);
  }
  throw new InputError(
    `There is no file ${path}. Check the path, or start a study with: mcgrid init ${shellQuoted(path)}`,
  );
}

/** `name` is the file's path from the folder of the study. */
export function sourceFile(studyPath: string, name: string, content: Buffer): Bundle["files"][number] {
  return { path: join(dirname(studyPath), name), sha256: hash("sha256", content) };
}
