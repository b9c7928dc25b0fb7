import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { FORMATS } from "../../../cli/report/render.js";
import { latexText } from "../../../cli/report/formats/latex-text.js";
import { latexLabel } from "../../../cli/report/formats/latex-text.js";
import { writeAll } from "../../../cli/report/write.js";
import { scratchFolder } from "../../support/cli.js";
import { installed, needs } from "../../support/tools.js";
import { awkwardResult, gridResult, rendered, resultWith, row } from "./fixtures.js";

const recordsOf = (text: string) => parse<Record<string, string>>(text, { columns: true });

test("JSON is whole, whatever is chosen", async () => {
  const result = gridResult();
  expect(JSON.parse(await rendered(result, "json"))).toEqual(result);
  expect(JSON.parse(await rendered(result, "json", { measures: ["bias"] })).rows).toEqual(result.rows);
});

test.each(FORMATS)("%s labels mcgrid's own methods, and copes with no rows", async (format) => {
  const label = { json: /"ours": \[\s+"gls"/, csv: /,gls,.*,true\n/ }[format as string] ?? /gls \W*mcgrid/;
  const text = (await rendered(gridResult({ ours: ["gls"] }), format)).replaceAll("{[}", "[");
  expect(text).toMatch(label);
  expect(await rendered(resultWith([], { status: "partial" }), format)).toMatch(/partial|^method,/i);
});

describe("CSV", () => {
  test("has every row at full precision, whatever the view", async () => {
    const result = gridResult({ view: { measures: ["bias"] } });
    const records = recordsOf(await rendered(result, "csv"));
    expect(Object.keys(records[0]).slice(0, 10).join()).toBe("K,N,T,method,quantity,measure,value,mcse,n,failed");
    expect(records.map(({ value }) => Number(value))).toEqual(result.rows.map(({ value }) => value));
  });

  test("follows the user's choice", async () => {
    const choice = { measures: ["bias"], rows: ["N", "T"], columns: ["method"] };
    const records = recordsOf(await rendered(gridResult(), "csv", choice));
    expect(records).toHaveLength(6);
    expect(records[0]).toMatchObject({
      N: "25",
      T: "60",
      measure: "bias",
      ols: String(-25 / 60),
      "ols mcse": "0.0123",
    });
  });

  test("lets no formula through, and leaves negative numbers alone", async () => {
    const names = ["=1+1", "+x", "-2+3", "@SUM(A1)", " =x", "\t=x", "a;=x", "a\n=x"];
    const result = resultWith(names.map((name) => row({ "=p": -0.5, n: 3 }, "ols", "bias", -1e-7, { quantity: name })));
    const records = recordsOf(await rendered(result, "csv"));
    expect(records.map(({ quantity }) => quantity)).toEqual([
      "'=1+1",
      "'+x",
      "'-2+3",
      "'@SUM(A1)",
      "' =x",
      "' =x",
      "a;'=x",
      "a =x",
    ]);
    expect(records[0]).toMatchObject({ "'=p": "-0.5", "cell.n": "3", n: "1000", value: "-1e-7" });
  });
});

test("Markdown keeps names as text", async () => {
  const text = await rendered(awkwardResult(), "markdown", { rows: ["method", "quantity"] });
  const markup = text.replace(/\\./g, "").replace(/^\*\*|\*\*$/gm, "");
  expect(markup).not.toMatch(/[<>*`[\]$]/);
  const bars = markup.split("\n").flatMap((line) => (line.startsWith("|") ? line.split("|").length : []));
  expect(bars).toEqual(Array(8).fill(6));
});

describe("LaTeX", () => {
  test("has MCSEs beneath their figures", async () => {
    const view = { methods: ["ols"], measures: ["bias"], rows: ["N"], columns: ["T"] };
    expect(await rendered(gridResult({ view }), "latex")).toContain(
      "\\midrule\n25 & $-0.417$ & $-0.208$ & $-0.104$ \\\\\n & (0.012\\rlap{)} & (0.012\\rlap{)} & (0.012\\rlap{)} \\\\\n",
    );
  });

  test("labels each table once, and explains a mark only under a table that has it", async () => {
    const rows = Array.from({ length: 60 }, (_, T) => row({ T }, "ols", "bias", T, T === 0 ? { unstable: true } : {}));
    const floats = (await rendered(resultWith(rows), "latex")).split("\\begin{table}").slice(1);
    expect(floats.length).toBeGreaterThan(1);
    for (const text of [/Unstable/, /\\label\{tab:[a-z\d-]+\}/])
      expect(floats.map((float) => text.test(float))).toEqual(floats.map((_, page) => page === 0));
  });

  test("spells out what TeX would obey", () => {
    expect(latexText("\\a{b}_5% --x é β 收")).toBe(
      "\\textbackslash{}a\\{b\\}\\_5\\% -{}-x \\'{e} $\\beta$ {[}U+6536{]}",
    );
  });

  test("compiles with booktabs alone, and wide and long tables stay on the page", async (context) => {
    needs(context, installed("pdflatex"));
    const folder = scratchFolder();
    const compile = (body: string) => {
      writeFileSync(
        join(folder, "paper.tex"),
        `\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n${body}\\end{document}`,
      );
      execFileSync("pdflatex", ["-halt-on-error", "-interaction=batchmode", "-no-shell-escape", "paper.tex"], {
        cwd: folder,
        stdio: "ignore",
      });
      return readFileSync(join(folder, "paper.log"), "latin1");
    };
    const wide = gridResult({ ours: ["gls"], view: { methods: ["ols", "gls"], rows: ["N"] } });
    const marks = { unstable: true, failed: 1, quantiles: "histogram" } as const;
    const long = resultWith(
      Array.from({ length: 1300 }, (_, T) => row({ T }, "ols", "bias", T * 1e-9, { ...marks, mcse: 1e-9 })),
    );
    // A box hides the width of what it holds.
    const measured = "\\hsize=400pt\\columnwidth=400pt\\renewcommand{\\makebox}[2][]{#2}\n";
    expect(compile(measured + (await rendered(wide, "latex")) + (await rendered(long, "latex")))).not.toMatch(
      /Overfull|too large/,
    );
    expect(compile(await rendered(awkwardResult(), "latex"))).toContain("Output written");
  });
});

test("a page's provenance spells out the defaults", async () => {
  const result = gridResult();
  const page = await rendered({ ...result, provenance: { ...result.provenance, defaults: { K: 3 } } }, "html");
  expect(page).toContain("<dt>defaults</dt><dd>K=3</dd>");
});

test("a slow reader holds the writer back", async () => {
  let [made, taken, lead] = [0, 0, 0];
  function* pieces() {
    for (; made < 4e6; made += 100) yield "x".repeat(100);
  }
  const slow = new Writable({
    write(chunk, _encoding, done) {
      lead = Math.max(lead, made - taken);
      taken += chunk.length;
      setImmediate(done);
    },
  });
  await writeAll(pieces(), slow);
  expect(taken).toBe(4e6);
  expect(lead).toBeLessThan(200_000);
});

test.each([
  ["rho", "$\\rho$"],
  ["beta_12", "$\\beta_{12}$"],
  ["T=5, sigma2=0.5; bias of beta", "T=5, $\\sigma_{2}$=0.5; bias of beta"],
  ["zero-beta", "zero-beta"],
  ["pie", "pie"],
  ["beta_x", "beta\\_x"],
])("LaTeX sets the label %s as %s", (label, expected) => {
  expect(latexLabel(label)).toBe(expected);
});
