// fixtures/ledger-format-1 was written by engine 1 with RUN --reps 40 --out, and its rows beside it with --format json.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { FolderLedger } from "../../coordinator/ledger/folder-ledger.js";
import { journalRecords } from "../../coordinator/ledger/journal.js";
import { JOURNAL } from "../../coordinator/ledger/ledger.js";
import { experimentId, sha256 } from "../../shared/experiment/identity/hashing.js";
import { ENGINE_VERSION } from "../../shared/experiment/identity/versions.js";
import { JournalRecord } from "../../shared/messages.js";
import { BUILT_IN_STUDIES } from "../../shared/studies/registry.js";
import { mcgrid, resultOf, scratchFolder } from "../support/cli.js";
import engine3 from "./fixtures/engine-3-values.json" with { type: "json" };
import released from "./fixtures/release-examples/values.json" with { type: "json" };
import digests from "./fixtures/row-digests.json" with { type: "json" };

const RUN = "run beta-pricing --set T=30,60 --methods gls,grs --exact-quantiles 50 --shard-size 25";
const FIXTURE = join(import.meta.dirname, "fixtures/ledger-format-1");
const storedRows = JSON.parse(readFileSync(`${FIXTURE}.json`, "utf8"));

function copyOfFixture() {
  const folder = scratchFolder();
  cpSync(FIXTURE, folder, { recursive: true });
  return folder;
}

test("a ledger of format 1 opens with the rows that it was written with", async () => {
  expect((await resultOf(`report ${FIXTURE}`)).rows).toMatchObject(storedRows);
});

test("it can be extended, and then equals a fresh run", async () => {
  const { stdout, stderr } = await mcgrid(`${RUN} --reps 100 --out ${copyOfFixture()} --format json`);
  expect(stderr).toContain("bits will differ");
  expect(JSON.parse(stdout).rows).toEqual((await resultOf(`${RUN} --reps 100`)).rows);
});

test("another engine's results open, and extending them says that the bits will differ", async () => {
  const ledger = FolderLedger.open(copyOfFixture());
  const [id] = await ledger.experiments();
  let olderId = "";
  for await (const record of journalRecords(ledger, id)) {
    if (record.submitted)
      olderId = experimentId(
        Object.assign(record.submitted, { work: Object.assign(record.submitted.work, { engine: 0 }) }),
      );
    await ledger.append(olderId, JOURNAL, JournalRecord.encode(record));
  }
  await ledger.remove(id);
  ledger.close();
  expect(await resultOf(`report ${ledger.folder}`)).toMatchObject({ rows: storedRows, provenance: { engine: 0 } });
  const { status, stderr } = await mcgrid(`${RUN} --reps 100 --out ${ledger.folder}`);
  expect([status, stderr]).toEqual([0, expect.stringContaining("bits will differ")]);
  expect(stderr).not.toContain("from the ledger");
});

test("a ledger of a later format is refused", async () => {
  const folder = copyOfFixture();
  writeFileSync(join(folder, "mcgrid.json"), '{ "format": 99 }');
  expect(await mcgrid(`${RUN} --out ${folder}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Upgrade mcgrid"),
  });
});

const RETURNS =
  "--returns examples/data/portfolios.csv --factors examples/data/factors.csv --risk-free RF --use Mkt-RF";
const COMMANDS = {
  ...Object.fromEntries(BUILT_IN_STUDIES.map(({ name }) => [name, `run ${name}`])),
  "seedrandom and histograms":
    "run beta-pricing --set T=40 --set distribution=student-t --generator seedrandom --exact-quantiles 0",
  "beta-pricing bootstrap": `bootstrap beta-pricing ${RETURNS} --resample stationary`,
  "model-comparison bootstrap": `bootstrap model-comparison ${RETURNS} --versus Mkt-RF,SMB,HML`,
  "clustered-panel bootstrap":
    "bootstrap clustered-panel --data examples/data/panel.csv --y y --x x1,x2 --cluster firm",
};

test.each(Object.entries(COMMANDS))("engine 3's draws and this engine's bits are kept: %s", async (name, command) => {
  const { rows } = await resultOf(`${command} --reps 200 --threads 1`);
  // The fixture holds what engine 3 gave. Other draws would move a value by about its MCSE. Histograms have other bins.
  const values = rows.filter(({ quantiles }) => quantiles !== "histogram").map(({ value }) => value);
  const close = (value: number | null) =>
    value === null ? null : expect.closeTo(value, 7 - Math.log10(1 + Math.abs(value)));
  expect(values).toEqual(engine3[name].map(close));
  // A digest says nothing of whether the rows are right, only that they are the same on every machine and release.
  const digest = sha256(JSON.stringify(rows.map(({ value, mcse }) => [value, mcse]))).slice(0, 16);
  expect(`${name}: ${digest}`).toBe(`${name}: ${digests[ENGINE_VERSION]?.[name]}`);
});

// The fixture has the files that engine 3 came with, and the values that it gave for these commands.
describe.each(["test/promises/fixtures/release-examples", "examples"])("in %s", (folder) => {
  test.each([
    ["dickey-fuller", "run"],
    ["stambaugh", "run"],
    ["sharpe-ratio", "bootstrap"],
  ] as const)("the released example %s keeps its draws", async (name, command) => {
    const data = command === "bootstrap" ? " --data examples/data/factors.csv --variables Mkt-RF" : "";
    const { rows } = await resultOf(`${command} ${folder}/${name}.ts${data} --reps 200 --threads 1`);
    expect(Object.fromEntries(rows.map(({ method, measure, value }) => [`${method} ${measure}`, value]))).toMatchObject(
      Object.fromEntries(Object.entries(released[name]).map(([row, value]) => [row, expect.closeTo(value, 9)])),
    );
  });
});
