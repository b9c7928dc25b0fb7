// What the R and Python packages run. docs/r-and-python.md describes the exchange.
import { readFile } from "node:fs/promises";
import { Argument, type Command } from "commander";
import { callWithKeywords, type FunctionName } from "../../client/keywords.js";
import { InputError, messageOf } from "../../shared/errors.js";
import { type StreamedResult, WARNING } from "../../shared/result.js";
import { withExamples } from "../flags/flags.js";
import { columnsOf, rowFields } from "../report/formats/csv.js";
import { jsonOf, JsonText } from "../report/formats/json.js";
import { failedCellNotes, warningNotes, warningOf } from "../report/tables/footnotes.js";
import { writeAll } from "../report/write.js";
import { Interrupted } from "../terminal/interrupted.js";
import { ProgressBar } from "../terminal/progress-bar.js";
import { compileSooner } from "../v8-settings.js";

async function keywordsIn(file: string): Promise<Record<string, unknown>> {
  try {
    return { ...JSON.parse(await readFile(file, "utf8")) };
  } catch (error) {
    throw new InputError(`Cannot read ${file} (${messageOf(error)}). Give a file that holds a JSON object.`);
  }
}

/** What the caller raises as warnings, since a data frame would hide it. */
function warningsOf(result: StreamedResult): string[] {
  const doubts = warningNotes(result).map((text) => text.replace(WARNING, ""));
  return [warningOf(result) ?? [], failedCellNotes(result), doubts].flat();
}

/** A pass over the rows for each column. */
function* columnsJson(result: StreamedResult): Iterable<string> {
  let opening = "{";
  for (const [name, read] of columnsOf(result.rows, rowFields(result))) {
    yield `${opening}${JSON.stringify(name)}:[`;
    let comma = "";
    for (const row of result.rows) {
      yield comma + JSON.stringify(read(row) ?? null);
      comma = ",";
    }
    opening = "],";
  }
  yield "]}";
}

function answerOf(result: StreamedResult): object {
  return { ...result, rows: undefined, warnings: warningsOf(result), columns: new JsonText(columnsJson(result)) };
}

export function register(command: Command): void {
  command
    .addArgument(
      new Argument("<function>", "the library's function").choices(["run", "estimate", "bootstrap", "merge"]),
    )
    .argument("<file>", "its arguments, as one JSON object with names in snake case")
    .option("--progress", "draw the progress bar, although standard error is no terminal")
    .option("--while-input", "stop when standard input closes, as it does when the caller ends");
  withExamples(command, "call run arguments.json");
  command.action(async (name: FunctionName, file: string, flags: { progress?: boolean; whileInput?: boolean }) => {
    compileSooner();
    const bar = new ProgressBar(process.stderr, flags.progress);
    if (flags.whileInput) process.stdin.on("close", () => process.emit("SIGTERM", "SIGTERM")).resume();
    try {
      const keywords = await keywordsIn(file);
      const result = await Interrupted.during("With `out`, the same call carries on.", (signal) =>
        callWithKeywords(name, keywords, {
          signal,
          onNote: (text) => text.startsWith(WARNING) || bar.note(text),
          onProgress: flags.progress ? (progress) => bar.update(progress) : undefined,
        }),
      );
      await writeAll(jsonOf(answerOf(result)));
    } catch (error) {
      process.exitCode = error instanceof InputError ? 2 : 1;
      await writeAll(jsonOf({ error: messageOf(error) }));
    } finally {
      bar.clear();
      process.stdin.destroy();
    }
  });
}
