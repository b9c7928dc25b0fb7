// The shape of an experiment file. The build publishes it as dist/experiment.schema.json; each message completes
// "it must be ...". Values are checked later, against the study's parameters.
import { z } from "zod";
import { GENERATORS } from "../../numerics/random/generators.js";

const scalar = z.union([z.string(), z.number(), z.boolean()], "a number or a word");
const numeric = z.union([z.number(), z.string()], "a number");
const names = z.array(z.string("a name"), "a list of names, such as [a, b]");
const settings = z.record(z.string(), scalar, "a mapping from parameters to values, such as { T: 60 }");
const settingsList = z.array(settings, "a list of mappings, such as [{ T: 60 }]");

export const viewSchema = z
  .strictObject({ methods: names, quantities: names, measures: names, rows: names, columns: names }, "a mapping")
  .partial();

export const experimentSchema = z.strictObject(
  {
    $schema: z.string("a path or an address").optional(),
    study: z
      .string("the name of a study, or the path of a custom one")
      .describe("A built-in study, a preset, or the path of a custom study"),
    title: z.string("some text").optional(),
    seed: z.union([z.number(), z.string()], "a number or a word").optional(),
    replications: numeric.describe("For each cell; with precision, the most that it may use").optional(),
    parameters: settings.describe("Values that every cell shares").optional(),
    grid: z
      .record(
        z.string(),
        z.union([z.array(scalar), scalar], "a list of numbers or words"),
        "a mapping from parameters to lists, such as { T: [60, 120] }",
      )
      .describe("Every combination of these values is a cell")
      .optional(),
    cells: settingsList.describe("Combinations written out, each crossed with the grid").optional(),
    exclude: settingsList.describe("Cells that match all the values of an entry are left out").optional(),
    "common-draws": names.describe("Cells that differ only in these parameters get the same draws").optional(),
    methods: names.describe("Only these methods").optional(),
    generator: z.enum(GENERATORS, `one of ${GENERATORS.join(", ")}`).optional(),
    precision: z
      .record(z.string(), numeric, "a mapping from measures to MCSEs, such as { coverage: 0.002 }")
      .optional(),
    "exact-quantiles": numeric.describe("Quantiles are exact in cells of up to this many replications").optional(),
    view: viewSchema.describe("The rows that a table shows, and its layout").optional(),
  },
  "a mapping with at least a study, such as { study: beta-pricing }",
);

/** The issue to report. A misspelt field also shows up as a missing one, and then the spelling is the cause. */
export function mainIssue({ issues }: z.ZodError): z.core.$ZodIssue {
  return issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
}
