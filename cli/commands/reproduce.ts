import { type Command, Option } from "commander";
import { DATA_FLAGS } from "../../shared/data/flags.js";
import { findPaper } from "../../shared/experiment/plan/find-study.js";
import { DEFAULT_SEED } from "../../shared/experiment/spec/repetition.js";
import { BUILT_IN_STUDIES } from "../../shared/studies/registry.js";
import { valuesOf } from "../flags/data-flags.js";
import { collect, withExamples } from "../flags/flags.js";
import { addOutputFlags } from "../flags/output-flags.js";
import { reproduce, type ReproduceFlags } from "../reproduce/reproduce.js";
import { addExecutionFlags } from "../flags/run-flags.js";

export function register(command: Command): void {
  command
    .argument("<paper>", BUILT_IN_STUDIES.map(({ paper }) => paper).join(", "))
    .option("--table <a,b>", "only these tables; 3 stands for 3a and 3b too (default: all)", collect)
    .option("--reps <count>", "replications for each cell (default: each table's preset's)")
    .option("--seed <seed>", `any number or word (default: ${DEFAULT_SEED})`)
    .option(
      "--empirical",
      "the paper's tables on real data, from your files; without files, it says which to download",
    );
  const dataOptions = [
    new Option("--returns <file>", "with --empirical, portfolios' returns; repeat for more files").argParser(collect),
    new Option("--factors <file>", "with --empirical, factors; repeat for more files").argParser(collect),
    new Option("--data <file>", "with --empirical, a panel"),
    ...DATA_FLAGS.filter(({ flag }) => !/^--(returns|factors|table) /.test(flag)).map(({ flag }) =>
      new Option(flag).hideHelp(),
    ),
  ];
  for (const option of dataOptions) command.addOption(option);
  addOutputFlags(addExecutionFlags(command), { layout: false });
  withExamples(
    command,
    "reproduce meng-hu-bai",
    "reproduce shanken-zhou --table 3 --reps 2000",
    "reproduce soderlind --empirical",
  );
  command.action(async (target: string, flags: ReproduceFlags) => {
    // A preset's name, or a study's, says as clearly what is wanted.
    const [given, table] = target.split("/");
    const name = BUILT_IN_STUDIES.find((entry) => entry.name === given)?.paper ?? given;
    const { study, paper } = await findPaper(name);
    const tables = table ? [table, ...(flags.table ?? [])] : flags.table;
    await reproduce(name, study, paper, { ...flags, table: tables }, valuesOf(command, dataOptions));
  });
}
