// Starting Node and loading mcgrid take longer than most commands of a test, so this lends a command the test's process.
import { Console } from "node:console";
import { setFlagsFromString } from "node:v8";
import { Mutex } from "async-mutex";
import { vi } from "vitest";
import { BIN, neutralEnvironment } from "./program.js";

const turns = new Mutex();

/** What a study prints goes straight to descriptor 2, and is not caught. A study that exits or hangs needs `start`. */
export function inThisProcess(args: string[], cwd: string) {
  return turns.runExclusive(async () => {
    const { runCommand } = await import("../../dist/program.js");
    const output = { stdout: "", stderr: "" };
    const spies = (["stdout", "stderr"] as const).map((name) =>
      vi.spyOn(process[name], "write").mockImplementation((chunk, ...rest) => {
        output[name] += chunk;
        rest.find((argument) => typeof argument === "function")?.();
        return true;
      }),
    );
    const [{ argv, env }, folder, testConsole] = [process, process.cwd(), console];
    try {
      Object.assign(process, { argv: [process.execPath, BIN, ...args], env: neutralEnvironment(), exitCode: 0 });
      globalThis.console = new Console(process.stdout, process.stderr);
      process.chdir(cwd);
      await runCommand(args);
      return { status: Number(process.exitCode), ...output };
    } finally {
      Object.assign(process, { argv, env, exitCode: undefined });
      globalThis.console = testConsole;
      process.chdir(folder);
      for (const spy of spies) spy.mockRestore();
      // Undoes spareMemory, which would slow every later test.
      setFlagsFromString("--heap-growing-percent=0");
    }
  });
}
