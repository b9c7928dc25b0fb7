// Finds where a bundled study depends on something that its hash does not cover.
import type { Metafile } from "esbuild";
import { StudySource } from "./study-source.js";

const GLOBALS = [
  "fetch",
  "process.env",
  "process.argv",
  "process.stdin",
  "process.getBuiltinModule",
  "process.binding",
];

/** The bundler rewrites each use of these globals so, which tells it from a mention in a comment or a string. */
export const MARKED_GLOBALS = Object.fromEntries(
  ["Math.random", ...GLOBALS].map((name) => [name, `globalThis.${name}`]),
);

const READING_MODULES = /^(node:)?(fs|fs\/promises|child_process|module|https?|http2|net|tls|dgram|sqlite|process)$/;
/** Members of those modules through which nothing comes in. */
const HARMLESS = /^(write|append|mkdir|createWriteStream|rm|unlink|stdout|stderr|exit|hrtime|cpuUsage|memoryUsage)/;

function offsetsOf(pattern: string, code: string): number[] {
  return [...code.matchAll(new RegExp(pattern, "g"))].map(({ index }) => index);
}

/** Where a module is used to read; or where it is loaded, if its uses cannot be told. */
function readsThrough(module: string, code: string): number[] {
  const loads = [
    ...code.matchAll(new RegExp(`(?:var (\\w+) = (?:__toESM\\()?)?(?:require|import)\\("${module}"\\)`, "g")),
  ];
  return loads.flatMap(({ 1: variable, index }) => {
    if (!variable) return index;
    const uses = [
      ...code.matchAll(new RegExp(`(?<!var |["/:])\\b${variable}\\b(?:\\.default|\\.promises)*\\.?(\\w*)`, "g")),
    ];
    return uses.filter(([, member]) => !HARMLESS.test(member)).map((use) => use.index);
  });
}

export function outsideInputWarnings(code: string, { outputs }: Metafile): string[] {
  const source = new StudySource(code);
  const placesOf = (offsets: number[]): string[] => offsets.map((offset) => source.placeOfOffset(offset));
  const usesOf = (global: string): string[] => placesOf(offsetsOf(`globalThis\\.${global}\\b`, code));
  // Packages look at the environment for their own debugging switches.
  const isOwn = (place: string): boolean => !place.includes("node_modules/");
  const modules = new Set(Object.values(outputs).flatMap(({ imports }) => imports.map(({ path }) => path)));
  const inputs = [
    ...[...modules]
      .filter((name) => READING_MODULES.test(name))
      .map((name) => ({ name, places: placesOf(readsThrough(name, code)) })),
    ...GLOBALS.map((name) => ({ name, places: usesOf(name) })),
  ];
  const warnings = inputs.flatMap(({ name, places }) => {
    const place = places.find(isOwn) ?? (name.includes("process") && !name.includes("child") ? undefined : places[0]);
    if (place === undefined) return [];
    return (
      `Warning: ${place} uses ${name}. What a study reads while it runs is outside its hash, so if that changes, a ` +
      "resumed run mixes old and new results, and other machines may not have it. Import a file as JSON or CSV " +
      "instead, and make a setting a parameter."
    );
  });
  const [random] = usesOf("Math.random");
  if (random === undefined) return warnings;
  return [
    ...warnings,
    `Warning: ${random} uses Math.random, which ignores the seed, so these results cannot be reproduced or replayed. ` +
      "Draw from the `random` argument instead.",
  ];
}
