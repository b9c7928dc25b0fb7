// What --live costs a run, in processor time. The page is drawn on the main thread, whose time is therefore given apart.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { get } from "node:http";
import { BIN, neutralEnvironment, ROOT } from "../test/support/program.js";
import { costOf } from "./support/command.js";

const RUNS = {
  "a table of 11 cells": "run shanken-zhou/1 --reps 40000",
  "100,000 cells": "run examples/dickey-fuller.ts --set T=11:110:1 --set rho=0.001:1:0.001 --reps 20",
};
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

export async function* measure(): AsyncIterable<string> {
  for (const [name, words] of Object.entries(RUNS)) {
    const plain = await measured(words, false);
    yield `${name}: ${plain.all.toFixed(1)} s of processor time, ${plain.main.toFixed(2)} s of it on the main thread`;
    for (const isViewed of [false, true]) {
      const { all, main, sizes } = await measured(`${words} --live`, isViewed);
      const added = `${((100 * (main - plain.main)) / plain.all).toFixed(1)}% of the run`;
      const sent = isViewed ? `; ${sizes.length} refreshes of up to ${Math.round(Math.max(...sizes) / 1000)} kB` : "";
      yield `  with ${isViewed ? "a" : "no"} viewer: ${all.toFixed(1)} s, ${main.toFixed(2)} s on the main thread, which adds ${added}${sent}`;
    }
  }
}
