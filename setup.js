// Installs and builds whatever is out of date. Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const SOURCES = ["build", "index.ts", "package-lock.json", "cli", "client", "coordinator", "proto", "shared", "worker"];

process.chdir(import.meta.dirname);

function filesUnder(path) {
  if (!existsSync(path) || /generated$|^client.(python|r)$/.test(path)) return [];
  return statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesUnder(join(path, name))) : [path];
}

/** Runs `command` unless `stamp` shows that it has run since `sources` last changed. */
function refresh(stamp, sources, command, force) {
  const hash = createHash("sha256");
  for (const file of sources.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  if (!force && existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  // Standard output is kept for results.
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, digest);
}

const install = existsSync("node_modules/.installed") ? "install --no-save" : "ci";
refresh("node_modules/.installed", ["package-lock.json"], `npm ${install} --include=dev --ignore-scripts`, false);
refresh("dist/.built", SOURCES, "npm run --silent prepare", process.argv.includes("--force"));
