import { defineConfig } from "vitest/config";

/** These need a server, a browser or an installation. `npm run test:quick` runs the rest. */
const SLOW = [
  "test/{cluster,deploy,package}/**/*.test.ts",
  "test/cli/{against-r,figures,live}/*.test.ts",
  "test/shared/languages/*.test.ts",
  "test/cli/report/html.test.ts",
];

/**
 * Vitest calls a getter at each use of an import, which slows numerical loops. This reads each import once,
 * which is the same thing while no export is reassigned and no imports form a circle. Lines keep their numbers.
 */
const importsAsConstants = {
  name: "imports-as-constants",
  enforce: "post",
  transform(source, file) {
    if (!file.endsWith(".ts")) return;
    if (/^export let /m.test(source)) this.error("Tests would not see an export change. Export an object instead.");
    const code = source.replace(/^import (\{.*\}) from ("\..*");$/gm, (_, names, path, at) => {
      return `import * as $${at} from ${path}; const ${names.replaceAll(" as ", ": ")} = $${at};`;
    });
    return { code, map: null };
  },
};

/** Each file's source is compiled afresh, and Node 20 spends more on optimising it than so short a life repays. */
const LESS_OPTIMISING = ["--interrupt-budget=300000", "--max-inlined-bytecode-size-cumulative=200"];

export default defineConfig({
  plugins: [importsAsConstants],
  test: {
    // Generous, so that a busy machine fails no test; nothing here asserts on time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    setupFiles: ["test/support/seed-properties.ts"],
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      { extends: true, test: { name: "slow", include: SLOW } },
      {
        extends: true,
        test: {
          name: "quick",
          include: ["test/**/*.test.ts"],
          exclude: SLOW,
          // The files share a process, and so its libraries and the built command. Each still gets the source afresh.
          isolate: false,
          setupFiles: ["test/support/fresh-source.ts", "test/support/kept-thread.ts"],
          execArgv: process.versions.node.startsWith("20.") ? LESS_OPTIMISING : [],
          unstubEnvs: true,
          env: {
            TEST_IN_PROCESS: "true",
            // Loading extra certificates can double the start-up of each Node that a test spawns.
            NODE_EXTRA_CA_CERTS: "",
            // The other cores have tests of their own, so a run has one thread unless it asks for more.
            NSLOTS: "1",
          },
        },
      },
    ],
  },
});
