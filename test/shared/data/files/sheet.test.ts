import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { linesOf } from "../../../../shared/data/files/lines.js";
import { textSheet } from "../../../../shared/data/files/sheet.js";
import { floatAsDecimal } from "../../../../shared/data/files/variables.js";
import { parseNumber } from "../../../../shared/data/values/number-spelling.js";
import { indices } from "../../../../shared/lists.js";

const textOf = (...characters: string[]) => fc.string({ unit: fc.constantFrom(...characters) });

test("lines are those of split, however many and whatever ends them", () => {
  const check = (text: string) => {
    const { length, at } = linesOf(text, Infinity);
    expect(indices(length).map(at)).toEqual(text.split(/\r\r\n|\r\n|\n|\r/));
  };
  fc.assert(fc.property(textOf("a", "\r", "\n"), check));
  for (const count of [1022, 1023, 1024, 5000]) check(indices(count).join("\r\n"));
});

test("cells and their lines are those of the library csv-parse, however the quotation marks fall", () => {
  const texts = fc.array(textOf("a", "1", " ", ",", '"', '"', "\n"), { maxLength: 4 }).map((parts) => parts.join(","));
  const leniency = { relax_quotes: true, relax_column_count: true, ltrim: true, record_delimiter: "\n" };
  const check = (body: string) => {
    const text = `${body}\nend`;
    const expected: { line: number; cells: string[] }[] = [];
    let line = 2;
    const keep = (cells: string[], { lines }: { lines: number }) => {
      expected.push({ line, cells: cells.map((cell) => cell.trim()) });
      line = lines + 2;
      return null;
    };
    const read = () => textSheet(`sep=,\n${text}`, "a.csv");
    try {
      parse(text, { ...leniency, on_record: keep });
    } catch {
      expect(read).toThrow(`a.csv:${line}: a quotation mark is never closed`);
      return;
    }
    const sheet = read();
    const rows = indices(sheet.length).slice(1);
    expect(rows.map((row) => ({ line: sheet.line(row), cells: sheet.cells(row) }))).toEqual(expected);
  };
  fc.assert(fc.property(texts, check), { numRuns: 2000 });
});

test("a number read from its offsets is the double that its text gives", () => {
  const digits = fc.string({ unit: fc.constantFrom(..."00123456789"), maxLength: 24, size: "max" });
  const short = fc.nat(99_999_999).map(String);
  const part = fc.oneof(digits, short);
  let taken = 0;
  const check = (sign: string, whole: string, fraction: string | null) => {
    const cell = `${sign}${whole}${fraction === null ? "" : `.${fraction}`}`;
    const sheet = textSheet(`sep=;\n ${cell};${cell.replace(".", ",")}\r\n`, "a.csv");
    const value = sheet.numbers([1], [0], "point")[0][0];
    expect(sheet.numbers([1], [1], "comma")[0][0]).toBe(value);
    if (Number.isNaN(value)) return;
    taken++;
    expect(value).toBe(parseNumber(cell, "point"));
  };
  const examples: Parameters<typeof check>[] = [
    ["-", "0", "0"],
    ["", "9007199254740993", null],
    ["", "", ""],
    ["-", "", null],
  ];
  fc.assert(fc.property(fc.constantFrom("", "-"), part, fc.option(part), check), { numRuns: 2000, examples });
  expect(taken).toBeGreaterThan(300);
});

test("a 4-byte float becomes the first decimal of 6 to 9 digits that is stored as it", () => {
  const check = (value: number) => {
    const decimals = [6, 7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
    expect(floatAsDecimal(value)).toBe(
      Number.isInteger(value) ? value : decimals.find((decimal) => Math.fround(decimal) === value),
    );
  };
  const usual = fc.tuple(fc.integer(), fc.nat(16)).map(([digits, places]) => Math.fround(digits / 10 ** places));
  fc.assert(fc.property(fc.oneof(usual, fc.float({ noNaN: true })), check), { numRuns: 3000 });
});
