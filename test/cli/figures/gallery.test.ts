import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ROOT } from "../../support/cli.js";
import { blocksOf, expectFigure, readPage, runCommands } from "../../support/manual.js";

const cwd = mkdtempSync(join(tmpdir(), "mcgrid-test-"));
const page = readPage("docs/gallery.md");
const figures = [...page.matchAll(/\]\((\S+\.svg)\)/g)].map(([, path]) => path);
let printed: string;

beforeAll(() => {
  // The last section has no figures, since they would depend on the versions of R and Python.
  printed = runCommands(page.split("\n## In R and Python")[0], cwd);
}, 400_000);
afterAll(() => rmSync(cwd, { recursive: true }));

// To draw them anew: npx vitest run test/cli/figures/gallery.test.ts -u
test.each(figures)("%s is what its command draws", (path) => expectFigure(path, cwd));

test("the gallery's output is real", () => {
  expect(printed).toContain(blocksOf(page, "text")[0].replace(/\.\.\.\n$/, ""));
});

test("the gallery has every example", () => {
  const examples = readdirSync(join(ROOT, "examples")).filter((name) => /\.(ts|R|py|yaml)$/.test(name));
  expect(examples.filter((name) => !page.includes(`(../examples/${name})`))).toEqual([]);
});
