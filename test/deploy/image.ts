// Follows deploy/Dockerfile in scratch folders, with this machine's Node for the base image's, and runs what comes out.
import { deepStrictEqual, match, ok } from "node:assert";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";

const ROOT = resolve(import.meta.dirname, "../..");
const EXPERIMENTS = ["run beta-pricing --reps 100", "run examples/dickey-fuller.ts --reps 100"];

interface Stage {
  root: string;
  workdir: string;
  env: Record<string, string>;
  user?: string;
  entryPoint?: string[];
}

function linesOf(path: string): string[] {
  const lines = readFileSync(join(ROOT, path), "utf8").split("\n");
  return lines.filter((line) => line !== "" && !line.startsWith("#"));
}

const ignoreRules = linesOf(".dockerignore");

/** Knows the three forms that .dockerignore uses. */
function isInContext(path: string): boolean {
  const parts = relative(ROOT, path).split("/");
  const kept = ignoreRules[0] !== "*" || parts[0] === "" || ignoreRules.includes(`!${parts[0]}`);
  return kept && !parts.some((part) => ignoreRules.includes(`**/${part}`));
}

function copy(words: string[], stage: Stage, stages: Map<string, Stage>): void {
  const from = words[0].startsWith("--from=") ? stages.get(words.shift()!.slice("--from=".length))! : undefined;
  const destination = words.pop()!;
  const target = join(stage.root, resolve(stage.workdir, destination));
  for (const source of words) {
    cpSync(join(from?.root ?? ROOT, source), destination.endsWith("/") ? join(target, basename(source)) : target, {
      recursive: true,
      verbatimSymlinks: true,
      filter: from ? undefined : isInContext,
    });
  }
}

function build(scratch: string): Stage {
  const stages = new Map<string, Stage>();
  let stage!: Stage;
  for (const line of linesOf("deploy/Dockerfile")) {
    const [instruction, ...words] = line.split(" ");
    const rest = words.join(" ");
    if (instruction === "FROM") {
      stage = { root: join(scratch, String(stages.size)), workdir: "/", env: {} };
      stages.set(words[2] ?? "last", stage);
    } else if (instruction === "RUN") {
      console.log(line);
      const env = { ...process.env, npm_config_prefer_offline: "true" };
      execFileSync("sh", ["-c", rest], { cwd: join(stage.root, stage.workdir), env, stdio: "inherit" });
    } else if (instruction === "WORKDIR") mkdirSync(join(stage.root, (stage.workdir = rest)), { recursive: true });
    else if (instruction === "COPY") copy(words, stage, stages);
    else if (instruction === "ENV") Object.assign(stage.env, Object.fromEntries(words.map((word) => word.split("="))));
    else if (instruction === "USER") stage.user = rest;
    else if (instruction === "ENTRYPOINT") stage.entryPoint = JSON.parse(rest);
    else ok(["ARG", "EXPOSE", "CMD"].includes(instruction), `cannot follow ${instruction}`);
  }
  // So that the image can lean on nothing that it left behind.
  for (const other of stages.values()) if (other !== stage) rmSync(other.root, { recursive: true });
  return stage;
}

function check({ root, workdir, env, user = "", entryPoint = [] }: Stage): void {
  match(user, /^[1-9]\d*:[1-9]\d*$/, "the image must name a user other than root, by number");
  const kibibytes = parseInt(execFileSync("du", ["-sk", root], { encoding: "utf8" }));
  cpSync(join(ROOT, "examples"), join(root, workdir, "examples"), { recursive: true });
  const folders = env.PATH.split(":").map((path) => (path === "$PATH" ? dirname(process.execPath) : join(root, path)));
  const options = { cwd: join(root, workdir), env: { PATH: folders.join(":") }, encoding: "utf8" } as const;
  const run = ([program, ...args]: string[], words: string) =>
    execFileSync(program, [...args, ...words.split(" ")], { ...options, stdio: "pipe" });
  for (const server of ["coordinator", "worker"]) match(run(entryPoint, `${server} --help`), /--nats/);
  for (const words of EXPERIMENTS) {
    const rowsFrom = (command: string[]) => JSON.parse(run(command, `${words} --threads 1 --format json`)).rows;
    const rows = rowsFrom(entryPoint);
    ok(rows.length > 0);
    deepStrictEqual(rows, rowsFrom([join(ROOT, "dist/mcgrid.js")]));
  }
  console.log(
    `The image's program gives this checkout's rows, and adds ${Math.round(kibibytes / 1024)} MiB to its base.`,
  );
}

const scratch = mkdtempSync(join(tmpdir(), "mcgrid-image-"));
try {
  check(build(scratch));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
