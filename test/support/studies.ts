import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { planSimulation } from "../../shared/experiment/plan/plan-simulation.js";
import type { ExperimentSpec } from "../../shared/experiment/spec/spec.js";
import { scratchFolder } from "./cli.js";

/** A scratch folder with these files, and no node_modules. */
export function folderWith(files: Record<string, string>) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** A study's file, in which `fields` begin on line 3. */
export function studyWith(fields: string, prelude = "") {
  return `import { defineStudy, Matrix, ols, parameter, EstimationFailure } from "mcgrid"; ${prelude}
export default defineStudy({ name: "mine",
${fields}
});`;
}

export async function planOf(source: string, spec: Partial<ExperimentSpec> = {}) {
  const study = join(folderWith({ "mine.ts": source }), "mine.ts");
  const notes: string[] = [];
  const plan = await planSimulation({ spec: { study, ...spec }, origins: {} }, { note: (text) => notes.push(text) });
  return { ...plan, notes };
}
