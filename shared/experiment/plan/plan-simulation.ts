import { dirname, resolve } from "node:path";
import type { Cell } from "../../messages.js";
import { type CellLabel, describeCell, type Provenance } from "../../result.js";
import type { Parameters } from "../../study/parameters.js";
import { listed } from "../../wording.js";
import { addBlob, type Blobs } from "./blobs.js";
import { findPreset, findStudy, isPresetName } from "./find-study.js";
import { expandGrid } from "../spec/grid.js";
import { canonicalJson } from "../identity/hashing.js";
import { assemblePlan, type Plan } from "./plan.js";
import { resolveRepetition } from "../spec/repetition.js";
import { isPath, parameterNamed, withoutDefaults } from "../spec/settings.js";
import { type ExperimentSpec, type LocatedSpec, type Origins, placed, withSetting } from "../spec/spec.js";

export interface PlanOptions {
  /** Receives what the user should see at once, such as the sample that was read. */
  note(text: string): void;
  /** The command line, for the provenance. */
  command?: string;
}

/** If the spec's study is a preset, the spec's own fields are laid over it. */
async function withPreset(spec: ExperimentSpec): Promise<ExperimentSpec> {
  if (!isPresetName(spec.study)) return spec;
  const { parameters = {}, grid = {}, ...fields } = spec;
  const preset = await findPreset(spec.study);
  const given = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
  // Under a precision target the paper's number of replications would be a needless cap.
  let merged: ExperimentSpec = {
    ...preset,
    ...(spec.precision && { replications: undefined }),
    ...given,
    study: preset.study,
  };
  for (const [name, value] of Object.entries(parameters)) merged = withSetting(merged, name, [value]);
  for (const [name, values] of Object.entries(grid)) merged = withSetting(merged, name, values);
  return merged;
}

/** Reads each file that the cells name, once, and puts its content's hash in place of its path. */
class FileSettings {
  readonly blobs: Blobs = new Map();
  readonly files: Provenance["files"] = [];
  private readonly hashes = new Map<string, string>();

  constructor(
    private readonly declared: Parameters,
    private readonly origins: Origins,
    private readonly note: PlanOptions["note"],
    /** Where a file that a parameter names by default is sought. */
    private readonly studyFolder: string,
  ) {}

  async cellOf(label: CellLabel): Promise<Omit<Cell, "twoPasses">> {
    const settings = withoutDefaults(this.declared, label);
    const blobs: string[] = [];
    for (const name of Object.keys({ ...this.declared, ...label })) {
      const parameter = this.declared[name] ?? parameterNamed(this.declared, name);
      const value = label[name] ?? parameter.default;
      if (!isPath(parameter, value)) continue;
      const blob = await this.hashOf(
        name,
        value,
        name in label ? this.origins[`set ${name}`]?.folder : this.studyFolder,
      );
      settings[name] = { blob };
      blobs.push(blob);
    }
    return { label: JSON.stringify(label), settings: canonicalJson(settings), blobs };
  }

  private async hashOf(name: string, path: string, folder?: string): Promise<string> {
    const key = JSON.stringify([name, path, folder]);
    const known = this.hashes.get(key);
    if (known) return known;
    const { openDataSource } = await import("../../data/open.js");
    const source = openDataSource({}, { note: this.note, folder });
    const hash = addBlob(this.blobs, JSON.stringify(await parameterNamed(this.declared, name).read?.(path, source)));
    this.files.push(...source.files);
    this.hashes.set(key, hash);
    return hash;
  }
}

/** What a table shows for a parameter in the cells that leave it unset. A default that follows from others has none. */
function occasionalDefaults(declared: Parameters, labels: readonly CellLabel[]): CellLabel | undefined {
  const defaults = [...new Set(labels.flatMap((label) => Object.keys(label)))]
    .filter((name) => labels.some((label) => !Object.hasOwn(label, name)))
    .map((name) => [name, parameterNamed(declared, name).default])
    .filter(([, value]) => ["string", "number", "boolean"].includes(typeof value));
  return defaults.length > 0 ? Object.fromEntries(defaults) : undefined;
}

export async function planSimulation(
  { spec: given, origins }: LocatedSpec,
  { note, command }: PlanOptions,
): Promise<Plan> {
  const spec = await withPreset(given);
  const found = await findStudy(spec.study, origins.study);
  const { study } = found;
  const repetition = resolveRepetition(spec, "simulation", origins);
  const commonDraws = [...new Set(spec.commonDraws)].sort();
  for (const name of commonDraws) parameterNamed(study.parameters, name, origins.commonDraws);
  const fileSettings = new FileSettings(
    study.parameters,
    origins,
    note,
    dirname(resolve(origins.study?.folder ?? "", spec.study)),
  );
  const notes: string[] = [];
  const labels = expandGrid(study.parameters, spec, origins, (entry) => {
    // An exclusion is not at fault if the user has replaced the values that it was written for.
    if (!given.exclude || Object.keys(entry).some((name) => origins[`set ${name}`]?.place === "--set")) return;
    const problem = `the exclusion of ${describeCell(entry)} matches no cell. Correct its values, or remove it.`;
    notes.push(`Warning: ${placed(origins.exclude, problem)}`);
  });
  for (const text of notes) note(text);
  if (commonDraws.length > 0)
    notes.push(`Cells that differ only in ${listed(commonDraws)} share their draws, so their errors are correlated.`);
  const cells = [];
  for (const label of labels) cells.push(await fileSettings.cellOf(label));

  const { parameters, grid, exclude } = spec;
  const { seed, replications, generator, exactQuantiles } = repetition;
  const resolved = {
    study: spec.study,
    seed,
    replications,
    parameters,
    cells: spec.cells,
    grid,
    exclude,
    "common-draws": spec.commonDraws,
    methods: spec.methods,
    generator,
    precision: spec.precision,
    "exact-quantiles": exactQuantiles,
  };
  const description = {
    title: spec.title ?? study.title ?? study.name,
    view: spec.view ?? study.view ?? {},
    notes,
    spec: resolved,
    defaults: occasionalDefaults(study.parameters, labels),
    files: fileSettings.files,
    command,
  };
  return assemblePlan({ found, repetition, cells, blobs: fileSettings.blobs, commonDraws, description, origins, note });
}
