// Turns a study's file, and all that it imports, into one script. Only a client does this.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { build, type BuildFailure, type Message, type Plugin } from "esbuild";
import * as toolbox from "../../toolbox/index.js";
import { InputError } from "../../errors.js";
import { MARKED_GLOBALS, outsideInputWarnings } from "./outside-inputs.js";
import { type Bundle, realFile, sourceFile } from "./study-file.js";

const PRODUCT = "mcgrid";

function standIn(module: string): string {
  const names = Object.keys(module === PRODUCT ? toolbox : createRequire(import.meta.url)(module));
  const exported = (name: string): string =>
    `export ${name === "default" ? name : `const ${name} =`} /* @__PURE__ */ take("${name}");`;
  return [`const take = (name) => require("${module}")[name];`, ...names.map(exported)].join("\n");
}

/** The modules that the product supplies stay out of the bundle. Their names are listed, so a misspelt import is refused. */
const productImports: Plugin = {
  name: PRODUCT,
  setup(bundler) {
    bundler.onResolve({ filter: /^(mcgrid|ml-matrix)$/ }, ({ path, namespace }) =>
      namespace === PRODUCT ? { external: true } : { path, namespace: PRODUCT },
    );
    bundler.onLoad({ filter: /./, namespace: PRODUCT }, ({ path }) => ({ contents: standIn(path) }));
  },
};

function reworded({ text, notes }: Message): string {
  const missing = /^No matching export in "mcgrid:mcgrid" for import "(.*)"$/.exec(text)?.[1];
  if (missing && ["run", "estimate", "bootstrap"].includes(missing))
    return `a study cannot import ${missing}. Call it from another file, with this one's path.`;
  const hint = /^Did you mean to import "(.*)" instead\?$/.exec(notes[0]?.text ?? "")?.[1];
  if (missing) return `mcgrid exports no "${missing}". ${hint ? `Did you mean ${hint}?` : "See docs/toolbox.md."}`;
  if (text.startsWith("Could not resolve")) return `${text}. Check the path, or install the package beside the study.`;
  if (text.startsWith("Top-level await")) return "a study cannot await at its top level. Import data as JSON instead.";
  if (text.startsWith('"import.meta"')) return "import.meta is empty in a study. Import data as JSON instead.";
  return text.replace(`"${PRODUCT}:`, '"');
}

function describe(message: Message, path: string): string {
  const { location } = message;
  const place = location ? `${join(dirname(path), location.file)}:${location.line}:${location.column + 1}` : path;
  return `${place}: ${reworded(message)}`;
}

/** The bundle's code is CommonJS with an inline source map. */
export async function bundleStudy(path: string): Promise<Bundle> {
  const file = realFile(path);
  const folder = dirname(file);
  const { outputFiles, warnings, metafile } = await build({
    absWorkingDir: folder,
    entryPoints: [`./${basename(file)}`],
    outfile: "study-bundle.cjs",
    write: false,
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20.19",
    banner: { js: '"use strict";' },
    define: MARKED_GLOBALS,
    plugins: [productImports],
    loader: { ".csv": "text" },
    sourcemap: "inline",
    sourcesContent: false,
    metafile: true,
    logLevel: "silent",
  }).catch((error: unknown) => {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    const excerpt = first.location?.lineText.trim().slice(0, 160);
    throw new InputError(describe(first, path) + (excerpt ? `\n    ${excerpt}` : ""));
  });
  const code = outputFiles[0].text;
  const ownFiles = Object.keys(metafile.inputs).filter((input) => !/^mcgrid:|^data:|node_modules\//.test(input));
  return {
    code,
    files: ownFiles.map((name) => sourceFile(path, name, readFileSync(join(folder, name)))),
    warnings: [
      ...warnings.map((warning) => `Warning: ${describe(warning, path)}`),
      ...outsideInputWarnings(code, metafile),
    ],
  };
}
