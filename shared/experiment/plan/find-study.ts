import { isAbsolute, join } from "node:path";
import { InputError } from "../../errors.js";
import { environmentIn, languageOf } from "../../languages/environment.js";
import type { Work } from "../../messages.js";
import type { Environment, Provenance } from "../../result.js";
import type { Paper, Study } from "../../study/study.js";
import { BUILT_IN_STUDIES } from "../../studies/registry.js";
import { shellQuoted, unknownName } from "../../wording.js";
import { type Blobs, blobText } from "./blobs.js";
import { type ExperimentSpec, type Origin, placed } from "../spec/spec.js";

/** A study as the client finds it. */
export interface FoundStudy {
  study: Study;
  /** A custom study's code, which travels to the workers by hash. */
  bundle?: string;
  /** A custom study's own source files. */
  files?: Provenance["files"];
  warnings?: string[];
  /** Of a study in R or Python, as this machine has it. */
  environment?: Environment;
}

export function isStudyPath(name: string): boolean {
  return /\.[cm]?[jt]s$/i.test(name) || languageOf(name) !== undefined;
}

async function builtInStudy(name: string, origin?: Origin): Promise<Study> {
  const builtIn = BUILT_IN_STUDIES.find((entry) => entry.name === name);
  if (builtIn) return (await builtIn.load()).default;
  const known = BUILT_IN_STUDIES.map((entry) => entry.name);
  const ofPaper = BUILT_IN_STUDIES.find(({ paper }) => paper === name.split("/")[0]);
  if (ofPaper)
    throw new InputError(placed(origin, `${name} is from a paper, whose study is ${ofPaper.name}. Name that.`));
  if (/\.(csv|tsv|txt|xlsx?|dta|parquet|zip|gz)$/i.test(name)) {
    throw new InputError(
      placed(origin, `${name} is data, not a study. Name one of ${known.join(", ")}, and give the file to a flag, `) +
        `as in: mcgrid estimate ${known[0]} --returns ${shellQuoted(name)} --factors FILE`,
    );
  }
  const { message } = unknownName("study", name, known, origin?.place);
  throw new InputError(`${message} Or give the path of a custom study, which ends in .ts, .js, .py or .R.`);
}

async function customStudy(code: string): Promise<Study> {
  return (await import("../../study/loading/load-study.js")).loadStudy(code);
}

/** Without `wanted`, it runs in whatever environment this machine has. */
export async function interpretedStudy(code: string, wanted?: Environment): Promise<FoundStudy> {
  return (await import("../../languages/interpreted-study.js")).loadInterpretedStudy(code, wanted);
}

/** A built-in study by its name, or a custom one by its path, which is relative to the origin's folder. */
export async function findStudy(name: string, origin?: Origin): Promise<FoundStudy> {
  if (!isStudyPath(name)) return { study: await builtInStudy(name, origin) };
  const path = isAbsolute(name) ? name : join(origin?.folder ?? "", name);
  const language = languageOf(path);
  if (language) {
    const { code, files, warnings } = (await import("../../languages/gather-files.js")).gatherFiles(path, language);
    return { ...(await interpretedStudy(code)), bundle: code, files, warnings };
  }
  const { bundleStudy } = await import("../../study/loading/bundle-study.js");
  const { code, files, warnings } = await bundleStudy(path);
  return { study: await customStudy(code), bundle: code, files, warnings };
}

/** The study that some work names, on a worker. Never a path: a server opens no file that an experiment names. */
export async function studyOf(work: Work, blobs: Blobs): Promise<Study> {
  if (work.environment)
    return (await interpretedStudy(blobText(blobs, work.bundle), environmentIn(work.environment))).study;
  return work.bundle === "" ? builtInStudy(work.study) : customStudy(blobText(blobs, work.bundle));
}

export async function findPaper(name: string): Promise<{ study: Study; paper: Paper }> {
  const builtIn = BUILT_IN_STUDIES.find(({ paper }) => paper === name);
  const papers = BUILT_IN_STUDIES.map(({ paper }) => paper);
  if (!builtIn) throw unknownName("paper", name, papers);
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
  if (found === undefined) {
    const tables = Object.keys(paper.presets).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
    throw new InputError(
      `${table ? `unknown preset "${name}"` : `${paperName} is a paper`}. ` +
        `Name one of its tables (${tables.join(", ")}), as in ${paperName}/${tables[0]}.`,
    );
  }
  const preset = paper.presets[found];
  return { ...preset, study: study.name, title: `${paper.citation}, Table ${found}: ${preset.title}` };
}
