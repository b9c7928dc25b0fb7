// Which rows of a simulation are drawn, and in which panels.
import { InputError } from "../../../shared/errors.js";
import { distinct, groupBy } from "../../../shared/lists.js";
import { describeCell, type Result, type Row } from "../../../shared/result.js";
import { Z_95 } from "../../../shared/summary/measures.js";
import { listed, unknownName } from "../../../shared/wording.js";
import { isChosen } from "../../report/tables/choice.js";
import { describeLevel, type Dimension, dimensionsOf, isParameter } from "../../report/tables/dimensions.js";
import { isAtBound } from "../../report/tables/numbers.js";
import { methodLabel } from "../../report/tables/pivot.js";
import { selected, seriesOf, shownRows, withDefaults } from "../../report/tables/select.js";
import { type Axis, type Extent, extentOf, percent } from "../drawing/axes.js";
import { type Key, keysOf, PENS, REFERENCE } from "../drawing/pens.js";
import type { Figure, Panel, Request } from "../figure.js";

/** More lines than these are a tangle in one column of a page. */
const DEFAULT_METHODS = 6;

/** The measures that are drawn whatever the tables show, with the value that an ideal method has at any level. */
const STANDARD = new Map<string, { title: string; reference?: number }>([
  ["bias", { title: "Bias", reference: 0 }],
  ["rmse", { title: "Root mean squared error" }],
  ["coverage", { title: "Coverage" }],
  ["rejection", { title: "Size and power" }],
  ["size-adjusted-power", { title: "Size-adjusted power" }],
  ["interval-width", { title: "Mean width of the interval" }],
  ["model-se-error", { title: "Error of the model SE, in percent", reference: 0 }],
  ["relative-precision", { title: "Gain in precision over the baseline, in percent", reference: 0 }],
  ["mse-ratio", { title: "MSE over the baseline's", reference: 1 }],
]);
const IN_PLACE_OF_MOMENTS = ["median-bias", "decile-range"];
const AXIS_LABELS = new Map([
  ["rejection", "rejection rate"],
  ["rmse", "RMSE"],
]);
/** What a lone quantity is called if its study gives it no name. */
const NAMELESS = ["model", "parameter"];

export interface Estimate {
  row: Row;
  /** Among the values of the parameter along the horizontal axis. */
  place: number;
  method: string;
  value: number;
  lower: number;
  upper: number;
}

/** What one panel shows. */
export interface Group {
  title: string;
  estimates: Estimate[];
  references: number[];
  /** Of all the panels of its quantity, so that they can be compared. */
  extent: Extent;
}

/** The panels of one measure. */
export interface Section {
  title: string;
  measure: string;
  /** The parameters that vary, with `along` last. */
  parameters: Dimension[];
  along?: Dimension;
  methods: string[];
  groups: Group[];
  /** What the legend calls the references. */
  referenceLabels: string[];
  notes: string[];
  hints: string[];
}

export function titleOf(quantity: string, settings: string[]): string {
  return [NAMELESS.includes(quantity) ? "" : quantity, ...settings].filter(Boolean).join(", ");
}

export function valueAxis({ measure }: Section, { extent }: Group): Axis {
  return { label: AXIS_LABELS.get(measure) ?? measure, domain: extent };
}

/** A numeric parameter is preferred, and then the one with the most values. */
function horizontal(parameters: Dimension[]): Dimension | undefined {
  const isNumeric = ({ levels }: Dimension): number => Number(levels.every((level) => typeof level === "number"));
  return parameters.toSorted((a, b) => isNumeric(b) - isNumeric(a) || b.levels.length - a.levels.length)[0];
}

/** Finds a row's companion among `rows`. */
function lookup(rows: readonly Row[]): (row: Row) => number | undefined {
  const keyOf = (row: Row): string => `${describeCell(row.cell)}\0${seriesOf(row)}`;
  const values = new Map(rows.map((row) => [keyOf(row), row.value ?? undefined]));
  return (row) => (values.size > 0 ? values.get(keyOf(row)) : undefined);
}

interface Layout {
  /** All the cells of a quantity share a panel. */
  nested?: boolean;
  maxMethods?: number;
}

export function sectionOf(measure: string, result: Result, request: Request, layout: Layout = {}): Section {
  const { nested = false, maxMethods = request.methods ? PENS.length : DEFAULT_METHODS } = layout;
  const rowsOf = (name: string): readonly Row[] =>
    withDefaults(result.rows.filter(isChosen({ ...request, measures: [name] })), result.provenance.defaults);
  const [viewed, quantities] = [request.methods ?? result.view.methods, request.quantities ?? result.view.quantities];
  const everyRow = rowsOf(measure);
  const candidates = selected(everyRow, { methods: viewed, quantities });
  const stable = candidates.filter(({ unstable, value }) => !unstable && value !== null);
  const present = new Set(distinct(stable, ({ method }) => method));
  const allMethods = [...new Set([...(viewed ?? []), ...present])].filter((method) => present.has(method));
  const methods = allMethods.slice(0, maxMethods);
  const rows = stable.filter(({ method }) => methods.includes(method));

  const varying = dimensionsOf(rows, { rows: request.along ? [request.along] : [] }).filter(
    (dimension) => isParameter(dimension) && dimension.levels.length > 1,
  );
  const names = varying.map(({ name }) => name);
  if (request.along !== undefined && rows.length > 0 && !names.includes(request.along))
    throw unknownName("varying parameter", request.along, names, "--along");
  const along = varying.find(({ name }) => name === request.along) ?? horizontal(varying);
  const outer = varying.filter((parameter) => parameter !== along);

  const { title = measure, reference = measure.endsWith("-bias") ? 0 : undefined } = STANDARD.get(measure) ?? {};
  // Results stored by earlier releases have no levels, though some have a row that gives it.
  const levelOf = lookup(measure === "rejection" ? rowsOf("nominal-level") : []);
  const truthOf = lookup(measure === "mean" ? rowsOf("truth") : []);
  const referencesOf = (members: Row[]): number[] => {
    const truths = distinct(members, truthOf);
    // A truth that differs between cells is no line.
    const truth = truths.length === 1 ? truths[0] : undefined;
    return distinct(members, (row) => row.level ?? levelOf(row) ?? reference ?? truth).filter((it) => it !== undefined);
  };
  const estimateOf = (row: Row): Estimate => {
    const [value, margin] = [row.value ?? NaN, Z_95 * (row.mcse ?? 0)];
    const [lower, upper] = row.interval ?? [value - margin, value + margin];
    return { row, place: along?.rankOf(row) ?? 0, method: methodLabel(row.method, result.ours), value, lower, upper };
  };
  const settingsOf = (row: Row): string[] =>
    nested ? [] : outer.map(({ name, levels, rankOf }) => describeLevel({ name, level: levels[rankOf(row)] }));
  const groups = [...groupBy(rows, ({ quantity }) => quantity)].flatMap(([quantity, all]) => {
    const panels = [...groupBy(all, (row) => titleOf(quantity, settingsOf(row)))].map(([name, members]) => ({
      title: name,
      estimates: members.map(estimateOf),
      references: referencesOf(members),
    }));
    const ends = panels.flatMap((it) =>
      [it.references, ...it.estimates.map(({ lower, upper }) => [lower, upper])].flat(),
    );
    const extent = extentOf(measure.startsWith("rejection") ? [0, ...ends] : ends);
    return panels.map((panel) => ({ ...panel, extent }));
  });

  const labelOf = (level: number): string =>
    measure === "mean" ? "truth" : reference === undefined ? `nominal ${percent(level)}` : ["zero", "one"][reference];
  const unstable = distinct(
    candidates.filter((row) => row.unstable),
    ({ method }) => method,
  );
  const others = distinct(everyRow, ({ method }) => method).filter(
    (it) => !methods.includes(it) && !unstable.includes(it),
  );
  const lacksLevel = /^(rejection|coverage)$/.test(measure) && groups.some(({ references }) => references.length === 0);
  const failing = distinct(
    rows.filter(({ failed }) => failed),
    ({ method }) => method,
  );
  return {
    title,
    measure,
    parameters: along ? [...outer, along] : [],
    along,
    methods: methods.map((method) => methodLabel(method, result.ours)),
    groups,
    referenceLabels: distinct(
      groups.flatMap(({ references }) => references),
      labelOf,
    ),
    notes: [
      ...(unstable.length > 0
        ? [`Not drawn where heavy tails make it unstable: ${measure} of ${listed(unstable)}.`]
        : []),
      ...(failing.length > 0 ? [`Failed replications are left out for ${listed(failing)}.`] : []),
    ],
    hints: [
      ...(lacksLevel ? ["A nominal level is marked only if the study gives a level beside its critical value."] : []),
      ...(unstable.length > 0 ? [`See ${IN_PLACE_OF_MOMENTS.join(" and ")} in place of what is unstable.`] : []),
      ...(others.length > 0 ? [`Not drawn: ${listed(others)}. Choose with --show-methods.`] : []),
    ],
  };
}

function simulatedMeasures(rows: readonly Row[]): string[] {
  return distinct(
    rows.filter((row) => row.mcse || isAtBound(row)),
    ({ measure }) => measure,
  );
}

/** The measures that a page of figures shows. */
export function measuresOf(result: Result, request: Request): string[] {
  const simulated = simulatedMeasures(result.rows.filter(isChosen(request)));
  const robust = result.rows.some(({ unstable }) => unstable) ? IN_PLACE_OF_MOMENTS : [];
  const named = result.view.measures ? distinct(shownRows(result, request), ({ measure }) => measure) : [];
  const atLevels = simulated.filter((measure) => /^(rejection|coverage)\d/.test(measure));
  const wanted = [...new Set(request.measures ?? [...STANDARD.keys(), ...atLevels, ...robust, ...named])];
  const found = wanted.filter((measure) => simulated.includes(measure));
  return found.length > 0 || request.measures ? found : simulated;
}

/** Those of the chosen measures. By default there is one, of the first measure that the study shows and that is stable. */
export function sectionsFor(result: Result, request: Request, layout?: Layout): Section[] {
  if (result.kind !== "simulation")
    throw new InputError("A bootstrap has no grid of cells to draw. Try --kind histogram, density, qq or p-value.");
  if (request.measures) return request.measures.map((measure) => sectionOf(measure, result, request, layout));
  const measures = measuresOf(result, request);
  const shown = measures.filter((measure) => result.view.measures?.includes(measure));
  const all = simulatedMeasures(result.rows.filter(isChosen(request)));
  for (const measure of new Set([...shown, ...measures])) {
    const section = sectionOf(measure, result, request, layout);
    if (section.groups.length === 0) continue;
    if (all.length > 1) section.hints.unshift(`This is ${measure}. Choose with --measures from ${listed(all)}.`);
    return [section];
  }
  throw new InputError("None of these rows is simulated, so there is nothing to draw. Name a measure with --measures.");
}

/** `everywhere` lists the methods of all the figures of a page, so that each keeps its pen. */
export function figureOf(
  sections: Section[],
  panelsOf: (section: Section, keys: Key[]) => Panel[],
  everywhere?: string[],
): Figure {
  const all = (field: "methods" | "referenceLabels" | "notes" | "hints"): string[] => [
    ...new Set(sections.flatMap((section) => section[field])),
  ];
  const keys = keysOf(all("methods"), everywhere);
  const references = all("referenceLabels").join(", ");
  return {
    panels: sections.flatMap((section) => panelsOf(section, keys)),
    legend: [...keys, ...(references ? [{ ...REFERENCE, label: references }] : [])],
    notes: ["Bands and bars are 95% Monte Carlo intervals.", ...all("notes")],
    hints: all("hints"),
  };
}
