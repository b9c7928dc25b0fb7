// Which figures of a simulation are drawn, and in which panels.
import { describeCell, type Result, type Row, type Scalar, type View } from "../../../shared/result.js";
import { Z_95 } from "../../../shared/summary/measures.js";
import { counted } from "../../../shared/wording.js";
import { describeLevel, type Dimension, dimensionsOf, distinct, groupBy } from "../tables/dimensions.js";
import { isAtBound } from "../tables/numbers.js";
import { methodLabel } from "../tables/pivot.js";
import { shownRows } from "../tables/result-document.js";
import { selected, seriesOf } from "../tables/select.js";

const MAX_PANELS = 12;
const MAX_METHODS = 10;
const MAX_MEASURES = 12;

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

export interface Point {
  x: Scalar;
  method: string;
  value: number;
  lower: number;
  upper: number;
}

export interface Panel {
  title: string;
  points: Point[];
  references: number[];
}

export interface Section {
  title: string;
  measure: string;
  /** The parameter along the horizontal axis; with none, the methods are set side by side. */
  along?: Pick<Dimension, "name" | "levels">;
  methods: string[];
  panels: Panel[];
  remarks: string[];
}

/** A numeric parameter is preferred, and then the one with the most values. */
function horizontal(parameters: Dimension[]): Dimension | undefined {
  const isNumeric = ({ levels }: Dimension): number => Number(levels.every((level) => typeof level === "number"));
  return [...parameters].sort((a, b) => isNumeric(b) - isNumeric(a) || b.levels.length - a.levels.length)[0];
}

function pointOf(row: Row, x: Scalar, method: string): Point {
  const [value, margin] = [row.value ?? NaN, Z_95 * (row.mcse ?? 0)];
  const [lower, upper] = row.interval ?? [value - margin, value + margin];
  return { x, method, value, lower, upper };
}

/** Finds a row's companion, such as the truth beside a rejection rate. */
function lookup(rows: readonly Row[] = []): (row: Row) => number | undefined {
  const keyOf = (row: Row): string => `${describeCell(row.cell)}\0${seriesOf(row)}`;
  const values = new Map(rows.map((row) => [keyOf(row), row.value ?? undefined]));
  return (row) => values.get(keyOf(row));
}

function sectionOf(measure: string, byMeasure: Map<string, Row[]>, result: Result, choice: View): Section {
  const { methods: viewed, quantities } = { ...result.view, ...choice };
  const candidates = selected(byMeasure.get(measure) ?? [], { methods: viewed, quantities });
  const stable = candidates.filter(({ unstable, value }) => !unstable && value !== null);
  const present = new Set(distinct(stable, ({ method }) => method));
  const allMethods = [...new Set([...(viewed ?? []), ...present])].filter((method) => present.has(method));
  const methods = allMethods.slice(0, MAX_METHODS);
  const rows = stable.filter(({ method }) => methods.includes(method));

  const parameters = dimensionsOf(rows, {}).filter(({ isParameter, levels }) => isParameter && levels.length > 1);
  const along = horizontal(parameters);
  const facets = parameters.filter((parameter) => parameter !== along);
  const groups = groupBy(rows, (row) =>
    [row.quantity, ...facets.map((facet) => describeLevel(facet, facet.levels[facet.rankOf(row)]))].join(", "),
  );

  const { title = measure, reference = measure.endsWith("-bias") ? 0 : undefined } = STANDARD.get(measure) ?? {};
  const isRejection = /^rejection[\d.]*$/.test(measure);
  const truthOf = lookup(isRejection ? byMeasure.get("truth") : []);
  // Results stored by earlier releases have no levels, though some have a row that gives it.
  const levelOf = lookup(isRejection ? byMeasure.get("nominal-level") : []);
  const roleOf = (row: Row): string => (truthOf(row) === undefined ? "" : truthOf(row) === 0 ? " (size)" : " (power)");
  const panels = [...groups].slice(0, MAX_PANELS).map(([name, members]) => {
    const roles = distinct(members, roleOf);
    return {
      title: name + (roles.length === 1 ? roles[0] : ""),
      points: members.map((row) =>
        pointOf(row, along ? along.levels[along.rankOf(row)] : row.method, methodLabel(row.method, result.ours)),
      ),
      references: distinct(members, (row) => row.level ?? levelOf(row) ?? reference).filter(
        (level) => level !== undefined,
      ),
    };
  });

  const unstable = distinct(
    candidates.filter((row) => row.unstable),
    ({ method }) => method,
  );
  const remarks = [
    isRejection && "A rejection rate is the test's size where its null holds, and its power elsewhere.",
    unstable.length > 0 &&
      `Unstable figures are not drawn (${unstable.join(", ")}): see the median bias and the decile range.`,
    allMethods.length > MAX_METHODS &&
      `Not drawn: ${counted(allMethods.length - MAX_METHODS, "more method")}; choose with --show-methods.`,
    groups.size > MAX_PANELS &&
      `Not drawn: ${counted(groups.size - MAX_PANELS, "more panel")}; choose with --quantities.`,
  ];
  return {
    title,
    measure,
    along,
    methods: methods.map((method) => methodLabel(method, result.ours)),
    panels,
    remarks: remarks.filter((remark) => remark !== false),
  };
}

export function sectionsOf(result: Result, choice: View): Section[] {
  const byMeasure = groupBy(result.rows, ({ measure }) => measure);
  const robust = result.rows.some(({ unstable }) => unstable) ? IN_PLACE_OF_MOMENTS : [];
  const named = result.view.measures ? distinct(shownRows(result, choice), ({ measure }) => measure) : [];
  const atLevels = [...byMeasure.keys()].filter((measure) => /^(rejection|coverage)\d/.test(measure));
  const isSimulated = (measure: string): boolean =>
    byMeasure.get(measure)?.some((row) => row.mcse || isAtBound(row)) ?? false;
  const wanted = [...new Set(choice.measures ?? [...STANDARD.keys(), ...atLevels, ...robust, ...named])].filter(
    isSimulated,
  );
  const measures = wanted.length > 0 || choice.measures ? wanted : [...byMeasure.keys()].filter(isSimulated);
  return measures.slice(0, MAX_MEASURES).map((measure) => sectionOf(measure, byMeasure, result, choice));
}
