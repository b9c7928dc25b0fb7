// Checks a definition, which may come from plain JavaScript, and brings each of its forms to the full one.
import { InputError } from "../../errors.js";
import { UsageError } from "../../numerics/failure.js";
import { didYouMean, listed } from "../../wording.js";
import type { Bootstrap, Study } from "../study.js";
import { bootstrapFrom, type ShortBootstrap } from "./bootstrap.js";
import { checkParameterNames, type Declarations, parametersFrom } from "./declarations.js";
import { describeValue, type Fields } from "./outcomes.js";
import { type ShortSimulation, simulationFrom } from "./replicate.js";

type Types<Name extends PropertyKey> = Record<Name, "string" | "function" | "object" | "any">;

const SIMULATION_FIELDS = {
  prepare: "function",
  draw: "function",
  drawNull: "function",
  firstPass: "function",
  methods: "function",
} as const;

const STUDY_FIELDS: Types<keyof Study | "replicate"> = {
  name: "string",
  title: "string",
  parameters: "object",
  replicate: "function",
  ...SIMULATION_FIELDS,
  glossary: "object",
  ours: "object",
  view: "object",
  paper: "object",
  estimate: "object",
  calibrate: "object",
  bootstrap: "object",
};

const SHORT_BOOTSTRAP_FIELDS: Types<keyof ShortBootstrap> = {
  variables: "object",
  options: "object",
  resample: "any",
  statistic: "function",
};

function checkFields(what: string, given: Fields, types: Types<string>): void {
  const known = Object.keys(types);
  for (const [field, value] of Object.entries(given)) {
    if (!known.includes(field))
      throw new UsageError(`${what} has no field "${field}".${didYouMean(field, known)} It may have ${listed(known)}`);
    if (value !== undefined && types[field] !== "any" && (typeof value !== types[field] || value === null))
      throw new UsageError(`${field} must be of type ${types[field]}, not ${describeValue(value)}`);
  }
}

function requireFunctions(what: string, given: unknown, fields: string[]): void {
  const missing = fields.find((field) => typeof (given as Fields)[field] !== "function");
  if (missing) throw new UsageError(`${what} needs a function called ${missing}`);
}

/** Its options may be declared by their defaults too. */
function commandFrom<Command>(what: string, given: unknown, functions: string[]): Command | undefined {
  if (given === undefined) return undefined;
  requireFunctions(what, given, functions);
  return {
    input: "records",
    ...given,
    options: parametersFrom((given as { options?: Declarations }).options),
  } as Command;
}

function bootstrapOf(given: Fields | undefined): Bootstrap | undefined {
  if (given === undefined || "load" in given) return commandFrom("bootstrap", given, ["load", "draw", "methods"]);
  checkFields("bootstrap", given, SHORT_BOOTSTRAP_FIELDS);
  requireFunctions("bootstrap", given, ["statistic"]);
  return bootstrapFrom(given as unknown as ShortBootstrap) as Bootstrap;
}

function simulationOf(definition: Fields): Partial<Study> {
  const { name, replicate, draw, methods } = definition;
  const commands = ["bootstrap", "estimate", "calibrate"].filter((command) => definition[command]);
  if (replicate) {
    const rival = ["draw", "methods", "drawNull", "firstPass"].find((field) => definition[field]);
    if (rival) throw new UsageError(`a study has either replicate or ${rival}, not both`);
    return simulationFrom(definition as unknown as ShortSimulation) as Partial<Study>;
  }
  if (draw || methods) {
    requireFunctions("a study without replicate", definition, ["draw", "methods"]);
    return {};
  }
  if (commands.length === 0) throw new UsageError("a study needs replicate, or draw and methods, or a bootstrap");
  const refuse = (): never => {
    throw new InputError(`${name} simulates nothing. It works on data, with mcgrid ${commands.join(" or ")}.`);
  };
  return { prepare: refuse, draw: Object.assign(refuse, { simulatesNothing: true }), methods: refuse };
}

/** Given a study that is in the full form already, it returns an equal one. */
export function studyFrom(given: unknown): Study {
  if (typeof given !== "object" || given === null)
    throw new UsageError(`defineStudy takes an object, not ${describeValue(given)}`);
  const definition = given as Fields;
  checkFields("a study", definition, STUDY_FIELDS);
  if (!/^\P{Cc}{1,100}$/u.test(String(definition.name ?? "").trim()))
    throw new UsageError('a study needs a name of one short line, such as name: "my-study"');
  const parameters = parametersFrom(definition.parameters as Declarations | undefined);
  checkParameterNames(parameters);
  const study: Fields = {
    ...definition,
    ...simulationOf(definition),
    parameters,
    estimate: commandFrom("estimate", definition.estimate, ["load", "compute"]),
    calibrate: commandFrom("calibrate", definition.calibrate, ["load", "compute"]),
    bootstrap: bootstrapOf(definition.bootstrap as Fields | undefined),
  };
  delete study.replicate;
  return study as unknown as Study;
}
