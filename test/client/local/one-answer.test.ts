// The built command, as a user runs it.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { mcgrid, resultOf, scratchFolder, start } from "../../support/cli.js";

const RUN = "run beta-pricing --set T=40,60 --set power-of=Mkt-RF --reps 700";
const rowsOf = async (words: string) => (await resultOf(words)).rows;

test("threads, shard sizes and other cells change no bit; the seed and the generator do", async () => {
  const rows = await rowsOf(`${RUN} --threads 1`);
  expect(await rowsOf(`${RUN} --threads 2 --shard-size 37`)).toEqual(rows);
  const wider = await rowsOf(`${RUN.replace("40,60", "40,50,60")} --shard-size 512 --threads 1`);
  expect(wider.filter(({ cell }) => cell.T === 40 || cell.T === 60)).toEqual(rows);
  for (const change of ["--seed 2", "--generator seedrandom"]) {
    const other = await rowsOf(`${RUN} ${change} --threads 1`);
    const gaps = rows.flatMap(({ measure, value, mcse }, i) =>
      measure === "bias" ? Math.abs(value! - other[i].value!) / (Math.SQRT2 * mcse!) : [],
    );
    expect(Math.min(...gaps)).toBeGreaterThan(0);
    expect(Math.max(...gaps)).toBeLessThan(4.5);
  }
});

test("a small run that starts on the calling thread has the rows of one on worker threads", async () => {
  vi.stubEnv("NSLOTS", "2");
  for (const small of ["run noisy-factors --reps 100", "run beta-pricing --set T=20000 --reps 150"]) {
    expect(await rowsOf(small)).toEqual(await rowsOf(`${small} --threads 2`));
  }
});

let uninterrupted: ReturnType<typeof rowsOf> | undefined;

test.each(["SIGINT", "SIGKILL"] as const)(
  "after %s the same command carries on, and a second writer is refused meanwhile",
  async (signal) => {
    const out = scratchFolder();
    const long = "run beta-pricing --set T=60 --methods gls,grs --shard-size 500 --threads 1";
    const first = start(`${long} --reps 1e8 --out ${out}`);
    try {
      await vi.waitUntil(() => readdirSync(out).some((name) => existsSync(join(out, name, "cell-0.log"))), {
        timeout: 60_000,
      });
      expect(await mcgrid(`${long} --out ${out}`)).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(`in use by process ${first.child.pid}`),
      });
    } finally {
      first.child.kill(signal);
    }
    const stopped = await first.finished;
    if (signal === "SIGINT")
      expect(stopped).toMatchObject({ status: 130, stderr: expect.stringContaining("The same command carries on") });
    const resumed = await mcgrid(`${long} --reps 30000 --out ${out} --format json`);
    expect(resumed.stderr).toContain("from the ledger");
    expect(JSON.parse(resumed.stdout).rows).toEqual(await (uninterrupted ??= rowsOf(`${long} --reps 30000`)));
  },
);

test("a folder with another experiment, or other files, is refused and left alone", async () => {
  const [out, other] = [scratchFolder(), scratchFolder()];
  await resultOf(`run beta-pricing --reps 5 --out ${out}`);
  writeFileSync(join(other, "thesis.tex"), "");
  const before = readdirSync(out, { recursive: true });
  for (const [flags, reason] of [
    [`--out ${out} --seed 2`, "its seed is 1"],
    [`--out ${out} --set T=90`, "none of these cells"],
    [`--out ${other}`, "holds other files"],
  ]) {
    expect(await mcgrid(`run beta-pricing --reps 5 ${flags}`)).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(reason),
    });
  }
  expect([readdirSync(out, { recursive: true }), readdirSync(other)]).toEqual([before, ["thesis.tex"]]);
});

test.each([
  ["run beta-pricing --set T=abc", "--set: T = abc is not allowed"],
  ["run beta-pricing --set T", "NAME=VALUE"],
  ["run beta-pricing --threads 0", "--threads = 0 is not allowed"],
  ["run beta-pricing --rep 5", "Did you mean --reps?"],
  ["run shanken-zhou/12", "9, 10, 11), as in shanken-zhou/1"],
  ["run absent.yaml", "absent.yaml"],
  ["rnu", "Did you mean run?"],
])("`%s` exits with 2 and no stack trace", async (words, message) => {
  const { status, stdout, stderr } = await mcgrid(words);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});
