// Two mistakes that the parser accepts in silence: a flag without its value, and a flag whose first value is dropped.
import type { EventEmitter } from "node:events";
import type { Command } from "commander";
import { collect, printNote } from "./flags.js";

export function warnOfCommonMistakes(command: Command): void {
  const flags = command.options.map(({ long }) => long);
  for (const option of command.options.filter(({ required }) => required)) {
    let earlier: string | undefined;
    (command as unknown as EventEmitter).prependListener(`option:${option.name()}`, (value: string) => {
      if (flags.includes(value))
        printNote(`Warning: ${value} is taken as the value of ${option.long}. Give that flag a value of its own.`);
      if (option.parseArg !== collect && earlier !== undefined && earlier !== value) {
        printNote(
          `Warning: ${option.long} ${value} replaces ${option.long} ${earlier}. ` +
            "Where a flag takes several values, give it once, with commas between them.",
        );
      }
      earlier = value;
    });
  }
}
