// Large files, read by mcgrid and by pandas (peers/read_data.py). Each is a whole process, start-up included. It needs
// GNU time, and Debian's python3-pandas and python3-statsmodels, or PYTHON set to an interpreter that has them.
import { buildSync } from "esbuild";
import { execFileSync } from "node:child_process";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import seedrandom from "seedrandom";
import { dayNumber, isoDate, isWeekday } from "../shared/data/dates/calendar.js";
import { indices } from "../shared/lists.js";
import { BIN, neutralEnvironment, ROOT } from "../test/support/program.js";
import { inScratchFolder } from "./support/command.js";

const ROUNDS = 3;
const ROWS = 1_000_000;
const ASSETS = 1000;
const DAYS = indices(8400, dayNumber(1995, 1, 2))
  .filter(isWeekday)
  .map((day) => isoDate(day, "daily"));
const PEER = [process.env.PYTHON ?? "/usr/bin/python3", "-B", join(ROOT, "bench/peers/read_data.py")];
/** Every command that reads returns goes on to estimate something, so this program stands in for them. */
const READ_RETURNS = `
  import { openDataSource } from "./shared/data/open.js";
  await openDataSource({ returns: process.argv[2], factors: process.argv[3] }, { note() {} }).returns();`;

interface Cost {
  seconds: number;
  mebibytes: number;
}

function writeFiles(folder: string): void {
  const uniform = seedrandom("data-reading");
  const draws = (count: number, size: number, places: number): string[] =>
    indices(count).map(() => (size * (uniform() + uniform() - 1)).toFixed(places));
  function write(name: string, header: string, rows: number, cells: (row: number) => (string | number)[]): void {
    writeFileSync(
      join(folder, name),
      `${header}\n${indices(rows)
        .map((row) => `${cells(row).join(",")}\n`)
        .join("")}`,
    );
  }
  const firmOf = (row: number): number => 10_001 + Math.floor(row / 20);
  const firmYear = (row: number): (string | number)[] => [firmOf(row), 2000 + (row % 20), ...draws(4, 2.5, 4)];
  write("panel.csv", "firm,year,y,x1,x2,x3,industry", ROWS, (row) => [...firmYear(row), firmOf(row) % 48]);
  write("quoted.csv", "firm,year,y,x1,x2,x3,name", ROWS, (row) => [...firmYear(row), `"${firmOf(row)}, Inc"`]);
  write("factors.csv", "date,Mkt-RF,SMB,HML", DAYS.length, (row) => [DAYS[row], ...draws(3, 0.02, 4)]);
  const names = indices(ASSETS).map((asset) => `A${asset + 1}`);
  write("wide.csv", `date,${names.join(",")}`, DAYS.length, (row) => [DAYS[row], ...draws(ASSETS, 0.05, 4)]);
  const days = ROWS / ASSETS;
  write("long.csv", "date,permno,ret", ROWS, (row) => [
    DAYS[row % days],
    10_001 + Math.floor(row / days),
    ...draws(1, 0.05, 6),
  ]);
  execFileSync(PEER[0], [...PEER.slice(1), "to-stata", "panel.csv", "panel.dta"], { cwd: folder });
  const stdin = { contents: READ_RETURNS, resolveDir: ROOT };
  const output = { outdir: folder, entryNames: "read-returns", outExtension: { ".js": ".mjs" } };
  buildSync({ stdin, bundle: true, splitting: true, format: "esm", platform: "node", ...output });
}

/** User and system time on all threads, and peak resident memory. */
function costOf(command: readonly string[], folder: string): Cost {
  // Idle threads of OpenBLAS spin, which would count against pandas.
  const env = { ...neutralEnvironment(), OPENBLAS_NUM_THREADS: "1" };
  execFileSync("/usr/bin/time", ["-f", "%U %S %M", "-o", "cost", ...command], { cwd: folder, env, stdio: "pipe" });
  const [user, system, kibibytes] = readFileSync(join(folder, "cost"), "utf8").split(" ").map(Number);
  return { seconds: user + system, mebibytes: kibibytes / 1024 };
}

/** The quickest run of each, taken in turns so that a slow spell of the machine falls on both. */
function compare(work: string, file: string, commands: readonly string[][], folder: string): string {
  const rounds = indices(ROUNDS).map(() => commands.map((command) => costOf(command, folder)));
  const [ours, theirs] = commands.map(
    (_, side) => rounds.map((costs) => costs[side]).sort((a, b) => a.seconds - b.seconds)[0],
  );
  const shown = ({ seconds, mebibytes }: Cost): string => `${seconds.toFixed(2)} s, ${mebibytes.toFixed(0)} MiB`;
  const ratio = (key: keyof Cost): string => (ours[key] / theirs[key]).toFixed(2);
  return (
    `${work} (${(statSync(join(folder, file)).size / 1e6).toFixed(0)} MB): mcgrid ${shown(ours)}; pandas ${shown(theirs)}; ` +
    `${ratio("seconds")} times the CPU time, ${ratio("mebibytes")} times the memory`
  );
}

export function measure(): Promise<string[]> {
  return inScratchFolder((folder) => {
    function panel(work: string, file: string): string {
      const words = `estimate clustered-panel --data ${file} --y y --x x1,x2,x3 --cluster firm`.split(" ");
      return compare(
        work,
        file,
        [
          [process.execPath, BIN, ...words],
          [...PEER, "panel", file],
        ],
        folder,
      );
    }
    function returns(work: string, layout: string): string {
      const files = [`${layout}.csv`, "factors.csv"];
      return compare(
        work,
        files[0],
        [
          [process.execPath, "read-returns.mjs", ...files],
          [...PEER, layout, ...files],
        ],
        folder,
      );
    }
    writeFiles(folder);
    return Promise.resolve([
      panel("estimate clustered-panel, a million rows of CSV", "panel.csv"),
      panel("the same, with quoted names", "quoted.csv"),
      panel("the same, from Stata's format", "panel.dta"),
      returns("returns, 6,000 days × 1,000 assets", "wide"),
      returns("returns, a million rows of date, permno and ret", "long"),
    ]);
  });
}
