import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type BuildOptions } from "esbuild";
import manifest from "../package.json" with { type: "json" };
import { inLayers } from "./layers.js";

const OPTIONS = {
  entryPoints: {
    mcgrid: "cli/main.ts",
    // For the tests, which run most commands without starting a process.
    program: "cli/program.ts",
    thread: "worker/threads/thread.ts",
    index: "index.ts",
    "languages/relay": "shared/languages/process/relay.ts",
  },
  outdir: "dist",
  bundle: true,
  // Each dynamic import becomes a file of its own, so a command loads only what it uses.
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  metafile: true,
  // Less to parse at every start. Names stay, for stack traces and profiles.
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: "none",
  loader: { ".csv": "text", ".ttf": "binary" },
  // What is not listed under dependencies (stdlib, with its hundreds of packages) is bundled.
  external: Object.keys(manifest.dependencies),
  // The bundled CommonJS packages call require() for Node's own modules.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
} satisfies BuildOptions;

/** What every thread loads, and what a local run adds to it. */
const LAYERS = [
  ["worker/threads/thread-tasks.ts", "shared/toolbox/index.ts"],
  ["cli/commands/run.ts", "client/local/run-locally.ts"],
];

export async function bundle(): Promise<void> {
  rmSync("dist", { recursive: true, force: true });
  const { metafile: imports } = await build({ ...OPTIONS, write: false });
  const { metafile } = await build({ ...OPTIONS, plugins: [inLayers(LAYERS, imports)] });
  for (const bridge of ["bridge.py", "bridge.R"])
    copyFileSync(join("shared/languages/process", bridge), join("dist/languages", bridge));
  chmodSync(manifest.bin.mcgrid, 0o755);
  writeFileSync("dist/third-party-licences.txt", licencesOf(Object.keys(metafile.inputs)));
}

/** The licence and notice texts of the packages that these files belong to, each text once. */
function licencesOf(files: string[]): string {
  const packages = new Set(files.flatMap((file) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  const packagesByText = new Map<string, string[]>();
  for (const folder of packages) {
    const texts = readdirSync(folder)
      .filter((name) => /^(licen[cs]e|notice)/i.test(name))
      .map((name) => readFileSync(join(folder, name), "utf8"));
    const text =
      texts.join("\n") || `Licence: ${JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).license}`;
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), folder.replace(/.*node_modules\//, "")]);
  }
  return [...packagesByText].map(([text, names]) => `Bundled in mcgrid: ${names.join(", ")}\n\n${text}`).join("\n\n");
}
