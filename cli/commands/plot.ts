import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { type Command, Option } from "commander";
import { InputError, messageOf, RunError } from "../../shared/errors.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { parseSetting } from "../../shared/experiment/spec/settings.js";
import type { Result } from "../../shared/result.js";
import { integer, real } from "../../shared/study/parameters.js";
import { counted, shellQuoted, unknownName } from "../../shared/wording.js";
import { fixedNotes, toDraw, tooManyPanels } from "../figures/data/cells.js";
import type { Draws } from "../figures/data/draws.js";
import { DISTRIBUTION_EXAMPLES, referenceNamed } from "../figures/data/reference.js";
import { sourceAt } from "../figures/data/source.js";
import { svgOf } from "../figures/drawing/svg.js";
import { type Figure, MAX_PANELS, type Request } from "../figures/figure.js";
import { defaultKind, KINDS } from "../figures/kinds.js";
import { addCoordinatorFlag, type CoordinatorFlag, STORED_ARGUMENT } from "../flags/client-flags.js";
import { cellSettings, printNote, withExamples } from "../flags/flags.js";
import { alignedLines, visible } from "../report/plain-text.js";
import { inCells } from "../report/tables/cells.js";
import { warningOf } from "../report/tables/footnotes.js";
import { outlineOf } from "../report/tables/outline.js";
import { addCellFlag, addChoiceFlags, chooserFor, type OutputFlags } from "../flags/output-flags.js";

const DEFAULT_DRAWS = 10_000;
const MAX_DRAWS = 100_000;
const COLUMN_CM = 8.5;

interface Flags extends CoordinatorFlag, OutputFlags, Omit<Request, "methods"> {
  out: string;
  kind?: string;
  draws: number;
  width: number;
  notes: boolean;
  font?: string;
}

/** Checks --out and --font before any work, and returns the function that writes the file. */
function writerFor({ out, font }: Flags): (svg: string) => Promise<void> {
  if (!/\.(svg|pdf)$/i.test(out)) throw new InputError(`--out ${out}: the name must end in .svg or .pdf.`);
  if (!existsSync(dirname(out))) throw new InputError(`--out ${out}: its folder does not exist. Make it first.`);
  const isPdf = /\.pdf$/i.test(out);
  if (font && !isPdf) printNote("Warning: --font has no effect on an SVG, which takes its fonts from the viewer.");
  let fontBytes: Buffer | undefined;
  try {
    if (font && isPdf) fontBytes = readFileSync(font);
  } catch (error) {
    throw new InputError(`--font ${font} cannot be read (${messageOf(error)}). Give the path of a font file.`);
  }
  return async (svg) => {
    const content = isPdf ? await (await import("../figures/drawing/pdf.js")).pdfOf(svg, fontBytes) : svg;
    try {
      writeFileSync(out, content);
    } catch (error) {
      throw new RunError(`Could not write ${out}: ${messageOf(error)}`);
    }
  };
}

async function fromDraws(
  draw: (draws: Draws[], request: Request) => Figure,
  plan: Plan,
  result: Result,
  request: Request,
  limit: number,
): Promise<Figure> {
  const { cellsToDraw, drawsOf } = await import("../figures/data/recompute-draws.js");
  const cells = cellsToDraw(plan, result, limit);
  if (cells.length > MAX_PANELS) throw tooManyPanels(result, request);
  const total = cells.reduce((sum, { count }) => sum + count, 0);
  printNote(`Computing ${counted(total, "replication")} again from their seeds.`);
  const recomputation = new (await import("../../client/replications/recompute.js")).Recomputation(plan);
  try {
    const draws: Draws[] = [];
    for (const cell of cells) {
      draws.push(...(await drawsOf(recomputation, cell, result, request)));
      // The first cell shows whether the others are worth the wait, unless nothing can be drawn of it.
      if (cell === cells[0] && cells.length > 1 && panelCount(() => draw(draws, request)) * cells.length > MAX_PANELS)
        throw tooManyPanels(result, request);
    }
    return draw(draws, request);
  } finally {
    await recomputation.close();
  }
}

function panelCount(draw: () => Figure): number {
  try {
    return draw().panels.length;
  } catch (error) {
    if (error instanceof InputError) return 0;
    throw error;
  }
}

async function plot(place: string, flags: Flags): Promise<void> {
  const write = writerFor(flags);
  const { along, of, distribution, discrepancy, upTo } = flags;
  if (flags.kind !== undefined && !Object.hasOwn(KINDS, flags.kind))
    throw unknownName("kind", flags.kind, Object.keys(KINDS), "--kind");
  if (distribution !== undefined) referenceNamed(distribution);
  const choose = chooserFor(flags);
  const wanted = cellSettings(flags.cell);
  const { result: whole, plan } = await sourceAt(place, wanted, flags);
  if (outlineOf(whole.rows).length === 0)
    throw new InputError(`${place} has no results to draw yet. See: mcgrid report ${shellQuoted(place)}`);
  const inWanted = inCells(whole, wanted);
  const { choice, refusals } = choose(outlineOf(inWanted.rows));
  if (refusals.length > 0) throw new InputError(refusals.map(visible).join("\n"));

  const request: Request = { ...choice, along, of, distribution, discrepancy, upTo };
  const result = toDraw(inWanted, request);
  const name = flags.kind ?? defaultKind(result, request);
  const kind = KINDS[name];
  for (const option of new Set(Object.values(KINDS).flatMap(({ options }) => options))) {
    if (request[option] !== undefined && !kind.options.includes(option))
      printNote(`Warning: --${option.replace("upTo", "up-to")} has no effect on --kind ${name}.`);
  }
  const figure =
    "ofRows" in kind
      ? kind.ofRows(result, request)
      : await fromDraws(kind.ofDraws, await plan(), result, request, flags.draws);
  if (figure.panels.length > MAX_PANELS) throw tooManyPanels(result, request);
  if (figure.panels.length === 0)
    throw new InputError(
      ["There is nothing to draw.", ...figure.notes.slice(1), ...figure.hints].map(visible).join(" "),
    );

  const warning = warningOf(whole);
  const notes = [...(warning ? [warning] : []), ...fixedNotes(whole, result, wanted), ...figure.notes];
  await write(svgOf({ ...figure, notes: flags.notes ? notes : [] }, flags.width));
  const told = flags.notes ? (warning ?? "") : `For the caption: ${notes.join(" ")}`;
  for (const text of [...figure.hints, told].filter(Boolean)) printNote(visible(text));
  printNote(`Wrote ${flags.out}: ${name}, ${counted(figure.panels.length, "panel")}, ${flags.width} cm wide.`);
}

export function register(command: Command): void {
  command
    .argument("<folder|id>", `${STORED_ARGUMENT}, or a preset such as shanken-zhou/1, which is run first`)
    .requiredOption("--out <file>", "the figure, ending in .svg or .pdf")
    .option("--kind <kind>", "one of the kinds below (default: one that suits the experiment)");
  addChoiceFlags(addCellFlag(command))
    .option("--along <parameter>", "line, nested-loop: the parameter that runs along the horizontal axis")
    .addOption(new Option("--of <what>", "density, qq: what to show of an estimator").choices(["estimate", "t"]))
    .option("--distribution <name>", `density, qq, p-value: what tests are compared with: ${DISTRIBUTION_EXAMPLES}`)
    .option("--discrepancy", "p-value: only the rejection rate less the level")
    .option("--no-discrepancy", "p-value: only the rejection rate")
    .option("--up-to <level>", "p-value: the largest level (default: 1)", (text) =>
      parseSetting(real({ min: 0.01, max: 1 }), "--up-to", text),
    )
    .option(
      "--draws <count>",
      "the most replications to compute again in a cell",
      (text) => parseSetting(integer({ min: 10, max: MAX_DRAWS }), "--draws", text),
      DEFAULT_DRAWS,
    )
    .option(
      "--width <cm>",
      "the figure's width in centimetres",
      (text) => parseSetting(real({ min: 5, max: 60 }), "--width", text.replace(/cm$/, "")),
      COLUMN_CM,
    )
    .option("--no-notes", "print the notes for a caption, and leave them out of the figure")
    .option("--font <file>", "a .ttf, .otf or .ttc font for a PDF");
  const kinds = Object.entries(KINDS).map(([name, { summary }]) => [name, summary]);
  addCoordinatorFlag(command).addHelpText("after", ["\nKinds:", ...alignedLines(kinds, "  ")].join("\n"));
  withExamples(
    command,
    "plot results --measures rejection --out power.pdf",
    "plot results --kind zip --cell T=60 --out zip.svg",
  );
  command.action(plot);
}
