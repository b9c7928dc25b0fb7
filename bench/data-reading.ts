// Time and memory to read 5,000 assets × 1,200 months, against a tenth of the assets: npx tsx bench/data-reading.ts
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import seedrandom from "seedrandom";
import { indices } from "../shared/data/lists.js";
import { openDataSource } from "../shared/data/open.js";
import { MEBIBYTE } from "../shared/data/files/read-text.js";
import { peakMebibytes } from "./support/command.js";

const MONTHS = indices(1200).map((month) => (1925 + Math.floor(month / 12)) * 100 + (month % 12) + 1);
const ASSETS = [500, 5000];
const LAYOUTS = ["wide", "long"] as const;
const REPEATS = 2;
const SCRIPT = fileURLToPath(import.meta.url);

interface Cost {
  seconds: number;
  mebibytes: number;
}

function writeTable(path: string, layout: (typeof LAYOUTS)[number], columns: number): void {
  const uniform = seedrandom(`${layout} ${columns}`);
  const value = (): string => (20 * uniform() - 9).toFixed(2);
  const names = indices(columns).map((column) => `A${column + 1}`);
  writeFileSync(path, `date,${layout === "wide" ? names.join(",") : "asset,return"}\n`);
  for (const month of MONTHS) {
    const rows = layout === "wide" ? [[month, ...names.map(value)]] : names.map((name) => [month, name, value()]);
    appendFileSync(path, rows.map((row) => `${row.join(",")}\n`).join(""));
  }
}

/** Processor time, and the growth in the process's peak memory. Node's maxRSS would start from the parent's. */
async function costOfReading(returns: string, factors: string): Promise<Cost> {
  const [start, memory] = [process.cpuUsage(), peakMebibytes(process.pid)];
  await openDataSource({ returns, factors }, { note: () => undefined }).returns();
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6, mebibytes: peakMebibytes(process.pid) - memory };
}

/** The quickest of some readings, each in a new process, since peak memory never falls. */
function leastCost(returns: string, factors: string): Cost {
  const command = ["--import", import.meta.resolve("tsx"), SCRIPT, returns, factors];
  const costs = indices(REPEATS).map(() => JSON.parse(execFileSync(process.execPath, command).toString()) as Cost);
  return costs.reduce((least, cost) => (cost.seconds < least.seconds ? cost : least));
}

export async function measure(): Promise<string[]> {
  const folder = mkdtempSync(join(tmpdir(), "mcgrid-bench-"));
  const [returns, factors] = [join(folder, "returns.csv"), join(folder, "factors.csv")];
  const lines: string[] = [];
  try {
    writeTable(factors, "wide", 3);
    for (const layout of LAYOUTS) {
      const [small, large] = ASSETS.map((assets) => {
        writeTable(returns, layout, assets);
        const cost = leastCost(returns, factors);
        const size = `${assets} assets × ${MONTHS.length} months (${(statSync(returns).size / MEBIBYTE).toFixed(0)} MiB)`;
        lines.push(`${layout} CSV, ${size}: ${cost.seconds.toFixed(2)} s of CPU, ${cost.mebibytes.toFixed(0)} MiB`);
        return cost;
      });
      const ratio = (key: keyof Cost): string => (large[key] / small[key]).toFixed(1);
      lines.push(
        `${layout} CSV, ten times the data: ${ratio("seconds")} times the time, ${ratio("mebibytes")} times the memory`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return lines;
}

if (process.argv[1] === SCRIPT) {
  const [returns, factors] = process.argv.slice(2);
  console.log(returns ? JSON.stringify(await costOfReading(returns, factors)) : (await measure()).join("\n"));
}
