// Through npm's shims, PowerShell passes an unquoted a,b as the one word "a b".
import { describe, expect, test } from "vitest";
import { resolveChoice } from "../../cli/report/tables/choice.js";
import { repetitionFrom } from "../../cli/flags/run-flags.js";
import { checkFlags } from "../../shared/data/options.js";
import { columnFinder } from "../../shared/data/names.js";
import { expandGrid } from "../../shared/experiment/spec/grid.js";
import type { Row } from "../../shared/result.js";
import { choice, integer, text } from "../../shared/study/parameters.js";
import { addressesIn } from "../../shared/transport/address.js";

const declared = { T: integer({ default: 1 }), title: text({ default: "a" }), tails: choice(["normal", "t"]) };
const axis = (name: string, value: string, place = "--set") =>
  expandGrid(declared, { grid: { [name]: [value] } }, { [`set ${name}`]: { place } }).map((cell) => cell[name]);

describe("a list whose commas have become spaces", () => {
  test("is an axis after --set", () => {
    expect(axis("T", "60 120")).toEqual([60, 120]);
    expect(axis("T", "30 50:150:50")).toEqual([30, 50, 100, 150]);
    expect(axis("tails", "normal t")).toEqual(["normal", "t"]);
  });

  test("is not seen in text, in a number with grouped digits, or in a file", () => {
    expect(axis("title", "two words")).toEqual(["two words"]);
    expect(() => axis("T", "10 000")).toThrow(/T = 10 000 is not allowed/);
    expect(() => axis("T", "60 120", "grid.yaml:3")).toThrow(/T = 60 120 is not allowed/);
  });

  test("is understood where no item can hold a space", () => {
    const spaced = {
      missingCodes: "-66 -99",
      dates: "day-first excel",
      factorUnits: "percent decimal",
      long: "id ret",
    };
    const withCommas = Object.fromEntries(Object.entries(spaced).map(([flag, list]) => [flag, list.split(" ")]));
    const [factors, note] = [["a.csv", "b.csv"], () => {}];
    expect(checkFlags({ factors, ...spaced }, note)).toEqual(checkFlags({ factors, ...withCommas }, note));
    expect(addressesIn("a:1 b:2 , c:3")).toEqual(["a:1", "b:2", "c:3"]);
    const { precision } = repetitionFrom({ precision: ["bias=0.1 coverage = 0.2"] }).repetition;
    expect(precision).toEqual({ bias: "0.1", coverage: " 0.2" });
  });

  test("chooses what a table shows, unless it is itself a name", () => {
    const rows = ["a", "b", "c", "b c"].map((method) => ({ method, cell: {} }) as Row);
    expect(resolveChoice({ methods: ["a b", "b c"] }, rows).choice.methods).toEqual(["a", "b", "b c"]);
  });

  test("is refused with the remedy where it could be one name", () => {
    const find = columnFinder(["Mkt-RF", "SMB"], "factors.csv");
    expect(() => find("mkt-rf SMB")).toThrow(`in PowerShell, put quotes around the list: 'mkt-rf,SMB'`);
    expect(() => find("small firms")).toThrow(/"small firms". Choose from/);
  });
});
