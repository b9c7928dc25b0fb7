// What `mcgrid studies` prints.
import { DATA_COMMANDS } from "../../shared/data/flags.js";
import { expandGrid } from "../../shared/experiment/spec/grid.js";
import { largest } from "../../shared/lists.js";
import type { Study } from "../../shared/study/study.js";
import type { Parameter, Parameters } from "../../shared/study/parameters.js";
import { BUILT_IN_STUDIES } from "../../shared/studies/registry.js";
import { counted, withCommas } from "../../shared/wording.js";
import { methodLabel, OURS_LABEL } from "../report/tables/pivot.js";
import { padded, visible, widthOf, wrapped } from "../report/plain-text.js";

const MAX_TERM_WIDTH = 26;

type Definition = [term: string, meaning: string];

/** Terms on the left, and their meanings wrapped on the right. */
function definitions(heading: string, items: readonly Definition[], width: number): string[] {
  if (items.length === 0) return [];
  const widest = largest(items, ([term]) => widthOf(term));
  const indent = 4 + Math.min(MAX_TERM_WIDTH, widest);
  const lines = items.flatMap(([term, meaning]) => {
    const label = `  ${visible(term)}  `;
    const text = wrapped(meaning, width - indent);
    const first = widthOf(label) > indent ? label : padded(label, indent) + text.shift();
    return [first, ...text.map((line) => " ".repeat(indent) + line)].map((line) => line.trimEnd());
  });
  return ["", ...wrapped(heading, width), ...lines];
}

function meaningOf(
  { description, allowed, default: value, derivedDefault, optional }: Parameter,
  name: string,
): string {
  const fallback = derivedDefault?.text ?? value;
  const need =
    fallback !== undefined ? `default: ${fallback}` : optional || name.endsWith("*") ? "optional" : "required";
  return `${description} (${allowed}; ${need})`.trim();
}

function flagsOf(options: Parameters): Definition[] {
  return Object.entries(options).map(([name, option]) => [
    `--${name}`,
    option.isSwitch ? option.description : meaningOf(option, name),
  ]);
}

function presetsOf({ name, paper, parameters }: Study): Definition[] {
  const prefix = BUILT_IN_STUDIES.find((entry) => entry.name === name)?.paper;
  if (!paper || !prefix) return [];
  return Object.entries(paper.presets)
    .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))
    .map(([table, preset]) => [
      `${prefix}/${table}`,
      `${preset.title} (${counted(expandGrid(parameters, preset, {}).length, "cell")} × ${withCommas(preset.replications)})`,
    ]);
}

function methodsOf({ glossary = {}, ours = [] }: Study, names: readonly string[]): Definition[] {
  const labelled = (list: readonly string[]): string => list.map((name) => methodLabel(name, ours)).join(", ");
  const entries = Object.entries(glossary).map(([term, meaning]): Definition => {
    const isOurs = term.split(", ").every((name) => ours.includes(name));
    return isOurs ? [term, `${OURS_LABEL} ${meaning}`] : [labelled(term.split(", ")), meaning];
  });
  if (names.length > 0) entries.push(["in the default cell", labelled(names)]);
  if (ours.length > 0) entries.push([OURS_LABEL, `mcgrid's own, not the paper's: ${ours.join(", ")}`]);
  return entries;
}

export function overviewLines(studies: readonly Study[], width: number): string[] {
  const sections = studies.flatMap((study) => {
    const commands = ["run", ...DATA_COMMANDS.filter((command) => study[command])].join(", ");
    return definitions(`${study.name}: ${study.title}`, [["commands", commands], ...presetsOf(study)], width);
  });
  return [...sections.slice(1), "", ...wrapped("For a study's parameters and methods: mcgrid studies STUDY", width)];
}

/** `called` is the study's name or path; `methods` are those of its default cell. */
export function studyLines(study: Study, called: string, methods: readonly string[], width: number): string[] {
  const parameters = Object.entries(study.parameters).map(([name, parameter]): Definition => [
    name,
    meaningOf(parameter, name),
  ]);
  const commands = DATA_COMMANDS.flatMap((name) => {
    const command = study[name];
    if (!command) return [];
    const data: Definition[] =
      command.input === "returns"
        ? [["--returns, --factors", `the data; mcgrid ${name} ${called} --help has all its flags`]]
        : [];
    const lines = definitions(`mcgrid ${name} ${called}`, [...data, ...flagsOf(command.options)], width);
    return command.example ? [...lines, `  Example: mcgrid ${name} ${called} ${visible(command.example)}`] : lines;
  });
  return [
    ...wrapped([study.name, study.title].filter(Boolean).join(": "), width),
    ...definitions("Parameters, for --set NAME=VALUE", parameters, width),
    ...definitions("Methods", methodsOf(study, methods), width),
    ...definitions("Presets, for mcgrid run (cells × replications)", presetsOf(study), width),
    ...commands,
  ];
}
