// Reads an experiment from YAML or JSON (which is YAML too), remembering the line of each field.
import { dirname } from "node:path";
import { isNode, LineCounter, parseDocument, isMap, isScalar, type YAMLError } from "yaml";
import type { z } from "zod";
import { decodeText, readBytes } from "../../data/files/read-text.js";
import { InputError } from "../../errors.js";
import { camelCase, unknownName } from "../../wording.js";
import { experimentSchema, mainIssue, viewSchema } from "./spec-schema.js";
import type { ExperimentSpec, LocatedSpec, Origins } from "./spec.js";

type Path = readonly PropertyKey[];

function refusal(issue: z.core.$ZodIssue, placeOf: (path: Path) => string): InputError {
  if (issue.code === "unrecognized_keys") {
    const known = Object.keys((issue.path.length === 0 ? experimentSchema : viewSchema).shape).filter(
      (key) => key !== "$schema",
    );
    return unknownName("field", issue.keys[0], known, placeOf([...issue.path, issue.keys[0]]));
  }
  const field = issue.path.join(".") || "the file";
  const value = issue.input;
  const found =
    value === undefined ? "is missing" : value === null ? "is empty" : `is ${JSON.stringify(value).slice(0, 60)}`;
  const remedy =
    issue.path[0] === "parameters" && issue.path.length > 1 && Array.isArray(value) ? " Put a list under grid." : "";
  return new InputError(`${placeOf(issue.path)}: ${field} ${found}; it must be ${issue.message}.${remedy}`);
}

/** Evens out what YAML would trip over: old line ends, and the no-break spaces with which web pages indent. */
async function readYamlText(path: string, note: (text: string) => void): Promise<string> {
  const { text, codePage } = decodeText(await readBytes(path), path);
  if (codePage) note(`${path} is not Unicode, and is read as ${codePage}. If names look wrong, save it as UTF-8.`);
  return text
    .replace(/\r\r?\n|\r/g, "\n")
    .replace(/^[ \u00a0-]*(?:[\w-]+\u00a0?:\u00a0?)?/gm, (start) => start.replaceAll("\u00a0", " "));
}

function describeSyntaxError({ code, message }: YAMLError): string {
  if (code === "MULTIPLE_DOCS")
    return "a second experiment begins here. Delete the ---, or give each a file of its own.";
  const remedy = code === "BLOCK_AS_IMPLICIT_KEY" ? " Put text that holds a colon in quotation marks." : "";
  return `${message}. The file must be valid YAML or JSON.${remedy}`;
}

export async function readSpecFile(path: string, note: (text: string) => void): Promise<LocatedSpec> {
  const lineCounter = new LineCounter();
  const document = parseDocument(await readYamlText(path, note), { lineCounter, prettyErrors: false });
  const placeAt = (offset: number): string => `${path}:${lineCounter.linePos(offset).line}`;
  const [syntaxError] = document.errors;
  if (syntaxError) throw new InputError(`${placeAt(syntaxError.pos[0])}: ${describeSyntaxError(syntaxError)}`);

  function placeOf(fieldPath: Path): string {
    if (fieldPath.length === 0) return path;
    const parent = document.getIn(fieldPath.slice(0, -1), true);
    const node = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && key.value === fieldPath.at(-1))?.key
      : document.getIn(fieldPath, true);
    return isNode(node) && node.range ? placeAt(node.range[0]) : placeOf(fieldPath.slice(0, -1));
  }

  let content: unknown;
  try {
    content = document.toJS();
  } catch (error) {
    throw new InputError(`${path}: ${(error as Error).message}. Write the values out instead of using aliases.`);
  }
  const parsed = experimentSchema.safeParse(content, { reportInput: true });
  if (!parsed.success) throw refusal(mainIssue(parsed.error), placeOf);

  const { "exact-quantiles": exactQuantiles, "common-draws": commonDraws, grid = {}, ...fields } = parsed.data;
  const axes = Object.fromEntries(Object.entries(grid).map(([name, values]) => [name, [values].flat()]));
  // A long numeric seed keeps the digits that were written.
  const seedNode = document.get("seed", true);
  const seed = isScalar(seedNode) ? seedNode.source : fields.seed;
  const spec: ExperimentSpec = { ...fields, seed, grid: axes, exactQuantiles, commonDraws };

  const origins: Origins = {};
  const locate = (key: string, ...fieldPath: PropertyKey[]): void => {
    origins[key] = { place: placeOf(fieldPath), folder: dirname(path) };
  };
  for (const field of Object.keys(parsed.data)) locate(camelCase(field), field);
  for (const name of Object.keys(spec.parameters ?? {})) locate(`set ${name}`, "parameters", name);
  spec.cells?.forEach((cell) => Object.keys(cell).forEach((name) => locate(`set ${name}`, "cells")));
  for (const name of Object.keys(axes)) locate(`set ${name}`, "grid", name);
  return { spec, origins };
}
