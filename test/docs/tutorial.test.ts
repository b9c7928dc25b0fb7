import { execFile, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { findStudy } from "../../shared/experiment/find-study.js";
import { BIN, ROOT, scratchFolder, start } from "../support/cli.js";
import { folderWith, planOf } from "../support/studies.js";

function blocksOf(page: string, language: string, from = "") {
  const text = readFileSync(join(ROOT, "docs", page), "utf8");
  return [...text.slice(text.indexOf(from)).matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "gs"))].map(
    ([, code]) => code,
  );
}

/** Runs blocks as they are printed, with the built command in the place of an installed one. */
function follow(blocks: string[], cwd: string) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("MCGRID_")));
  const script = ['npx() { shift; "$NODE" "$BIN" "$@"; }', ...blocks].join("\n");
  return promisify(execFile)("sh", ["-ec", script], { cwd, env: { ...env, NODE: process.execPath, BIN } });
}

test(
  "the tutorial goes from init to a table and a report, here and then on a cluster",
  { timeout: 400_000 },
  async ({ skip }) => {
    const blocks = blocksOf("tutorial.md", "sh", "## Write the study");
    const up = blocks.findIndex((block) => block.startsWith("npx mcgrid up"));
    const cwd = scratchFolder();
    const read = (name: string) => readFileSync(join(cwd, name), "utf8");
    await follow(blocks.slice(0, up), cwd);
    expect(read("table.tex")).toMatch(/\\toprule.*corrected.*\\bottomrule/s);
    expect(read("report.html")).toContain("<svg");

    skip(
      spawnSync(process.env.MCGRID_NATS_SERVER ?? "nats-server", ["--version"]).status !== 0,
      "nats-server is not installed",
    );
    // On a port of its own, so that the test never reaches a developer's cluster.
    const cluster = start(`${blocks[up].trim().replace("npx mcgrid ", "")} --listen 127.0.0.1:0`, {
      cwd,
      env: { MCGRID_NATS_SERVER: process.env.MCGRID_NATS_SERVER },
    });
    onTestFinished(async () => void (cluster.child.kill("SIGINT"), await cluster.finished));
    const address = await vi.waitUntil(() => /--coordinator (\S+)/.exec(cluster.output.stdout)?.[1], {
      timeout: 100_000,
    });
    await follow(
      blocks.slice(up + 1).map((block) => block.replaceAll("127.0.0.1:7420", address)),
      cwd,
    );
    const tabular = (name: string) => /\\toprule.*\\bottomrule/s.exec(read(name))![0];
    expect(tabular("cluster-table.tex")).toBe(tabular("table.tex"));
    expect(read("cluster-report.html")).toContain("<svg");
  },
);

test("the studies in the manual are sound", async () => {
  const [short, pairs, full] = blocksOf("custom-studies.md", "ts");
  for (const source of [short, full]) expect((await planOf(source)).notes).toEqual([]);
  const { study } = await findStudy(join(folderWith({ "pairs.ts": pairs }), "pairs.ts"));
  expect(Object.keys(study.bootstrap!.options)).toContain("variables");
});
