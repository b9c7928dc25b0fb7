// Finds the files that a study in R or Python uses, and the packages that it names, by reading its source. Only a client
// does this. The study then runs from a copy of those files everywhere, so one that is missed here is noticed at once.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, posix } from "node:path";
import { InputError, messageOf } from "../errors.js";
import { type Bundle, realFile, sourceFile } from "../study/loading/study-file.js";
import { type LanguageName, languageOf } from "./environment.js";

/** A bundle's code is this, as JSON. */
export interface Sources {
  language: LanguageName;
  file: string;
  /** In base 64, by their paths from the study's folder. */
  files: Record<string, string>;
  /** Those that the source names, even where it seldom runs. Some may be the language's own, or not installed. */
  packages: string[];
}

const STRING = String.raw`"((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)'`;
const COMMENT_OR_STRING = new RegExp(String.raw`#.*|"""[^]*?"""|'''[^]*?'''|${STRING}`, "g");
const PYTHON_MAIN_BLOCK = /^if __name__ *== *.__main__.:.*(\n([ \t].*)?$)*/gm;
const PYTHON_IMPORT = /(?:^|[;:])[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|(?:\\\n|[^\n;])+)/gm;
const R_PACKAGE = /\b(?:library|require|requireNamespace|loadNamespace)\(\s*["']?([\w.]+)|([\w.]+)::/g;
/** A file that the study writes must stay out of its hash, or no run could be resumed. */
const WRITES =
  /\b(write[\w.]*|save\w*|sink|cat|dump|dput|to_\w+|pdf|png|file\.create|touch)\(|,\s*(\w+\s*=\s*)?["'][wax][bt+]*["']\s*[,)]/;
/** The file of a parameter travels as data. */
const TABLE_DEFAULT = new RegExp(String.raw`(?:\blist\(\s*table\s*=|\{\s*["']table["']\s*:)[ \t]*(?:${STRING})`, "g");
const READS = /\b(source|read[\w.]*|load\w*)\(/;

/** Keeps the line breaks, and so the numbers of the lines. */
function blanked(text: string): string {
  return text.replace(/./g, "");
}

/** Every module that an import may mean: `from a import b` may load a.b. */
function importsIn(code: string): string[] {
  return [...code.matchAll(PYTHON_IMPORT)].flatMap(([, from, list]) => {
    const names = list.split(",").flatMap((item) => /[\w.]+/.exec(item)?.[0] ?? []);
    return from ? [from, ...names.map((name) => `${from}${from.endsWith(".") ? "" : "."}${name}`)] : names;
  });
}

class Gatherer {
  readonly files = new Map<string, Buffer>();
  readonly packages = new Set<string>();
  readonly warnings: string[] = [];
  /** The study's own folder, and those that its strings name. */
  private readonly folders = new Set(["."]);

  constructor(
    private readonly root: string,
    private readonly language: LanguageName,
  ) {}

  /** Follows links, and is undefined for text that is no path. */
  private kindOf(path: string): "file" | "folder" | undefined {
    try {
      const status = statSync(isAbsolute(path) ? path : join(this.root, path), { throwIfNoEntry: false });
      return status?.isFile() ? "file" : status?.isDirectory() ? "folder" : undefined;
    } catch {
      return undefined;
    }
  }

  add(path: string): void {
    if (this.files.has(path) || this.kindOf(path) !== "file") return;
    try {
      this.files.set(path, readFileSync(join(this.root, path)));
    } catch (error) {
      throw new InputError(`Cannot read ${path}, which the study names (${messageOf(error)}).`);
    }
    if (languageOf(path) !== this.language) return;
    const code = String(this.files.get(path))
      .replace(/^\uFEFF|\r/g, "")
      .replace(COMMENT_OR_STRING, (found) => (/^(#|"""|''')/.test(found) ? blanked(found) : found))
      .replace(PYTHON_MAIN_BLOCK, blanked)
      .replace(TABLE_DEFAULT, blanked);
    const strings = this.addNamed(path, code);
    if (this.language === "R") for (const [, ...names] of code.matchAll(R_PACKAGE)) this.packages.add(names.join(""));
    else for (const module of importsIn(code)) if (!this.addModule(path, module)) this.packages.add(module);
    if (code.includes("import_module")) for (const text of strings) this.addModule(path, text);
  }

  /** Adds each file that a string names, from any of the folders, and the code in each folder that one names. */
  private addNamed(path: string, code: string): string[] {
    const strings = code.split("\n").flatMap((line, index) => {
      if (WRITES.test(line) && !READS.test(line)) return [];
      const texts = [...line.matchAll(new RegExp(STRING, "g"))].map(([quoted]) => quoted.slice(1, -1));
      for (const text of texts.filter((it) => isAbsolute(it) && this.kindOf(it) === "file")) {
        this.warnings.push(
          `Warning: ${path}:${index + 1} names ${text}, which is outside the study's hash. If it changes, a resumed ` +
            "run mixes old and new results, and other machines may not have it. Give its path from the study's folder.",
        );
      }
      return texts.filter((text) => text !== "" && !isAbsolute(text));
    });
    const folders = new Set([...this.folders, posix.dirname(path)]);
    for (const text of strings) {
      for (const found of [...folders].map((folder) => posix.join(folder, text).replace(/\/$/, ""))) {
        if (this.kindOf(found) !== "folder") this.add(found);
        else if (!folders.has(found)) {
          folders.add(found);
          this.folders.add(found);
          // The study's folder and those above it hold other studies too.
          if (/^[./]*$/.test(found)) continue;
          for (const name of readdirSync(join(this.root, found)).sort())
            if (languageOf(name) === this.language) this.add(posix.join(found, name));
        }
      }
    }
    return strings;
  }

  /** Adds a Python module and the packages above it, if it is the study's own. */
  private addModule(importer: string, module: string): boolean {
    const dots = /^\.*/.exec(module)?.[0].length ?? 0;
    const parts = module.slice(dots).split(".");
    let isOwn = dots > 0;
    for (let path of dots > 0 ? [posix.join(importer, "../".repeat(dots))] : [...this.folders]) {
      for (const part of parts) {
        path = posix.join(path, part);
        for (const file of [`${path}.py`, `${path}/__init__.py`]) {
          this.add(posix.normalize(file));
          isOwn ||= this.files.has(file);
        }
      }
    }
    return isOwn;
  }
}

export function gatherFiles(path: string, language: LanguageName): Bundle {
  const main = realFile(path);
  const gatherer = new Gatherer(dirname(main), language);
  gatherer.add(basename(main));
  const files = [...gatherer.files];
  const sources: Sources = {
    language,
    file: basename(main),
    files: Object.fromEntries(files.map(([name, content]) => [name, content.toString("base64")])),
    // A script may hand itself to mcgrid, which no worker needs.
    packages: [...gatherer.packages].filter((name) => !/^mcgrid\b/.test(name)).sort(),
  };
  return {
    code: JSON.stringify(sources),
    files: files.map(([name, content]) => sourceFile(path, name, content)),
    warnings: gatherer.warnings,
  };
}
