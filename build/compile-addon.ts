// Compiles the native kernels, if this machine can. mcgrid gives the same rows without them.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";

const SOURCE = "shared/numerics/kernels/native";
/** A fused multiply-add rounds once where WebAssembly rounds twice. */
const FLAGS = ["-std=gnu11", "-O2", "-ffp-contract=off", "-shared", "-fPIC", "-fvisibility=hidden", "-Wall", "-Wextra"];

/** Under CI=true the compiler's complaints are shown. */
export function compileAddon(): void {
  const headers = join(dirname(process.execPath), "../include/node");
  if (process.platform !== "linux" || process.arch !== "x64" || !existsSync(join(headers, "node_api.h"))) return;
  const sources = readdirSync(SOURCE).flatMap((name) => (name.endsWith(".c") ? [join(SOURCE, name)] : []));
  mkdirSync("dist/native", { recursive: true });
  spawnSync("cc", [...FLAGS, "-isystem", headers, ...sources, "-o", "dist/native/linux-x64.node"], {
    stdio: process.env.CI === "true" ? ["ignore", 2, 2] : "ignore",
  });
}
