import { InputError } from "../errors.js";
import type { Work } from "../messages.js";
import type { Paper, Study } from "../studies/define-study.js";
import { BUILT_IN_STUDIES } from "../studies/registry.js";
import { unknownName } from "../wording.js";
import type { Blobs } from "./blobs.js";
import { type ExperimentSpec, type Origin } from "./spec.js";

/** A study as the client finds it. */
export interface FoundStudy {
  study: Study;
  /** A custom study's code, which travels to the workers by hash. */
  bundle?: string;
}

export async function findStudy(name: string, origin?: Origin): Promise<FoundStudy> {
  const builtIn = BUILT_IN_STUDIES.find((entry) => entry.name === name);
  if (!builtIn)
    throw unknownName(
      "study",
      name,
      BUILT_IN_STUDIES.map((entry) => entry.name),
      origin?.place,
    );
  return { study: (await builtIn.load()).default };
}

/** The study that some work names, on a worker. Never a path: a server opens no file that an experiment names. */
export async function studyOf(work: Work, blobs: Blobs): Promise<Study> {
  if (blobs.has(work.bundle)) throw new InputError("This worker cannot run custom studies.");
  return (await findStudy(work.study)).study;
}

export async function findPaper(name: string): Promise<{ study: Study; paper: Paper }> {
  const builtIn = BUILT_IN_STUDIES.find(({ paper }) => paper === name);
  if (!builtIn)
    throw unknownName(
      "paper",
      name,
      BUILT_IN_STUDIES.map(({ paper }) => paper),
    );
  const study = (await builtIn.load()).default;
  if (!study.paper) throw new InputError(`${study.name} has no presets.`);
  return { study, paper: study.paper };
}

/** "shanken-zhou/1", or a paper without a table; no path looks like this, since a path has an extension. */
export function isPresetName(name: string): boolean {
  return /^[\w-]+\/\w*$/.test(name) || BUILT_IN_STUDIES.some(({ paper }) => paper === name);
}

export async function findPreset(name: string): Promise<ExperimentSpec> {
  const [paperName, table = ""] = name.split("/");
  const { study, paper } = await findPaper(paperName);
  const found = Object.keys(paper.presets).find((key) => key.toLowerCase() === table.toLowerCase());
  if (found === undefined)
    throw unknownName(
      "preset",
      name,
      Object.keys(paper.presets).map((key) => `${paperName}/${key}`),
    );
  const preset = paper.presets[found];
  return { ...preset, study: study.name, title: `${paper.citation}, Table ${found}: ${preset.title}` };
}
