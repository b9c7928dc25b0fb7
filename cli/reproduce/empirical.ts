// Computes a paper's tables on real data from the user's files.
import { join } from "node:path";
import type { DataFlags } from "../../shared/data/flags.js";
import { openDataSource } from "../../shared/data/open.js";
import { InputError } from "../../shared/errors.js";
import { estimateOnData } from "../../shared/experiment/plan/analyse.js";
import { withRowsInMemory } from "../../shared/experiment/results/rows.js";
import { planBootstrap } from "../../shared/experiment/plan/plan-bootstrap.js";
import { type Result, WARNING } from "../../shared/result.js";
import type { EmpiricalCase, EmpiricalTables } from "../../shared/study/study.js";
import { listed } from "../../shared/wording.js";
import { commandLine, printNote } from "../flags/flags.js";
import { type ExecutionFlags, type RepetitionFlags, repetitionFrom } from "../flags/run-flags.js";
import { distinct, groupBy } from "../report/tables/dimensions.js";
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
    const sampleWith = (changes: DataFlags): ReturnType<ReturnType<typeof openDataSource>["returns"]> =>
      openDataSource({ ...request, returns: path, ...changes }, { note() {} }).returns();
    const portfolios = (await sampleWith({ assets: undefined, missing: "drop-dates" })).returns.names.length;
    found.push(`${path} has ${portfolios}`);
    if (portfolios !== size.portfolios) continue;
    const { dates, units } = await sampleWith({});
    if (units === "decimal") throw new InputError(`The paper's figures are in percent, and ${path} is in decimals.`);
    if (dates.length === size.periods) return { ...request, returns: path };
    throw new InputError(
      `The paper has ${size.periods} periods, from ${flags.from} to ${flags.to}, and the files have ${dates.length} of them.`,
    );
  }
  throw new InputError(`It needs a --returns file of ${size.portfolios} portfolios, and ${listed(found)}.`);
}

async function computeCase(
  study: string,
  name: string,
  chosen: EmpiricalCase,
  files: UsersFiles,
  flags: RunFlags,
): Promise<Result | undefined> {
  const request = { study, ...(await requestFor(chosen, files)) };
  const options = { note() {}, command: commandLine() };
  if (!chosen.command) return estimateOnData(request, options);
  const { repetition, origins } = repetitionFrom(flags);
  const plan = await planBootstrap({ ...request, ...repetition }, options, origins);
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
    try {
      results.set(chosen, await computeCase(study, String(cell.case), chosen, files, flags));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      lacking.push({ title: chosen.title, reason: error.message });
    }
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
