// What users' programs rely on. A snapshot here may gain lines, and never lose one.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type TypeScript from "typescript";
import { expect, test } from "vitest";
import { programFor } from "../../cli/program.js";
import { BUILT_IN_STUDIES } from "../../shared/studies/registry.js";
import { ROOT } from "../support/cli.js";

// An import would first scan its 9 MB for the names that it exports.
const ts: typeof TypeScript = createRequire(import.meta.url)("typescript");

const expectLines = (lines: string[], name: string) =>
  expect(`${lines.join("\n")}\n`).toMatchFileSnapshot(`fixtures/${name}.txt`);
const commandFor = async (...words: string[]) =>
  (await programFor(words)).commands.find((command) => command.name() === words[0])!;
const commandNames = (await programFor([])).commands.map((command) => command.name());

test("the commands and their flags", async () => {
  const lines = [];
  for (const name of commandNames)
    lines.push(
      ...(await commandFor(name)).options.map(({ long, required }) => `${name} ${long}${required ? " VALUE" : ""}`),
    );
  await expectLines(lines.sort(), "flags");
});

test.each(commandNames)("%s --help has an example", async (name) => {
  let help = "";
  (await commandFor(name)).configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  expect(help).toMatch(new RegExp(`Examples?:\\n +mcgrid ${name}`));
});

test("the studies' parameters, defaults, presets and flags", async () => {
  const lines = [];
  for (const { name, paper, load } of BUILT_IN_STUDIES) {
    const study = (await load()).default;
    const declared = {
      run: study.parameters,
      estimate: study.estimate?.options,
      calibrate: study.calibrate?.options,
      bootstrap: study.bootstrap?.options,
    };
    for (const [command, parameters = {}] of Object.entries(declared)) {
      for (const [parameter, { default: value, derivedDefault }] of Object.entries(parameters))
        lines.push(`${command} ${name} ${parameter}=${derivedDefault?.text ?? value ?? ""}`);
    }
    lines.push(...Object.keys(study.paper!.presets).map((table) => `preset ${paper}/${table}`));
  }
  await expectLines(lines.sort(), "studies");
});

test("the fields of an experiment file", async () => {
  await expectLines(
    Object.keys(JSON.parse(readFileSync(join(ROOT, "dist/experiment.schema.json"), "utf8")).properties).sort(),
    "experiment-fields",
  );
});

test("the package's exports with their members, and the result format", async () => {
  const [entry, result] = ["index", "shared/result"].map((name) => join(ROOT, `dist/types/${name}.d.ts`));
  const program = ts.createProgram([entry], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    types: [],
    lib: ["lib.es2023.d.ts"],
  });
  const checker = program.getTypeChecker();
  const exportsOf = (file: string) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);
  const ours = (member: TypeScript.Symbol) =>
    member.declarations?.some(
      (node) =>
        node.getSourceFile().fileName.includes("dist/types") &&
        !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private),
    );
  const membersOf = (symbol: TypeScript.Symbol) => {
    const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return [checker.getDeclaredTypeOfSymbol(target), checker.getTypeOfSymbol(target)]
      .flatMap((type) => type.getProperties())
      .filter(ours);
  };
  await expectLines(
    exportsOf(entry)
      .flatMap((symbol) => [symbol.name, ...membersOf(symbol).map(({ name }) => `${symbol.name}.${name}`)])
      .sort(),
    "exports",
  );
  const fields = exportsOf(result).flatMap((symbol) =>
    membersOf(symbol).map(
      (member) =>
        `${symbol.name}.${member.name}: ${checker.typeToString(checker.getTypeOfSymbol(member), undefined, ts.TypeFormatFlags.NoTruncation)}`,
    ),
  );
  await expectLines(fields.sort(), "result-format");
});
