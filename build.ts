// Compiles the kernels and the protos into generated/ folders, then bundles the product into dist/.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, normalize } from "node:path";
import { build } from "esbuild";
import { z } from "zod";
import manifest from "./package.json" with { type: "json" };
import { experimentSchema } from "./shared/experiment/spec-schema.js";

const require = createRequire(import.meta.url);

function runTool(script: string, args: string[]): void {
  execFileSync(process.execPath, [script, ...args], { stdio: "inherit" });
}

/** Calls `generate` unless `target` was made from these very sources, tools and options. */
function generateIfStale(sourceFolder: string, target: string, generate: (sources: string[]) => void): void {
  const sources = readdirSync(sourceFolder).map((name) => join(sourceFolder, name));
  const hash = createHash("sha256");
  for (const file of [...sources, "build.ts", "package-lock.json"]) hash.update(readFileSync(file));
  const digest = hash.digest("hex");
  const stamp = join(target, "sources.sha256");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  mkdirSync(target, { recursive: true });
  generate(sources);
  writeFileSync(stamp, digest);
}

function compileKernels(): void {
  const [source, target] = ["shared/numerics/kernels/assembly", "shared/numerics/kernels/generated"];
  generateIfStale(source, target, () => {
    const binary = join(target, "kernels.wasm");
    // Warning 112 is about passing vectors to the host, which no kernel does.
    const options = [
      "-O3",
      "--noAssert",
      "--runtime",
      "stub",
      "--enable",
      "simd",
      "--use",
      "abort=",
      "--disableWarning",
      "112",
    ];
    runTool("node_modules/assemblyscript/bin/asc.js", [join(source, "index.ts"), "-o", binary, ...options]);
    const base64 = readFileSync(binary).toString("base64");
    writeFileSync(join(target, "binary.ts"), `export const kernelsBase64: string = "${base64}";\n`);
  });
}

function compileProtos(): void {
  generateIfStale("proto/mcgrid/v1", "shared/generated", (protos) => {
    const unused = ["create", "verify", "convert", "delimited", "typeurl", "service"].map((part) => `--no-${part}`);
    const options = ["--target", "static-module", "--wrap", "esm", "--root", "mcgrid", "--path", "proto", ...unused];
    const typing = ["--dts", "--null-semantics", "--force-number", "--force-message"];
    const pbjs = join(dirname(require.resolve("protobufjs-cli")), "bin/pbjs");
    runTool(pbjs, [...options, ...typing, "--out", "shared/generated/protos.js", ...protos]);
  });
}

async function bundle(): Promise<void> {
  rmSync("dist", { recursive: true, force: true });
  const { metafile } = await build({
    entryPoints: { mcgrid: "cli/main.ts", thread: "worker/thread.ts", index: "index.ts" },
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
    loader: { ".csv": "text" },
    // What is not listed under dependencies (stdlib, with its hundreds of packages) is bundled.
    external: Object.keys(manifest.dependencies),
    // The bundled CommonJS packages call require() for Node's own modules.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
  });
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

/** tsc declares every module that the library loads; only those that its exports' types reach are kept. */
function declareTypes(): void {
  runTool(require.resolve("typescript/bin/tsc"), ["--project", "tsconfig.types.json"]);
  const reached = new Set(["dist/types/index.d.ts"].map(normalize));
  for (const file of reached) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g))
      reached.add(join(dirname(file), `${path}.d.ts`));
  }
  for (const name of readdirSync("dist/types", { recursive: true, encoding: "utf8" })) {
    if (name.endsWith(".d.ts") && !reached.has(join("dist/types", name))) rmSync(join("dist/types", name));
  }
}

compileKernels();
compileProtos();
await bundle();
writeFileSync("dist/experiment.schema.json", JSON.stringify(z.toJSONSchema(experimentSchema), null, 2));
declareTypes();
