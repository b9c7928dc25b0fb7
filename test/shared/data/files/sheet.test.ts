import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { linesOf } from "../../../../shared/data/files/lines.js";
import { indices } from "../../../../shared/data/lists.js";
import { textSheet } from "../../../../shared/data/files/sheet.js";

const textOf = (...characters: string[]) => fc.string({ unit: fc.constantFrom(...characters) });

test("lines are those of split, however many and whatever ends them", () => {
  const check = (text: string) => {
    const { length, at } = linesOf(text, Infinity);
    expect(indices(length).map(at)).toEqual(text.split(/\r\r\n|\r\n|\n|\r/));
  };
  fc.assert(fc.property(textOf("a", "\r", "\n"), check));
  for (const count of [1022, 1023, 1024, 5000]) check(indices(count).join("\r\n"));
});

test("cells are the CSV parser's, whether or not their quotation marks are needed", async () => {
  const wrapped = (text: fc.Arbitrary<string>) => text.map((cell) => `"${cell.replaceAll('"', '""')}"`);
  const plain = textOf("a", "1", " ");
  const cell = fc.oneof(
    { arbitrary: fc.oneof(plain, wrapped(plain)), weight: 10 },
    { arbitrary: wrapped(textOf("a", ",", '"', "\n")), weight: 1 },
  );
  const rows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(rows, async (rows) => {
      const text = rows.map((cells) => cells.join(",")).join("\n");
      const sheet = await textSheet(`sep=,\n${text}`, "a.csv");
      const expected = parse(text).map((cells) => cells.map((cell) => cell.trim()));
      expect(indices(sheet.length).slice(1).map(sheet.cells)).toEqual(expected);
    }),
    { numRuns: 500 },
  );
});
