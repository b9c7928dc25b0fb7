// Compiles the kernels and the protos into generated/ folders.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { runTool } from "./run-tool.js";

const require = createRequire(import.meta.url);

/** Calls `generate` unless `target` was made from these very sources, tools and options. */
function generateIfStale(sourceFolder: string, target: string, generate: (sources: string[]) => void): void {
  const sources = readdirSync(sourceFolder, { recursive: true, encoding: "utf8" })
    .filter((name) => /\.(ts|proto)$/.test(name))
    .sort()
    .map((name) => join(sourceFolder, name));
  const hash = createHash("sha256");
  for (const file of [...sources, import.meta.filename, "package-lock.json"]) hash.update(readFileSync(file));
  const digest = hash.digest("hex");
  const stamp = join(target, "sources.sha256");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  mkdirSync(target, { recursive: true });
  generate(sources);
  writeFileSync(stamp, digest);
}

export function compileKernels(): void {
  const [source, target] = ["shared/numerics/kernels/assembly", "shared/numerics/kernels/generated"];
  generateIfStale(source, target, () => {
    const binary = join(target, "kernels.wasm");
    // Warning 112 is about passing vectors to the host, which no kernel does.
    const options =
      "-O3 --noAssert --runtime stub --enable simd --use abort= --disableWarning 112 --bindings raw".split(" ");
    runTool("node_modules/assemblyscript/bin/asc.js", [join(source, "index.ts"), "-o", binary, ...options]);
    const base64 = readFileSync(binary).toString("base64");
    writeFileSync(join(target, "binary.ts"), `export const kernelsBase64: string = "${base64}";\n`);
    // asc declares the functions of a wrapper that converts booleans. We call the bare ones, which take 0 or 1.
    const declared = readFileSync(join(target, "kernels.d.ts"), "utf8").replaceAll("boolean", "0 | 1");
    const members = declared.match(/(?<=export function ).*/g)?.join("\n");
    writeFileSync(join(target, "signatures.ts"), `export interface Signatures {\n${members}\n}\n`);
  });
}

export function compileProtos(): void {
  generateIfStale("proto/mcgrid/v1", "shared/generated", (protos) => {
    const unused = ["create", "verify", "convert", "delimited", "typeurl", "service"].map((part) => `--no-${part}`);
    const options = ["--target", "static-module", "--wrap", "esm", "--root", "mcgrid", "--path", "proto", ...unused];
    const typing = ["--dts", "--null-semantics", "--force-number", "--force-message"];
    const pbjs = join(dirname(require.resolve("protobufjs-cli")), "bin/pbjs");
    runTool(pbjs, [...options, ...typing, "--out", "shared/generated/protos.js", ...protos]);
  });
}
