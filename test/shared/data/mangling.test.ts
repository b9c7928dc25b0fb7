// However a file is saved it gives the same numbers; however it is damaged it gives those or a clean refusal.
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../../shared/errors.js";
import { CLEAN, FACTORS, HEADER, type Month, MONTHS, open, pad, read, VALUES } from "./support.js";

const DATES = [
  ({ compact }: Month) => String(compact),
  ({ iso }: Month) => iso,
  ({ iso, lastDay }: Month) => `${iso}-${lastDay}`,
  ({ year, month }: Month) => `${year}m${month}`,
  ({ year, month, lastDay }: Month) => `${lastDay}.${pad(month)}.${year}`,
  ({ year, month, lastDay }: Month) => `${month}/${lastDay}/${year}`,
];
const positions = MONTHS.map((_, row) => row);

const habits = fc.record({
  separator: fc.constantFrom(",", ", ", ";", "\t", " ", "   ", "|"),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  date: fc.nat(DATES.length - 1),
  decimalComma: fc.boolean(),
  quotes: fc.boolean(),
  rowNumbers: fc.boolean(),
  trailing: fc.boolean(),
  title: fc.constantFrom(
    [],
    ["Made-up returns", ""],
    ["# saved 2001-02-03, by hand"],
    ["Table 1: 3 portfolios; percent"],
  ),
  footer: fc.constantFrom([], [""], ["", "Copyright 2001 Nobody"]),
  blankAt: fc.option(fc.nat(35)),
  order: fc.oneof(fc.constant(positions), fc.shuffledSubarray(positions, { minLength: positions.length })),
  encoding: fc.constantFrom("utf8", "utf8 with a mark", "utf16le"),
});
type Habits = typeof habits extends fc.Arbitrary<infer Value> ? Value : never;

function rowsFor({ order, date, decimalComma }: Habits) {
  const number = (value: number) => (decimalComma ? String(value).replace(".", ",") : String(value));
  return order.map((row) => [DATES[date](MONTHS[row]), ...VALUES.map((column) => number(column[row]))]);
}

function save(rows: string[][], habit: Habits) {
  const { separator } = habit;
  const field = (cell: string) =>
    habit.quotes || (separator.includes(",") && cell.includes(",")) ? `"${cell}"` : cell;
  const body = [HEADER, ...rows].map((cells, row) => {
    const numbered = habit.rowNumbers ? [row === 0 ? "row" : String(row), ...cells] : cells;
    return numbered.map(field).join(separator) + (habit.trailing ? separator : "");
  });
  if (habit.blankAt !== null) body.splice(habit.blankAt + 1, 0, "");
  const text = [...habit.title, ...body, ...habit.footer].join(habit.lineEnd);
  return Buffer.from(
    habit.encoding === "utf8" ? text : `\ufeff${text}`,
    habit.encoding === "utf16le" ? "utf16le" : "utf8",
  );
}

/** Each leaves a trace in the file, unlike a changed digit, which no reader could notice. */
const DAMAGE: Record<string, (rows: string[][], row: number, column: number) => unknown> = {
  "text for a value": (rows, row, column) => (rows[row][column] = "oops"),
  "a letter in a value": (rows, row, column) => (rows[row][column] += "x"),
  "an empty value": (rows, row, column) => (rows[row][column] = ""),
  "a missing code": (rows, row, column) => (rows[row][column] = "-999"),
  "a lost field": (rows, row, column) => rows[row].splice(column, 1),
  "an extra field": (rows, row, column) => rows[row].splice(column, 0, "7"),
  "a stray quotation mark": (rows, row, column) => (rows[row][column] = `"${rows[row][column]}`),
  "a row cut short": (rows, row, column) => rows[row].splice(column + 1, 9),
  "a row twice": (rows, row) => rows.push(rows[row]),
  "another row's date": (rows, row) => (rows[row][0] = rows[(row + 1) % rows.length][0]),
  "two rows run together": (rows, row) => rows.splice(row, 2, rows.slice(row, row + 2).flat()),
  "a row broken in two": (rows, row, column) => rows.splice(row + 1, 0, rows[row].splice(column)),
  "a line of text": (rows, row) => rows.splice(row, 0, ["see", "the", "note"]),
  "a row of text": (rows, row) => rows.splice(row, 0, ["see", "the", "note", "below"]),
};

const numRuns = 100;

test("every way of saving a table gives the same sample", async () => {
  const holds = async (habit: Habits) => {
    expect(await read(save(rowsFor(habit), habit))).toMatchObject(CLEAN);
  };
  await fc.assert(fc.asyncProperty(habits, holds), { numRuns });
});

test("a damaged table gives the same sample or a refusal that names the file", async () => {
  const damage = fc.tuple(fc.constantFrom(...Object.keys(DAMAGE)), fc.nat(35), fc.nat(3));
  await fc.assert(
    fc.asyncProperty(habits, damage, async (habit, [kind, row, column]) => {
      const rows = rowsFor(habit);
      DAMAGE[kind](rows, row, column);
      const outcome = await read(save(rows, habit)).catch((error) => error);
      if (outcome instanceof InputError) expect(outcome.message).toContain("r.csv");
      else expect(outcome).toMatchObject(CLEAN);
    }),
    { numRuns: 3 * numRuns },
  );
});

test("arbitrary bytes written over a file never crash a reader", async () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n,;"# ')))), {
    maxLength: 30,
  });
  await fc.assert(
    fc.asyncProperty(habits, edits, fc.nat(1500), async (habit, changes, length) => {
      const bytes = save(rowsFor(habit), habit);
      for (const [position, byte] of changes) bytes[position % bytes.length] = byte;
      const { source } = open(
        { "r.csv": bytes.subarray(0, length), "f.csv": FACTORS },
        { returns: "r.csv", factors: "f.csv" },
      );
      for (const reading of [
        async () => (await source.returns()).returns,
        async () =>
          (await source.records("r.csv", { numbers: ["Food"], labels: ["date"], missing: "drop-rows" })).numbers,
        () => source.namedRows("r.csv"),
      ]) {
        const outcome = await reading().catch((error) =>
          error instanceof InputError ? undefined : Promise.reject(error),
        );
        expect(outcome?.values.flat().every(Number.isFinite) ?? true).toBe(true);
      }
    }),
    { numRuns },
  );
});
