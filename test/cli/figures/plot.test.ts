import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { KINDS } from "../../../cli/figures/kinds.js";
import { mcgrid, ROOT } from "../../support/cli.js";
import { expectFigure, readPage, runCommands } from "../../support/manual.js";
import { installed, needs, outputOf } from "../../support/tools.js";

const cwd = mkdtempSync(join(tmpdir(), "mcgrid-test-"));
const page = readPage("docs/figures.md");
const plot = (words: string) => mcgrid(`plot ${words}`, { cwd });
let printed: string;

beforeAll(async () => {
  printed = runCommands(page, cwd);
  await mcgrid(["run", join(ROOT, "test/cli/figures/fixtures/outcomes.ts"), "--reps", "100", "--out", "own"], { cwd });
});
afterAll(() => rmSync(cwd, { recursive: true }));

// To draw them anew: npx vitest run test/cli/figures/plot.test.ts -u
test.each(Object.keys(KINDS))("the manual's %s figure is what its command draws", async (kind) => {
  expect(page).toContain(`](figures/${kind}.svg)`);
  await expectFigure(`figures/${kind}.svg`, cwd);
});

test("the manual's output is real", () => {
  expect(printed).toContain(/^Wrote .*/m.exec(page)![0]);
});

test("one command draws Figure 1 of Anatolyev and Mikusheva", async () => {
  const study = readPage("docs/studies/weak-factors.md");
  const words = /^npx mcgrid plot (.*?)\.pdf$/ms.exec(study)![1].replace("\\\n", "");
  expect(await plot(`${words}.svg --draws 500`)).toMatchObject({ status: 0 });
  expect(readFileSync(join(cwd, "figure-1.svg"), "utf8")).toMatch(
    />SMB<[^]*>HML<[^]*>two-pass<[^]*>four-split<[^]*>m=4\./,
  );
});

test("a PDF is a column wide, has no bitmap, embeds its font and keeps names as text", async (context) => {
  const tools = ["pdftotext", "pdfinfo", "pdffonts", "pdfimages"].map((name) => installed(name));
  needs(context, ...tools);
  expect(await plot("own --show-methods β<&%>,normal --out names.pdf")).toMatchObject({ status: 0 });
  const file = join(cwd, "names.pdf");
  expect(outputOf("pdftotext", [file, "-"])).toContain("β<&%>");
  expect(outputOf("pdfinfo", [file])).toMatch(/Pages: +1\n[^]*Page size: +240\.9/);
  expect(outputOf("pdffonts", [file]).trim().split("\n").slice(2)).toEqual([
    expect.stringMatching(/DejaVu.* yes +yes +yes/),
  ]);
  expect(outputOf("pdfimages", ["-list", file]).trim().split("\n").slice(2)).toEqual([]);
});

test("a name that the PDF's font lacks is refused, and stays text in an SVG", async () => {
  const [pdf] = await Promise.all(
    ["pdf", "svg"].map((ending) => plot(`own --measures bias --show-methods 收益,β<&%> --out cjk.${ending}`)),
  );
  expect(pdf).toMatchObject({ status: 2, stderr: expect.stringMatching(/has no "收".*--font/) });
  expect(existsSync(join(cwd, "cjk.pdf"))).toBe(false);
  expect(readFileSync(join(cwd, "cjk.svg"), "utf8")).toMatch(/>收益<[^]*>β&#60;&#38;%&#62;</);
});

test.each([
  ["grid --kind zip --out x.svg", /more than 12 panels[^]*--cell T=30 +\(or 60, 120\)/],
  ["grid --cell T=61 --out x.svg", /T=61. Choose from 30, 60, 120/],
  ["grid --out x.png", /must end in .svg or .pdf/],
  ["boot --kind line --out x.svg", /A bootstrap has no grid/],
  ["own --kind p-value --show-methods unknown --out x.svg", /Cannot draw unknown.*--distribution/],
])("plot %s is refused with a remedy", async (words, message) => {
  expect(await plot(words)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
