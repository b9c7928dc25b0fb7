import { readFile, stat, writeFile } from "node:fs/promises";
import { type Command, Option } from "commander";
import { InputError, messageOf } from "../../shared/errors.js";
import { calibrateToData } from "../../shared/experiment/plan/analyse.js";
import { EXAMPLE_FILES } from "../../shared/studies/common/returns-data.js";
import { shellQuoted } from "../../shared/wording.js";
import { addDataFlags } from "../flags/data-flags.js";
import { printNote } from "../flags/flags.js";
import { writeAll } from "../report/write.js";

const EXAMPLE = `beta-pricing ${EXAMPLE_FILES} --use Mkt-RF --out design.json`;

function fieldsOf(json: string): string | undefined {
  try {
    return Object.keys(JSON.parse(json) as object).join();
  } catch {
    return undefined;
  }
}

/** Refuses a file that holds anything but a calibration with the same fields. */
async function replacesEarlier(file: string, json: string): Promise<boolean> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile() || found.size === 0) return false;
  if (fieldsOf(await readFile(file, "utf8").catch(() => "")) === fieldsOf(json)) return true;
  throw new InputError(
    `${file} exists, and is not an earlier calibration. It is left as it is; give --out another file.`,
  );
}

export async function register(command: Command, words: readonly string[]): Promise<void> {
  const request = await addDataFlags(command, "calibrate", words, EXAMPLE);
  command.option("--out <file>", "write the calibration here instead of to standard output");
  command.addOption(new Option("--format <format>", "a calibration is always JSON").choices(["json"]).hideHelp());
  command.action(async (study: string, { out }: { out?: string }) => {
    const json = `${JSON.stringify(await calibrateToData(request(), { note: printNote }), null, 2)}\n`;
    if (out === undefined) return writeAll([json]);
    const verb = (await replacesEarlier(out, json)) ? "Replaced the calibration in" : "Wrote";
    await writeFile(out, json).catch((error: unknown) => {
      throw new InputError(`Cannot write ${out} (${messageOf(error)}). Choose another file.`);
    });
    printNote(
      `${verb} ${out}. Simulate from it with: mcgrid run ${shellQuoted(study)} --set calibration=${shellQuoted(out)}`,
    );
  });
}
