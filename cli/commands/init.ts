import { writeFile } from "node:fs/promises";
import { basename, dirname, extname } from "node:path";
import type { Command } from "commander";
import { codeOf, InputError, messageOf } from "../../shared/errors.js";
import { isStudyPath } from "../../shared/experiment/plan/find-study.js";
import { makeFolder } from "../../shared/make-folder.js";
import { printNote, withExamples } from "../flags/flags.js";

/** Its types are all inferred, so it is both TypeScript and JavaScript. */
function template(name: string): string {
  return `import { defineStudy, Matrix, ols, parameter, standardNormal, withIntercept } from "mcgrid";

export default defineStudy({
  name: ${JSON.stringify(name)},
  title: "Least squares in a first-order autoregression",

  // Each can be set, or made an axis of a grid: --set T=50,100,200
  parameters: {
    T: parameter.integer({ default: 100, min: 10, description: "periods" }),
    rho: parameter.real({ default: 0.9, above: -1, below: 1, description: "the autoregressive root" }),
  },

  // One replication. Draw only from \`random\`, and keep nothing for the next one.
  replicate({ T, rho }, random) {
    const y = Matrix.zeros(T + 1);
    y.set(0, 0, random.normal() / Math.sqrt(1 - rho * rho));
    for (let t = 1; t <= T; t++) y.set(t, 0, rho * y.get(t - 1) + random.normal());

    const fit = ols(y.rowRange(1), withIntercept(y.rowRange(0, T)));
    const estimate = fit.estimate.get(1);
    const se = fit.se.get(1);

    // An entry for each method. An estimate gets bias, RMSE and coverage; a statistic, its rejection rate.
    return {
      ols: { estimate, se, truth: rho, quantities: ["rho"] },
      corrected: { estimate: estimate + (1 + 3 * estimate) / T, se, truth: rho, quantities: ["rho"] },
      "t-test": { statistic: (estimate - rho) / se, criticalValue: standardNormal.criticalValue(0.05), tail: "both" },
    };
  },
});
`;
}

export function register(command: Command): void {
  command.argument("<file>", "the file to write, ending in .ts or .js");
  withExamples(command, "init my-study.ts");
  command.action(async (file: string) => {
    if (!isStudyPath(file) || basename(file).startsWith("."))
      throw new InputError(`"${file}" is no name for a study's file. End it in .ts or .js, as in my-study.ts.`);
    try {
      makeFolder(dirname(file));
      await writeFile(file, template(basename(file, extname(file)).slice(0, 100)), { flag: "wx" });
    } catch (error) {
      const exists = codeOf(error) === "EEXIST" && (error as NodeJS.ErrnoException).syscall === "open";
      const problem = exists ? `${file} exists, and is left as it is` : `Cannot write ${file} (${messageOf(error)})`;
      throw new InputError(`${problem}. Choose another name.`);
    }
    printNote(`Wrote ${file}. Run it with: mcgrid run ${file} --set T=50,100,200`);
  });
}
