// ESLint rules for the direction of imports. The usual plugins pass over imports of types, which tie files together too.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import ts from "typescript";

const ROOT = dirname(import.meta.dirname);
const nameOf = (path) => relative(ROOT, path).replaceAll(sep, "/");

/** The project's own files that a file imports, each with the offset of its import. */
function importsIn(path, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName, pos }) => ({ target: join(dirname(path), fileName.replace(/\.js$/, ".ts")), offset: pos }))
    .filter(({ target }) => target.endsWith(".ts") && existsSync(target));
}

const targetsByFile = new Map();

/** The chain of imports that leads from one file to another, if there is one. */
function chain(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  if (!targetsByFile.has(from)) targetsByFile.set(from, importsIn(from, readFileSync(from, "utf8")));
  for (const { target } of targetsByFile.get(from)) {
    const rest = chain(target, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

/** `fault` says what is wrong with an import, if anything. */
function ruleFor(fault) {
  return {
    meta: { schema: false },
    create: ({ filename, sourceCode, options, report }) => ({
      Program() {
        for (const { target, offset } of importsIn(filename, sourceCode.text)) {
          const message = fault(filename, target, ...options);
          if (message) report({ loc: sourceCode.getLocFromIndex(offset), message });
        }
      },
    }),
  };
}

export const rules = {
  "no-circle": ruleFor((file, target) => {
    const circle = chain(target, file);
    return circle && `These imports run in a circle: ${[file, ...circle].map(nameOf).join(" → ")}`;
  }),
  // `layers` lists folders from the top down. A file may import from its own folder, and from those of lower layers.
  "one-way": ruleFor((file, target, layers) => {
    const [from, to] = [file, target].map((path) => layers.flat().find((folder) => nameOf(path).startsWith(folder)));
    const depth = (folder) => layers.findIndex((layer) => layer.includes(folder));
    const allowed = from === undefined || from === to || depth(from) < depth(to);
    return !allowed && `${from} may not import ${nameOf(target)}. See "Folders" in docs/architecture.md.`;
  }),
};
