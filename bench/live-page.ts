// What --live costs a run, in processor time. The page is drawn on the main thread, whose time is therefore given apart.
import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { LivePage } from "../cli/live/live-page.js";
import { servePrivately } from "../cli/live/server.js";
import { progressOf } from "../client/options.js";
import { experimentInFolder } from "../client/stored-experiment.js";
import { FolderReader } from "../coordinator/ledger/folder-ledger.js";
import { journalRecords } from "../coordinator/ledger/journal.js";
import { framed } from "../coordinator/ledger/record-file.js";
import { unshared, withCells } from "../shared/experiment/plan/shares.js";
import { MAX_CELLS } from "../shared/experiment/spec/limits.js";
import { type CellResult, type Experiment, JournalRecord, Status } from "../shared/messages.js";
import { BIN, neutralEnvironment, ROOT } from "../test/support/program.js";
import { costOf, inScratchFolder, mcgrid, median } from "./support/command.js";

const RUN = "run shanken-zhou/1 --reps 40000";
const TICKS_PER_SECOND = 100;

/** User and system time, from Linux's /proc. NaN once the process is gone. */
function secondsIn(path: string): number {
  try {
    const fields = readFileSync(path, "utf8").split(") ")[1].split(" ");
    return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
  } catch {
    return NaN;
  }
}

async function measured(words: string, isViewed: boolean): Promise<{ all: number; main: number; sizes: number[] }> {
  const child = spawn(process.execPath, [BIN, ...`${words} --threads 1 --format csv --measures rejection`.split(" ")], {
    cwd: ROOT,
    env: neutralEnvironment(),
    stdio: ["ignore", "ignore", "pipe"],
  });
  const cost = { all: NaN, main: NaN, sizes: [] as number[] };
  let unread = "";
  child.stderr.on("data", (text: Buffer) => {
    const address = /http:\S+/.exec(String(text))?.[0];
    if (!address || !isViewed) return;
    get(`${address}events`, (response) =>
      response.on("data", (more: Buffer) => {
        const events = (unread + more).split("\n\n");
        unread = events.pop() ?? "";
        cost.sizes.push(...events.filter((event) => event.includes('"notice"')).map(({ length }) => length));
      }),
    );
  });
  const watcher = setInterval(() => {
    cost.all = secondsIn(`/proc/${child.pid}/stat`) || cost.all;
    cost.main = secondsIn(`/proc/${child.pid}/task/${child.pid}/stat`) || cost.main;
  }, 20);
  await costOf(child).finally(() => clearInterval(watcher));
  return cost;
}

/** Gives a folder's one finished cell to a grid of the most cells, of which the last tenth are still to run. */
async function writeLargeGrid(folder: string): Promise<string> {
  await mcgrid(`run examples/stambaugh.ts --reps 200 --threads 1 --out ${folder}`);
  const { ledger, id } = await experimentInFolder(folder);
  const records: JournalRecord[] = [];
  for await (const record of journalRecords(ledger, id)) records.push(record);
  const [experiment, result] = [records[0].submitted as Experiment, records[1].cellDone as CellResult];
  const cells = Array.from({ length: MAX_CELLS }, (_, i) => ({
    ...unshared(experiment.cells[0]),
    label: JSON.stringify({
      beta: Math.floor(i / 100) / 1000,
      rho: (Math.floor(i / 10) % 10) / 10,
      T: 20 * (1 + (i % 10)),
    }),
  }));
  const journal = [JournalRecord.encode({ submitted: withCells(experiment, cells) })];
  for (result.cell = 0; result.cell < 0.9 * MAX_CELLS; result.cell++)
    journal.push(JournalRecord.encode({ cellDone: result }));
  writeFileSync(join(folder, id, "journal.log"), Buffer.concat(journal.map(framed)));
  return id;
}

/** A page that has not been drawn before is drawn at once, so each of these is a whole refresh. */
async function looksAtLargeGrid(folder: string): Promise<string> {
  const id = await writeLargeGrid(folder);
  const page = new LivePage(
    { wordsOf: () => [folder], sourcesOf: () => [{ id, open: () => new FolderReader(folder) }] },
    {},
  );
  page.update(progressOf(Object.assign(Status.decode(new Uint8Array()), { id })));
  const server = await servePrivately(0, page.handle.bind(page));
  const looks: { milliseconds: number; text: string }[] = [];
  const isBehind = ({ text }: { text: string }): boolean => text.includes("Only part of the ledger");
  while (looks.filter((look) => !isBehind(look)).length < 6) {
    const before = process.cpuUsage();
    const text = await (await fetch(`${server.address}?page=${looks.length + 1}`)).text();
    const { user, system } = process.cpuUsage(before);
    looks.push({ milliseconds: (user + system) / 1000, text });
  }
  await server.close();
  const cost = (some: typeof looks): string => `${Math.round(median(some.map((look) => look.milliseconds)))} ms`;
  const size = Math.round(Math.max(...looks.map(({ text }) => text.length)) / 1000);
  return (
    `100,000 cells: ${looks.filter(isBehind).length} refreshes of ${cost(looks.filter(isBehind))} to catch up with ` +
    `90,000 finished ones, then ${cost(looks.slice(-5))} to draw a page of up to ${size} kB`
  );
}

export async function* measure(): AsyncIterable<string> {
  const plain = await measured(RUN, false);
  yield `${RUN}: ${plain.all.toFixed(1)} s of processor time, ${plain.main.toFixed(2)} s of it on the main thread`;
  for (const isViewed of [false, true]) {
    const { all, main, sizes } = await measured(`${RUN} --live`, isViewed);
    const added = `${((100 * (main - plain.main)) / plain.all).toFixed(1)}% of the run`;
    const sent = isViewed ? `; ${sizes.length} refreshes of up to ${Math.round(Math.max(...sizes) / 1000)} kB` : "";
    yield `with ${isViewed ? "a" : "no"} viewer: ${all.toFixed(1)} s, ${main.toFixed(2)} s on the main thread, which adds ${added}${sent}`;
  }
  yield await inScratchFolder(looksAtLargeGrid);
}
