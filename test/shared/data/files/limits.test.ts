import { truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MAX_FILE_BYTES, readBytes } from "../../../../shared/data/files/read-text.js";
import { folder, HEADER, lines, monthly, open, read, refusal, RETURNS, workbook, zip } from "../support.js";

/** Changes the unpacked size that a zip's directory gives for its first member. */
function declaring(size: number, archive: Buffer) {
  archive.writeUInt32LE(size, archive.indexOf("PK\x01\x02", 0, "latin1") + 24);
  return archive;
}

test("a file beyond the limit is refused unread", async () => {
  open({ "large.csv": "" });
  truncateSync(join(folder, "large.csv"), MAX_FILE_BYTES + 1);
  expect(await refusal(readBytes(join(folder, "large.csv")))).toContain("limit of 256 MiB");
});

test("so are a zip and a workbook that would unpack beyond theirs", async () => {
  expect(await refusal(read(declaring(MAX_FILE_BYTES + 1, zip({ "r.csv": RETURNS }))))).toContain("limit of 256 MiB");
  const book = workbook({ Data: [HEADER, ...monthly()] });
  expect(await refusal(read(declaring(MAX_FILE_BYTES / 2, book)))).toContain("limit of 128 MiB");
});

test("a zip that understates its size is not unpacked past it", async () => {
  expect(await refusal(read(declaring(100, zip({ "r.csv": RETURNS }))))).toContain("damaged");
});

test("a stray cell in a worksheet's far corner is refused", async () => {
  const book = workbook({ Data: [HEADER, ...monthly(), ['<c r="XFD1048576"><v>1</v></c>']] });
  expect(await refusal(read(book))).toContain("limit of 20,000,000 cells");
});

test("so is a row of too many columns", async () => {
  expect(await refusal(read(RETURNS + "200101" + ",1".repeat(100_000)))).toContain("limit of 100,000 columns");
});

test("so is a long table that would spread into too many cells", async () => {
  const day = (count: number) => new Date(count * 86_400_000).toISOString().slice(0, 10);
  const rows = Array.from({ length: 7100 }, (_, index) => [day(index), `asset${index}`, 1.5]);
  expect(await refusal(read(lines([["date", "asset", "ret"], ...rows])))).toContain("limit of 50,000,000 pairs");
});
