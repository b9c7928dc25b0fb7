import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import { runTool } from "./run-tool.js";

/** tsc declares every module that the library loads; only those that its exports' types reach are kept. */
export function declareTypes(): void {
  runTool("node_modules/typescript/bin/tsc", ["--project", "tsconfig.types.json"]);
  const reached = new Set(["dist/types/index.d.ts"].map(normalize));
  for (const file of reached) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g))
      reached.add(join(dirname(file), `${path}.d.ts`));
  }
  for (const name of readdirSync("dist/types", { recursive: true, encoding: "utf8" })) {
    if (name.endsWith(".d.ts") && !reached.has(join("dist/types", name))) rmSync(join("dist/types", name));
  }
}
