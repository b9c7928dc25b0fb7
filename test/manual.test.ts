// The README and every page under docs/: their links lead somewhere, and their commands can be pasted into zsh.
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/cli.js";
import { blocksOf, readPage } from "./support/manual.js";

const docs = readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" });
const PAGES = ["README.md", ...docs.filter((name) => name.endsWith(".md")).map((name) => join("docs", name))];

const proseOf = (path: string) => readPage(path).replace(/^```.*?^```/gms, "");

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(path: string) {
  const headings = [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"));
}

function resolves(link: string, page: string) {
  const [file, anchor] = link.split("#");
  const target = file ? join(dirname(page), file) : page;
  return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
}

/** An interactive zsh has no comments, refuses a pattern that matches no file, and does not split a variable into words. */
function zshFaults(block: string) {
  const commands = block.replace(/<<'(\w+)'\n.*?^\1$/gms, "");
  const unquoted = commands.replace(/'[^']*'|"[^"]*"/g, "''");
  const lists = [...commands.matchAll(/(\w+)=(["'])(.*?)\2/g)].filter(([, , , value]) => value.includes(" "));
  return [
    ...unquoted.split("\n").filter((line) => /(^|\s)#|[*[\]]|(?<!\$)\?/.test(line)),
    ...lists.map(([, name]) => name).filter((name) => new RegExp(`\\$\\{?${name}\\b`).test(unquoted)),
  ];
}

test.each(PAGES)("the links of %s resolve", (page) => {
  const links = [
    ...proseOf(page)
      .replace(/`[^`]*`/g, "")
      .matchAll(/\]\((?!https?:)([^)\s]+)\)/g),
  ];
  expect(links.map(([, link]) => link).filter((link) => !resolves(link, page))).toEqual([]);
});

test.each(PAGES)("the commands of %s suit zsh", (page) => {
  expect(blocksOf(readPage(page), "sh").flatMap(zshFaults)).toEqual([]);
});

test.each(["ls # all", "ls parts/*", "helm --set a[0]=1", 'FLAGS="-l -a"\nls $FLAGS'])("%j is caught", (block) => {
  expect(zshFaults(block)).toHaveLength(1);
});
