// Which dates and assets make up the sample, and why the others do not.
import { InputError } from "../../errors.js";
import { distinctInOrder, indices } from "../../lists.js";
import { counted, listed } from "../../wording.js";
import { describeGaps, describeRuns, describeSpan, type Frequency, PERIOD_NOUN } from "../dates/calendar.js";
import type { RowsByPeriod } from "./compound.js";
import type { MissingRule, Options } from "../options.js";
import type { Series } from "./series.js";

/** A column of the sample, with NaN where a value is missing. */
export interface SampleColumn {
  where: string;
  name: string;
  values: number[];
}

const MAX_COLUMNS_DESCRIBED = 5;

/** The periods that every file has. */
export function sharedPeriods(
  files: readonly Series[],
  groups: readonly RowsByPeriod[],
  frequency: Frequency,
  { note }: Options,
): number[] {
  const everyPeriod = distinctInOrder(groups.flatMap((group) => [...group.keys()]));
  const shared = everyPeriod.filter((period) => groups.every((group) => group.has(period)));
  if (shared.length === 0) {
    const spans = files.map((file) => `${file.where} runs from ${describeSpan(file.periods, file.frequency)}`);
    throw new InputError(
      `There is no whole ${PERIOD_NOUN[frequency]} that every file has: ${spans.join("; ")}. ` +
        "Give files whose dates overlap, within --from and --to if you set them.",
    );
  }
  const reported = new Set<number>();
  files.forEach(({ where }, index) => {
    const absent = everyPeriod.filter((period) => !groups[index].has(period) && !reported.has(period));
    if (absent.length === 0) return;
    for (const period of absent) reported.add(period);
    note(
      `Dropped ${counted(absent.length, PERIOD_NOUN[frequency])} that ${where} lacks (${describeRuns(absent, frequency, everyPeriod)}).`,
    );
  });
  return shared;
}

function hasMissing({ values }: SampleColumn): boolean {
  return values.includes(NaN);
}

function describeMissing(columns: readonly SampleColumn[], periods: readonly number[], frequency: Frequency): string {
  const parts = columns.slice(0, MAX_COLUMNS_DESCRIBED).map(({ where, name, values }, index) => {
    const missing = periods.filter((_, row) => Number.isNaN(values[row]));
    return `${where === columns[index - 1]?.where ? "" : `${where}: `}${name} is missing for ${describeRuns(missing, frequency, periods)}`;
  });
  const spare = columns.length - parts.length;
  return parts.join("; ") + (spare > 0 ? `; and likewise ${counted(spare, "more column")}` : "");
}

/** Applies the rule for missing values. Returns the assets that stay, and the positions of the periods that do. */
export function settleMissing(
  {
    assets,
    factors,
    periods,
    frequency,
  }: { assets: SampleColumn[]; factors: SampleColumn[]; periods: number[]; frequency: Frequency },
  rule: MissingRule,
  { note }: Options,
): { assets: SampleColumn[]; rows: number[] } {
  const [badAssets, badFactors] = [assets.filter(hasMissing), factors.filter(hasMissing)];
  const bad = [...badAssets, ...badFactors];
  const everyRow = indices(periods.length);
  if (bad.length === 0) return { assets, rows: everyRow };
  const isComplete = everyRow.map((row) => !bad.some(({ values }) => Number.isNaN(values[row])));
  const rows = everyRow.filter((row) => isComplete[row]);
  const dates = counted(periods.length - rows.length, PERIOD_NOUN[frequency]);
  const [canDropDates, canDropAssets] = [rows.length > 0, badFactors.length === 0 && badAssets.length < assets.length];
  const problem = describeMissing(
    rule === "drop-assets" && badFactors.length > 0 ? badFactors : bad,
    periods,
    frequency,
  );
  if (rule === "drop-dates" && canDropDates) {
    note(`Dropped ${dates} with missing values: ${problem}.`);
    return { assets, rows };
  }
  if (rule === "drop-assets" && canDropAssets) {
    note(
      `Dropped ${counted(badAssets.length, "asset")} with missing values (${listed(badAssets.map(({ name }) => name))}): ${problem}.`,
    );
    return { assets: assets.filter((asset) => !hasMissing(asset)), rows: everyRow };
  }
  const remedies = [
    canDropDates && `add --missing drop-dates to drop ${dates}`,
    canDropAssets && `add --missing drop-assets to drop ${counted(badAssets.length, "asset")}`,
  ].filter(Boolean);
  throw new InputError(
    `${problem}. ${["Avoid them with --from, --to, --assets or --use", ...remedies].join(", or ")}.`,
  );
}

export function noteGaps(
  periods: readonly number[],
  frequency: Frequency,
  reliesOnThem: string | undefined,
  { note }: Options,
): void {
  const gaps = describeGaps(periods, frequency);
  if (!gaps) return;
  note(
    reliesOnThem
      ? `Warning: the ${gaps}. For ${reliesOnThem}, the dates on either side count as neighbours; --from and --to can avoid that.`
      : `The ${gaps}.`,
  );
}
