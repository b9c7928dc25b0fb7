// Tools that only tests need, and that are too large for every clone to install.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { sha256 } from "../../shared/experiment/identity/hashing.js";

const CACHE = resolve(import.meta.dirname, "../../node_modules/.cache/pinned");

export class NotObtainable extends Error {}

/** The folder of an npm package, fetched once. `checksum` is its tarball's SHA-256. */
export function pinnedPackage(spec: string, checksum: string): string {
  const folder = join(CACHE, checksum);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  // Test files may do this side by side, so each unpacks on its own and the last step is one rename.
  const cwd = mkdtempSync(join(CACHE, "unpacking-"));
  try {
    const tarball = download(spec, cwd);
    if (sha256(readFileSync(tarball)) !== checksum) throw new Error(`${spec} has the wrong checksum.`);
    execFileSync("tar", ["-xzf", tarball], { cwd });
    renameSync(join(cwd, "package"), folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
  return folder;
}

function download(spec: string, cwd: string): string {
  try {
    const words = ["pack", spec, "--ignore-scripts", "--prefer-offline", "--silent"];
    return join(cwd, execFileSync("npm", words, { cwd, encoding: "utf8" }).trim());
  } catch (cause) {
    throw new NotObtainable(`npm could not fetch ${spec}`, { cause });
  }
}
