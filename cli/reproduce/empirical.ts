// Computes a paper's tables on real data from the user's files.
import { join } from "node:path";
import type { DataFlags } from "../../shared/data/flags.js";
import { openDataSource } from "../../shared/data/open.js";
import type { ReturnsSample } from "../../shared/data/source.js";
import { InputError } from "../../shared/errors.js";
import { estimateOnData } from "../../shared/experiment/plan/analyse.js";
import { withRowsInMemory } from "../../shared/experiment/results/rows.js";
import { planBootstrap } from "../../shared/experiment/plan/plan-bootstrap.js";
import type { Plan } from "../../shared/experiment/plan/plan.js";
import { resolveRepetition } from "../../shared/experiment/spec/repetition.js";
import type { Repetition } from "../../shared/experiment/spec/spec.js";
import { distinct, groupBy } from "../../shared/lists.js";
import { type Result, WARNING } from "../../shared/result.js";
import type { EmpiricalCase, EmpiricalTables } from "../../shared/study/study.js";
import { listed } from "../../shared/wording.js";
import { commandLine, printNote } from "../flags/flags.js";
import { type ExecutionFlags, type RepetitionFlags, repetitionFrom } from "../flags/run-flags.js";
import { executeFromTerminal } from "../terminal/from-terminal.js";
import type { Computed } from "./compare.js";
import type { PublishedFigure } from "./published.js";

/** The data flags, with several files of returns, and the panel of a study that takes one. */
export interface UsersFiles extends Omit<DataFlags, "returns" | "table"> {
  returns?: string[];
  data?: string;
}

type RunFlags = ExecutionFlags & Pick<RepetitionFlags, "reps" | "seed">;

/** The paper decides these. */
const SAMPLE_FLAGS = ["use", "assets", "from", "to", "frequency", "riskFree"] as const;

function caseOf({ cases }: EmpiricalTables, { table, cell }: Pick<PublishedFigure, "table" | "cell">): EmpiricalCase {
  return cases[`${table}/${cell.case}`] ?? cases[String(cell.case)];
}

export function empiricalCaption(tables: EmpiricalTables, figure: Pick<PublishedFigure, "table" | "cell">): string {
  return `${tables.titles[figure.table]}, ${caseOf(tables, figure).title}`;
}

/** The case's flags with the user's file that has its portfolios. Any other file would give plausible wrong figures. */
async function requestFor(
  { flags, size }: EmpiricalCase,
  { returns = [], data, ...files }: UsersFiles,
): Promise<EmpiricalCase["flags"]> {
  if (!size) return { ...files, options: { ...flags.options, ...(data && { data }) } };
  const request = { ...files, ...Object.fromEntries(SAMPLE_FLAGS.map((name) => [name, undefined])), ...flags };
  const found: string[] = [];
  for (const path of returns) {
    const sampleWith = (changes: DataFlags): Promise<ReturnsSample> =>
      openDataSource({ ...request, returns: path, ...changes }, { note() {} }).returns();
    const whole = await sampleWith({ assets: undefined, missing: "drop-dates" });
    found.push(`${path} has ${whole.returns.names.length}`);
    if (whole.returns.names.length !== size.portfolios) continue;
    const isTheSample = flags.assets === undefined && whole.dates.length === size.periods;
    const { dates, units } = isTheSample ? whole : await sampleWith({});
    if (units === "decimal") throw new InputError(`The paper's figures are in percent, and ${path} is in decimals.`);
    if (dates.length === size.periods) return { ...request, returns: path };
    throw new InputError(
      `The paper has ${size.periods} periods, from ${flags.from} to ${flags.to}, and the files have ${dates.length} of them.`,
    );
  }
  throw new InputError(`It needs a --returns file of ${size.portfolios} portfolios, and ${listed(found)}.`);
}

/** A case's estimates, or the plan of its bootstrap. An InputError means that the files do not allow the case. */
async function prepareCase(
  study: string,
  chosen: EmpiricalCase,
  files: UsersFiles,
  repetition: Repetition,
): Promise<Result | Plan> {
  const request = { study, ...(await requestFor(chosen, files)) };
  const options = { note() {}, command: commandLine() };
  return chosen.command ? planBootstrap({ ...request, ...repetition }, options) : estimateOnData(request, options);
}

async function runCase(plan: Plan, name: string, flags: RunFlags): Promise<Result | undefined> {
  const result = await executeFromTerminal(plan, { ...flags, out: flags.out && join(flags.out, name) });
  return result && withRowsInMemory(result);
}

/** Computes each case that the files allow, and says why not for the rest. Undefined if a run was left to a cluster. */
export async function computeEmpirical(
  { study, paper }: { study: string; paper: string },
  tables: EmpiricalTables,
  figures: PublishedFigure[],
  files: UsersFiles,
  flags: RunFlags,
): Promise<Computed | undefined> {
  const advice = `${tables.download}\nThen run: mcgrid reproduce ${paper} --empirical ${tables.example}`;
  if (!files.returns && !files.data) throw new InputError(`--empirical needs the paper's data.\n${advice}`);
  const { repetition, origins } = repetitionFrom(flags);
  // A bad --reps is refused here, or it would be taken for data that a case lacks.
  resolveRepetition(repetition, "bootstrap", origins);
  const cases = groupBy(figures, (figure) => caseOf(tables, figure));
  const overruled = SAMPLE_FLAGS.filter((name) =>
    [...cases.keys()].some(({ flags }) => files[name] !== undefined && files[name] !== flags[name]),
  );
  if (overruled.length > 0) {
    const names = overruled.map((name) => `--${name.replace("riskFree", "risk-free")}`);
    printNote(
      `The paper sets the sample, so ${listed(names)} had no effect. For another sample, use \`mcgrid estimate\`.`,
    );
  }

  const results = new Map<EmpiricalCase, Result | undefined>();
  const lacking: { title: string; reason: string }[] = [];
  for (const [chosen, [{ cell }]] of cases) {
    const prepared = await prepareCase(study, chosen, files, repetition).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      lacking.push({ title: chosen.title, reason: error.message });
    });
    if (prepared)
      results.set(chosen, "rows" in prepared ? prepared : await runCase(prepared, String(cell.case), flags));
  }
  if (results.size === 0) throw new InputError(`${lacking[0].reason}\n${advice}`);
  const runs = [...results.values()].filter((result) => result !== undefined);
  if (runs.length < results.size) return undefined;

  const isWarning = ({ text }: { text: string }): boolean => text.startsWith(WARNING);
  const reasons = [...groupBy(lacking, ({ reason }) => reason)].map(
    ([reason, alike]) => `No data for ${alike.map(({ title }) => title).join("; ")}. ${reason}`,
  );
  return {
    results: runs,
    notes: [
      ...distinct(runs.flatMap(({ notes }) => notes).filter(isWarning), ({ text }) => text),
      tables.caveat,
      ...reasons,
      ...(lacking.length > 0 ? [tables.download] : []),
    ].map((text) => ({ text })),
    rowOf(figure) {
      const { cell, method, quantity, measure, scale } = figure;
      const rows = results.get(caseOf(tables, figure))?.rows;
      if (!rows) return undefined;
      const row = rows.find((row) => row.method === method && row.quantity === quantity && row.measure === measure);
      const value = row?.value ?? null;
      return { ...row, cell, method, quantity, measure, value: value === null ? null : scale * value };
    },
  };
}
