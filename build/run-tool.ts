import { execFileSync } from "node:child_process";

export function runTool(script: string, args: string[]): void {
  execFileSync(process.execPath, [script, ...args], { stdio: "inherit" });
}
